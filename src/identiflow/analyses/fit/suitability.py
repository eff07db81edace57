"""Checks of whether each series is of a kind that its noise model suits."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtri, fdtr

from identiflow.analyses.evidence import MOST_NAMED, Check, check
from identiflow.analyses.fit.fitted_series import FittedSeries
from identiflow.model.model import Model
from identiflow.model.trees import names_used
from identiflow.prose import listed

_LEAST_COVERAGE = 0.925
_FEWEST_TOTALS = 4


def suitability_checks(series: Sequence[FittedSeries], model: Model, levels: int) -> Iterator[Check]:
    """Look for running totals, values that the noise can hardly give, and too few values to learn it from.

    `levels` is the number of noise levels that the fit estimated.
    """
    noisy = [each for each in series if not each.is_noise_free]
    if totals := [each.name for each in noisy if _holds_running_totals(each, model)]:
        yield check(
            "cumulative counts",
            True,
            f"The values of {listed(totals, MOST_NAMED)} rise like running totals. They were fitted as if "
            "independent, although each total holds all earlier errors.",
            "Fit the new counts instead: an `incidence` observable with negative_binomial noise.",
            "intervals",
        )
    shrinking = [each for each in noisy if each.noise.spread_follows_mean and not each.noise.for_counts]
    if zeros := [each for each in shrinking if (each.observed == 0).any() and not each.noise.needs_trials]:
        names = listed((each.name for each in zeros), MOST_NAMED)
        finding = f"The zeros in {names} pull the model towards 0 under {zeros[0].noise.words}."
        yield check("zeros", True, finding, "Use negative_binomial noise for counts.")
    if stray := {each.name: times for each in noisy if len(times := _stray_times(each))}:
        yield check(
            "stray cases",
            True,
            f"The model makes {sum(map(len, stray.values()))} value(s) of {listed(stray, MOST_NAMED)} all "
            f"but impossible, the first at time {min(map(min, stray.values())):g}. They pull on every "
            "estimate.",
            "Add a background rate to the observable, or end the window before them.",
            "intervals",
        )
    if learning := [each for each in series if each.level_is_estimated]:
        yield _few_observations(learning, min(max(levels, 1), len(learning)))


def _holds_running_totals(series: FittedSeries, model: Model) -> bool:
    """Totals may be declared as such, or be counts of a state that only fills, like the dead."""
    if len(series.times) < 2 or (np.diff(series.observed) >= 0).mean() <= 0.9:
        return False
    if series.observable.kind != "prevalence":
        return series.observable.kind == "cumulative"
    are_counts = series.noise.for_counts or (series.observed % 1 == 0).all()
    if series.is_simulated or series.noise.needs_trials or not are_counts:
        return False
    times, first = np.unique(series.times, return_index=True)
    growth, used = np.diff(series.fitted[first]) / np.diff(times), names_used(series.observable.expression)
    if len(times) < _FEWEST_TOTALS or growth.min() < -1e-4 * growth.max():
        return False
    # The number infected also rises for a while, but it does not level off without falling.
    is_of_uninfected = bool(model.infected) and used.isdisjoint(model.infected)
    return is_of_uninfected or bool(growth[-1] < 0.25 * growth.max())


def _stray_times(series: FittedSeries) -> np.ndarray:
    has_floor = bool(series.noise.spread_follows_mean or series.noise.lowest_mean)
    return series.times[has_floor & (series.observed > 0) & (series.fitted < 1e-6 * series.observed)]


def _few_observations(series: Sequence[FittedSeries], levels: int) -> Check:
    """The coverage is exact for a linear model with one unknown sd, whose likelihood ratio is an F."""
    n = sum(len(each.times) for each in series) / levels
    parameters = sum(each.parameters for each in series) / levels
    freedom = n - parameters
    coverage = fdtr(1, freedom, freedom * np.expm1(chdtri(1, 0.05) / n)) if freedom > 0 else 0.0
    return check(
        "few observations",
        coverage < _LEAST_COVERAGE,
        f"The size of the noise is estimated from {n:,.0f} observations{' for each series' * (levels > 1)}, "
        f"so a 95% interval holds the truth about {coverage:.0%} of the time.",
        "Quote the limits from the `calibration` step, which allow for this. Or give the noise's level if "
        "it is known, fix some parameters, or add data.",
        "intervals",
    )
