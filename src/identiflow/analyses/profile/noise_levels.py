"""A profile-likelihood interval for each level of noise that is estimated."""

import math

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import chdtri

from identiflow.analyses.fit.multistart import SAME_OPTIMUM
from identiflow.engine.jit import Array
from identiflow.problem.objective import UnknownLevel
from identiflow.problem.problem import Problem

_COLUMNS = ["observable", "level", "estimate", "lower", "upper", "lower_end", "upper_end"]
_FIRST_STEP = 0.2  # on the scale on which the level is searched, which is about logarithmic
_RIVALS = 3  # other good fits from which each limit is fitted again


def noise_intervals(problem: Problem, best: Array, fits: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Tabulate each unknown level of each series, with its pointwise interval.

    `best` is the optimum, and `fits` a table of other fits, among which a limit may find a better valley. An
    end is a `crossing` of the threshold, the end of the level's `range`, or `failed`.
    """
    objective, predicted, rise = problem.objective, problem.predict(best), float(chdtri(1, 1 - confidence))
    optimum, estimates = objective(best, predicted), objective.best_levels(best, predicted)
    good = problem.points_in(fits[fits["objective"] <= optimum + rise])
    rivals = problem.scale.far_apart(np.vstack([best, good]), 1 + _RIVALS)[1:]
    rows = []
    for level, estimate in zip(objective.unknown, estimates, strict=True):
        walks = [_LevelWalk(problem, level, best, optimum, rise) for _ in range(2)]
        ends = [walk.limit(estimate, side, rivals) for walk, side in zip(walks, (1, -1), strict=True)]
        # The level falls along its scale, or rises if its size is negative.
        (lower, lower_end), (upper, upper_end) = ends if walks[0].search.size > 0 else ends[::-1]
        rows += [(name, level.key, estimate, lower, upper, lower_end, upper_end) for name in level.series]
    order = list(problem.observations.slices)
    return pd.DataFrame(sorted(rows, key=lambda row: order.index(row[0])), columns=_COLUMNS)


class _LevelWalk:
    """Holds a level ever further from its estimate, and fits all else from the last fit inside the limit."""

    def __init__(
        self, problem: Problem, level: UnknownLevel, best: Array, optimum: float, rise: float
    ) -> None:
        self.problem, self.level, self.point, self.optimum, self.rise = problem, level, best, optimum, rise
        self.search = problem.objective.search(level)

    def limit(self, estimate: float, side: int, rivals: Array) -> tuple[float, str]:
        """Find the limit on one side of the level's scale, and say what kind of end it is."""
        search = self.search
        inside, step, end = (
            search.position(estimate),
            _FIRST_STEP,
            search.highest if side > 0 else search.lowest,
        )
        try:
            while side * (end - inside) > 1e-6:
                outside = end if step >= abs(end - inside) else inside + side * step
                if self._excess(outside) < 0:
                    inside, step = outside, 2 * step
                    continue
                inside = brentq(self._excess, inside, outside, xtol=1e-4 * step)
                if not any(self._excess(inside, rival) < -SAME_OPTIMUM for rival in rivals):
                    return search.level(inside), "crossing"
        except ValueError:  # a fit failed, or the walk's own fits contradict each other
            return math.nan, "failed"
        return search.extremes[side > 0], "range"

    def _excess(self, x: float, rival: Array | None = None) -> float:
        """How far the profile lies above the threshold, on the root scale on which it is nearly straight."""
        held = self.problem.objective.with_levels({self.level: self.search.level(x)})
        start = self.point if rival is None else rival
        fit = self.problem.fitter.fit(held.likelihood, start, far=False, tolerance=1e-5)
        excess = math.sqrt(max(fit.objective - self.optimum, 0.0)) - math.sqrt(self.rise)
        if rival is None and not (excess < 0 or fit.status == "converged"):
            raise ValueError("the fit proves nothing")
        if excess < (0 if rival is None else -SAME_OPTIMUM):
            self.point = fit.estimates
        return excess
