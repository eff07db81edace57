"""The keys under `analyses.calibration` in a study."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.study.settings import StepSettings, check_names

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario


class CalibrationSettings(StepSettings):
    """Whose intervals are calibrated. The number of replicates is that of the Monte Carlo step."""

    quantities: tuple[str, ...] | None = None
    """By default all with a closed interval; of more than 10, that many, taken from each name in turn."""

    def runs_unasked(self, scenario: "Scenario", named: Collection[str] | None) -> bool:
        """Unless fits include priors, it runs with Monte Carlo and the profiles (or predictions)."""
        if scenario.analyses.fit.priors:
            return False
        return named is None or ("monte_carlo" in named and not {"profile", "predictions"}.isdisjoint(named))

    def check(self, scenario: "Scenario") -> None:
        """Refuse unknown quantities, and priors in the fits, which no replicate would draw afresh."""
        if "calibration" in scenario.steps and scenario.analyses.fit.priors:
            with at(scenario.document, "analyses", "fit", "priors"):
                raise InputError(
                    "intervals that include priors cannot be calibrated by simulating the data alone",
                    hint="Remove this key, or `calibration` from `steps`.",
                )
        profiled = scenario.analyses.profile.quantities
        known = scenario.quantities if profiled is None else profiled
        check_names(scenario, ("analyses", "calibration", "quantities"), self.quantities, known, "profiled")


SETTINGS = CalibrationSettings
