"""Forecasts from a cut-off, scored against what was then observed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.analyses.timeline.hindsight import with_series
from identiflow.engine.jit import Array
from identiflow.problem.observations import ObservedSeries
from identiflow.problem.problem import Problem

COLUMNS = [
    *("cutoff", "observable", "horizon", "time", "observed", "median", "lower", "upper"),
    *("lower_quartile", "upper_quartile", "wis", "baseline_wis"),
]
# The median and the ends of the eleven central intervals of Bracher et al. (2021).
LEVELS = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]

_SHOWN = {"median": 0.5, "lower": 0.025, "upper": 0.975, "lower_quartile": 0.25, "upper_quartile": 0.75}
_REFITS = 200
_DRAWS = 10  # of observations around each refit
_UNEVEN = 0.15  # periods may differ in length by this share, as months do


def score_forecasts(
    cutoff: float, then: Problem, fits: Array, clock: StudyClock, horizon: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Make a cut-off's rows of forecast_scores.csv, for the series that had begun by then.

    `then` is the problem as it stood, and `fits` are some that its data allowed, with the best first. Of
    later rows, the forecast is told only their times, numbers of trials and standard errors.
    """
    past = {series.observable: series for series in then.observations.series}
    ahead, horizons = {}, {}
    for series in (each for each in clock.observations.series if each.observable in past):
        first = clock.count_known(series, cutoff)
        periods = (
            np.ceil((clock.times(series)[first:] - cutoff) / series.period - _UNEVEN).clip(1).astype(int)
        )
        if count := int(np.sum(periods <= horizon)):
            ahead[series.observable] = series.rows(slice(first, first + count))
            horizons[series.observable] = periods[:count]
    unseen = {name: replace(series, values=series.values * np.nan) for name, series in ahead.items()}
    tables = []
    for name, draws in _predictive_draws(then, fits, unseen, rng).items() if ahead else ():
        series, quantiles = ahead[name], np.quantile(draws, LEVELS, axis=0, method="inverted_cdf")
        flat = flat_quantiles(past[name], series.times, rng)
        table = {"cutoff": cutoff, "observable": name, "horizon": horizons[name], "time": series.times}
        table |= {key: quantiles[np.argmin(abs(LEVELS - level))] for key, level in _SHOWN.items()}
        table |= {"observed": series.values, "wis": weighted_interval_score(quantiles, series.values)}
        tables.append(pd.DataFrame(table | {"baseline_wis": weighted_interval_score(flat, series.values)}))
    return pd.concat(tables)[COLUMNS] if tables else pd.DataFrame(columns=COLUMNS)


def weighted_interval_score(quantiles: Array, observed: Array) -> Array:
    """Score forecasts that have a row for each of `LEVELS` and a column for each observation.

    The score is twice the mean quantile score (Bracher et al. 2021). It has the units of the data, and lower
    is better.
    """
    from scores.continuous import quantile_score
    from xarray import DataArray

    scores = [
        quantile_score(DataArray(row), DataArray(observed), float(level), preserve_dims="all")
        for row, level in zip(quantiles, LEVELS, strict=True)
    ]
    return 2 * np.mean(np.array(scores), axis=0)


def flat_quantiles(past: ObservedSeries, times: Array, rng: np.random.Generator) -> Array:
    """Forecast that nothing changes, with the spread of a random walk whose steps are the past changes.

    Each change is as likely to recur with the opposite sign, so the median is the last value. This is the
    baseline of the COVID-19 Forecast Hub (Cramer et al. 2022). It is NaN if there is only one past value.
    """
    values = pd.Series(past.values).groupby(past.times).mean().to_numpy()  # of any replicates
    if len(values) < 2:
        return np.full((len(LEVELS), len(times)), np.nan)
    steps = np.rint((times - past.times[-1]) / past.period).clip(1).astype(int)
    changes = np.diff(values)
    walks = rng.choice(np.r_[changes, -changes], (_REFITS * _DRAWS, steps.max())).cumsum(axis=1)[:, steps - 1]
    quantiles = values[-1] + np.quantile(np.vstack([walks, -walks]), LEVELS, axis=0)
    return quantiles if (past.values < 0).any() else quantiles.clip(0)


def _predictive_draws(
    then: Problem, fits: Array, unseen: Mapping[str, ObservedSeries], rng: np.random.Generator
) -> dict[str, Array]:
    """A parametric bootstrap: data drawn around the best fit are fitted again, and each refit runs onward.

    The refits start from the allowed fits in turn, so that they spread along any flat valley.
    """
    mean, scatter, slices = then.predict(fits[0]), then.scatter(fits[0]), then.observations.slices
    points, levels = [], []
    for start in np.resize(fits, (_REFITS, fits.shape[1])):
        drawn = np.concatenate([scatter[name].draw(mean[rows], rng) for name, rows in slices.items()])
        objective = then.objective.with_values(drawn)
        if (refit := then.fitter.fit(objective.likelihood, start)).status != "failed":
            points.append(refit.estimates)
            levels.append(objective.best_levels(refit.estimates, refit.predicted))
    later = with_series(then, unseen.values())
    curves, status = later.solver.solve(np.reshape(points, (-1, fits.shape[1])))
    if np.sum(status == 0) < _REFITS / 2:  # those that remain would be no fair sample
        return {}
    chosen = np.repeat(np.flatnonzero(status == 0), _DRAWS)
    scatters = then.objective.scatter(np.array(points)[chosen], np.array(levels)[chosen])
    return {
        name: replace(scatters[name], series=unseen[name]).draw(curves[chosen, rows], rng)
        for name, rows in later.observations.slices.items()
    }
