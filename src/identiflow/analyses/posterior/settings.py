"""The keys under `analyses.posterior` in a study."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import Field

from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.study.priors import check_priors, written_priors
from identiflow.study.settings import StepSettings, Workload

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

CHAINS = 4


class PosteriorSettings(StepSettings):
    """How long the sampler runs."""

    BY_EFFORT: ClassVar = {
        "ess": {"quick": 400, "standard": 1600, "thorough": 8000},
        "solves": {"quick": 3_000_000, "standard": 10_000_000, "thorough": 100_000_000},
    }

    enabled: bool | None = None
    """Whether it runs in a study without `steps`. By default, where there is a prior or this block."""
    ess: Annotated[int, Field(ge=100, le=200_000)] = 1600
    """The effective draws to reach for every quantity. By default set by the effort."""
    solves: Annotated[int, Field(ge=1)] = 10_000_000
    """The budget of all chains together, in proposed points. By default set by the effort."""

    def runs_unasked(self, scenario: "Scenario", named: Collection[str] | None) -> bool:
        """It runs where there is a prior, or where the study has settings for it."""
        return named is None and (bool(written_priors(scenario)) if self.enabled is None else self.enabled)

    def workload(self, scenario: "Scenario") -> Workload:
        """At the usual `chunk_size`, each chain is a job."""
        return Workload(CHAINS, 500)

    def check(self, scenario: "Scenario") -> None:
        """Refuse priors that cannot be used, and data that have no likelihood."""
        check_priors(scenario)
        for name, series in scenario.data.items() if "posterior" in scenario.steps else ():
            with at(scenario.blocks, "data", name, "noise"):
                if series.noise.objective == "gls":
                    hint = "Remove `objective: gls`, or set `analyses.posterior.enabled: false`."
                    raise InputError("the gls objective is no likelihood, so it has no posterior", hint=hint)
                if series.simulate and not series.simulate.noise and series.noise.unknown:
                    raise InputError(
                        f"without simulated noise, the {series.noise.unknown[0]} has no posterior",
                        hint="Give it a value, or simulate with noise.",
                    )


SETTINGS = PosteriorSettings
