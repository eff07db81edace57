"""The smallest set of parameters to fix so that the data determine the rest.

The Fisher matrix ranks the candidates of each size, and profiles have the last word on the best few.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from identiflow.analyses.fisher.information import information_root, standard_errors
from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.fit.settings import FitSettings
from identiflow.analyses.profile.intervals import trace_profiles
from identiflow.analyses.profile.reading import Reading, read_interval
from identiflow.analyses.profile.settings import ProfileSettings
from identiflow.analyses.streams import stream
from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_MOST_RANKED = 2000  # sets of one size; beyond that, the best smaller sets are extended
_MOST_PROFILED = 3  # sets of one size
_HOPELESS_REACH = 5.0
_STARTS = 10


def smallest_fixed_set(problem: Problem, best: Array, settings: ProfileSettings, seed: int) -> pd.DataFrame:
    """Tabulate each parameter as fixed at its estimate, or free with its interval. Perhaps all are fixed."""
    table = pd.DataFrame(
        {"parameter": problem.names, "fixed": True, "estimate": best, "lower": np.nan, "upper": np.nan}
    )
    for free in _candidates(problem, best):
        fixed = {
            name: value
            for j, (name, value) in enumerate(zip(problem.names, best, strict=True))
            if j not in free
        }
        order = [problem.names[j] for j in free]
        if limits := _closed_intervals(problem.with_fixed(fixed), best[sorted(free)], order, settings, seed):
            table.loc[free, "fixed"] = False
            table.loc[free, ["lower", "upper"]] = limits
            break
    return table


def _candidates(problem: Problem, best: Array) -> Iterator[list[int]]:
    """Sets of parameters to leave free, the largest first; each set has its most doubtful member first."""
    scale, root = problem.scale, np.linalg.qr(information_root(problem, best)).R
    u = scale.to_search(best)
    room = np.minimum(u - scale.box[0], scale.box[1] - u)
    # An estimate on a bound stays there whatever else is fixed, so it belongs to every set.
    inside = tuple(int(j) for j in np.flatnonzero(~scale.at_bound(best)))

    def reach(free: tuple[int, ...]) -> Array:
        """Half-widths of the linearised intervals, as shares of the way to the nearer bound."""
        return 1.96 * standard_errors(root[:, free], np.eye(len(free))) / room[list(free)]

    def doubt(free: tuple[int, ...]) -> tuple[int, float]:
        reaches = reach(free)
        return int(np.isinf(reaches).sum()), float(reaches[np.isfinite(reaches)].max(initial=0))

    # Ranking a set takes a time that grows with the cube of its size.
    ranked, most = [inside], _MOST_RANKED // max(len(inside) // 20, 1) ** 3
    for size in range(len(inside), 0, -1):
        parents = [inside] if math.comb(len(inside), size) <= most else ranked[: max(most // 100, 1)]
        ranked = sorted(
            dict.fromkeys(free for parent in parents for free in combinations(parent, size)), key=doubt
        )
        for free in ranked[:_MOST_PROFILED]:
            if (reaches := reach(free)).max() < _HOPELESS_REACH:
                yield [free[j] for j in np.argsort(-reaches)]


def _closed_intervals(
    problem: Problem, best: Array, names: list[str], settings: ProfileSettings, seed: int
) -> list[tuple[float, float]]:
    """The limits of each parameter; nothing if any of them is not determined."""
    points = np.vstack([best, sample_starts(problem, _STARTS, stream(seed, "subset"))])
    starts = fit_starts(problem, points, FitSettings())
    limits = []
    for name in names:
        interval = trace_profiles(problem, starts, [name], settings, seed).intervals.iloc[0]
        if read_interval(interval) != Reading.CLOSED:
            return []
        limits.append((interval["lower"], interval["upper"]))
    return limits
