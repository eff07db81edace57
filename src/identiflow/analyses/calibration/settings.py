"""The keys under `analyses.calibration` in a study."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from identiflow.study.settings import StepSettings, check_names

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario


class CalibrationSettings(StepSettings):
    """Whose intervals are calibrated. The number of replicates is that of the Monte Carlo step."""

    quantities: tuple[str, ...] | None = None
    """By default all with a closed interval; of more than 10, that many, taken from each name in turn."""

    def runs_unasked(self, scenario: "Scenario", named: Collection[str] | None) -> bool:
        """It runs wherever the profiles, which predictions bring in, and Monte Carlo both do."""
        return named is None or ("monte_carlo" in named and not {"profile", "predictions"}.isdisjoint(named))

    def check(self, scenario: "Scenario") -> None:
        profiled = scenario.analyses.profile.quantities
        known = scenario.quantities if profiled is None else profiled
        check_names(scenario, ("analyses", "calibration", "quantities"), self.quantities, known, "profiled")


SETTINGS = CalibrationSettings
