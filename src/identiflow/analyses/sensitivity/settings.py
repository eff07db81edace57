"""The keys under `analyses.sensitivity` in a study."""

from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import Field

from identiflow.study.settings import Count, StepSettings, Workload

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

_SOLVES_PER_FIT = 500


class SensitivitySettings(StepSettings):
    """The size of the Sobol sample."""

    BY_EFFORT: ClassVar = {"samples": {"quick": 256, "standard": 2048, "thorough": 8192}}

    samples: Annotated[Count, Field(ge=8)] = 2048
    """Sobol base samples, best a power of two. By default set by the effort."""

    def workload(self, scenario: "Scenario") -> Workload:
        return Workload(self.samples, (len(scenario.estimate) + 2) / _SOLVES_PER_FIT)


SETTINGS = SensitivitySettings
