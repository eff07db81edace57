"""Each series beside the best fit, as the checks read it from the result files."""

from dataclasses import dataclass

import numpy as np

from identiflow.model.model import Observable
from identiflow.problem.noise.family import NoiseFamily, Values
from identiflow.problem.noise.registry import recorded
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_NOISE_FREE = 0.05  # no residual of a noisy series is likely to stay below this


@dataclass(frozen=True)
class FittedSeries:
    """The rows of one series in fitted.csv, with what it measures and the noise that it was fitted by."""

    name: str
    observable: Observable
    noise: NoiseFamily
    level_is_estimated: bool
    is_simulated: bool
    times: Values
    observed: Values
    fitted: Values
    residuals: Values  # uncorrelated and of variance 1, if the model and its noise are right
    expected_counts: Values  # of the rarer outcome; infinite if the noise is not one of counts
    parameters: float  # its share of the estimated parameters, by its number of rows

    @property
    def is_noise_free(self) -> bool:
        """Whether the fit passes through every observation."""
        return bool(np.abs(self.residuals).max() < _NOISE_FREE)

    @property
    def telling_residuals(self) -> Values:
        """The residuals without those of counts expected below 1, which are too skewed for any test here."""
        return self.residuals[(self.expected_counts >= 1) & np.isfinite(self.residuals)]


def fitted_series(findings: Findings, scenario: Scenario) -> list[FittedSeries]:
    """Gather every series from fit.json, fitted.csv and observations.json."""
    fit, found = findings.summaries["fit"], []
    data = {each["observable"]: each for each in findings.summaries["observations"]["series"]}
    for name, rows in findings.tables["fitted"].groupby("observable", sort=False):
        record, fitted = fit["noise"][name], rows["fitted"].to_numpy()
        noise = recorded(record)
        counts = fitted if noise.for_counts else np.full(len(rows), np.inf)
        if noise.needs_trials:
            counts = np.array(data[name]["trials"]) * np.minimum(fitted, 1 - fitted)
        found.append(
            FittedSeries(
                name=str(name),
                observable=scenario.model.observables[scenario.series[str(name)].observable],
                noise=noise,
                level_is_estimated=record["estimated"],
                is_simulated=data[name]["simulated"],
                times=rows["time"].to_numpy(),
                observed=rows["observed"].to_numpy(),
                fitted=fitted,
                residuals=rows["residual"].to_numpy(),
                expected_counts=counts,
                parameters=fit["n_parameters"] * len(rows) / fit["n_observations"],
            )
        )
    return found
