"""Bands over the allowed fits: of the model's curve, of an observation, and of Rt."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from identiflow.analyses.predictions.futures import Futures
from identiflow.analyses.predictions.rt import EffectiveNumber
from identiflow.engine.jit import Array, Indices
from identiflow.problem.problem import Problem
from identiflow.problem.scatter import Scatter

RT_COLUMNS = ["site", "time", "best", "lower", "upper"]

_SHARES = np.sin(np.linspace(0, np.pi / 2, 21))  # of the distance from the best fit to the threshold
_MOST_SETS_FOR_RT = 500
_SCREENED_TIMES = 12


def curve_bands(
    problem: Problem, futures: Futures, points: Array, rises: Array, threshold: float
) -> pd.DataFrame:
    """Make predictions.csv. `rises` and `threshold` are in −2 log L above the first point, the best."""
    curves, scatters, tables = futures.curves(points), problem.scatter(points[0]), []
    for name, rows in futures.slices.items():
        times, scatter, own = futures.times[name], scatters[name], curves[:, rows]
        seen = len(scatter.series.times)
        limits = [_observed_limits(scatter, own[:, :seen], rises, threshold)]
        if len(times) > seen:
            limits.append(_observed_limits(scatter.at(times[seen:]), own[:, seen:], rises, threshold))
        last = max(scatters[each].series.times[-1] for each in problem.site_of(name).series)
        table = {"observable": name, "time": times, **_envelope(own), "beyond_data": times > last}
        tables.append(
            pd.DataFrame(
                table | dict(zip(("observed_lower", "observed_upper"), np.hstack(limits), strict=True))
            )
        )
    return pd.concat(tables, ignore_index=True)


def rt_bands(number: EffectiveNumber, points: Array) -> pd.DataFrame:
    """Make rt.csv. Of many points, only those that are extreme at one of a dozen times are followed."""
    if len(points) > _MOST_SETS_FOR_RT:
        screened = number.at(
            points, {site: spread(len(x), _SCREENED_TIMES) for site, x in number.times.items()}
        )
        extremes = [np.where(np.isnan(screened), np.inf, sign * screened).argmin(axis=0) for sign in (1, -1)]
        points = points[np.union1d([0], extremes)]
    values = number.at(points)
    tables = [
        pd.DataFrame({"site": site, "time": number.times[site], **_envelope(values[:, rows])})
        for site, rows in number.slices.items()
    ]
    return pd.concat(tables, ignore_index=True)


def spread(count: int, most: int) -> Indices:
    """Choose at most so many positions among `count`, evenly from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def _envelope(curves: Array) -> dict[str, Array]:
    return {"best": curves[0], "lower": np.fmin.reduce(curves), "upper": np.fmax.reduce(curves)}


def _observed_limits(scatter: Scatter, curves: Array, rises: Array, threshold: float) -> Array:
    """The lowest and highest observation whose noise, with the rise of the fit, stays within the threshold.

    This follows the validation profile likelihood of Kreutz, Raue and Timmer (2012). A fit that uses the
    share a² of the threshold leaves the rest to the noise, as a normal score. Between the best fit and the
    band's edge, −2 log L is taken to be quadratic, unless an allowed fit reaches further at the same cost.
    """
    limits = []
    for sign, further in ((-1, np.fmin), (1, np.fmax)):
        limit = edge = further.reduce(curves)
        for share in _SHARES:
            reached = further.reduce(curves[rises <= share**2 * threshold])
            mean = further(reached, curves[0] + share * (edge - curves[0]))
            limit = further(limit, scatter.quantile(mean, ndtr(sign * np.sqrt(threshold * (1 - share**2)))))
        limits.append(limit)
    return np.array(limits)
