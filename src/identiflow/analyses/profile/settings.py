"""The keys under `analyses.profile` in a study."""

from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import Field

from identiflow.model.schema import Number
from identiflow.study.settings import StepSettings, Workload, check_names

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

_FITS_PER_PROFILE = 40


class ProfileSettings(StepSettings):
    """Which quantities are profiled, and to what confidence."""

    NAMES: ClassVar = {"quantities": "quantities"}

    quantities: tuple[str, ...] | None = None
    """By default every estimated parameter, derived value and R0."""
    confidence: Annotated[Number, Field(gt=0, lt=1)] = 0.95
    challengers: Annotated[int, Field(ge=0)] = 2
    """Random starts from which each limit is fitted again, in case another valley lies lower there."""

    def check(self, scenario: "Scenario") -> None:
        keys = ("analyses", "profile", "quantities")
        check_names(scenario, keys, self.quantities, scenario.quantities, "estimated or derived")

    def workload(self, scenario: "Scenario") -> Workload:
        profiled = scenario.quantities if self.quantities is None else self.quantities
        return Workload(len(profiled), _FITS_PER_PROFILE)


SETTINGS = ProfileSettings
