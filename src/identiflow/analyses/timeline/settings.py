"""The keys under `analyses.timeline` in a study."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.problem.observations import Observations
from identiflow.study.settings import StepSettings, Workload

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

_MOST = 200
_FITS_PER_QUANTITY = 40


class TimelineSettings(StepSettings):
    """Where the data are cut, and how far ahead the model looks from there."""

    cutoffs: (
        Annotated[int, Field(ge=1, le=_MOST)]
        | Annotated[tuple[float | str, ...], Field(min_length=1, max_length=_MOST)]
    ) = 8
    """How many, spread evenly over the observations; or a list of model times or dates."""
    horizon: Annotated[int, Field(ge=0, le=1000)] = 4
    """The periods that are forecast from each cut-off; 0 leaves the forecasts out."""
    futures: Annotated[int, Field(ge=0, le=_MOST)] = 6
    """Simulated continuations of the data, which say when the rest will be determined; 0 leaves them out."""

    def runs_unasked(self, scenario: "Scenario", named: Collection[str] | None) -> bool:
        """Unless the study lists its steps, it runs where the study has these settings."""
        return named is None and "timeline" in scenario.document.get("analyses", {})

    def check(self, scenario: "Scenario") -> None:
        """Refuse forecasts from fits with priors, which would hold every refit at the same values."""
        if "timeline" in scenario.steps and self.horizon and scenario.analyses.fit.priors:
            with at(scenario.document, "analyses", "timeline", "horizon"):
                raise InputError(
                    "with `analyses.fit.priors`, the forecasts would leave out the spread of the priors",
                    hint="Set `horizon: 0`, or remove `analyses.fit.priors`.",
                )

    def check_data(self, scenario: "Scenario", observations: Observations) -> None:
        with at(scenario.document, "analyses", "timeline", "cutoffs"):
            StudyClock.of(scenario, observations).cutoffs(self.cutoffs)

    def workload(self, scenario: "Scenario") -> Workload:
        cutoffs = self.cutoffs if isinstance(self.cutoffs, int) else len(self.cutoffs)
        fits = scenario.analyses.fit.starts + _FITS_PER_QUANTITY * len(scenario.quantities)
        return Workload(cutoffs + self.futures, fits)


SETTINGS = TimelineSettings
