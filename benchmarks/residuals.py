"""Fitting and profiling with SciPy, over any model that gives sensitivities."""

from typing import Protocol

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import chdtri

from benchmarks.case import Array, Case
from benchmarks.timing import Setting

MOST_STEPS = 500  # a start that needs more is stuck, and would only add to the time


class Model(Protocol):
    """A peer's solver for a case."""

    case: Case

    def configure(self, setting: Setting) -> None:
        """Use this setting from now on."""

    def solve(self, point: Array, with_sensitivities: bool) -> tuple[Array, float]:
        """The predictions in column 0 and any sensitivities after it; and the CPU seconds."""


def residuals(model: Model, point: Array) -> Array:
    """The case's residuals at a point."""
    return model.case.residuals(model.solve(point, False)[0][:, 0])[0]


def linearised(model: Model, point: Array) -> tuple[Array, Array]:
    """The residuals and their Jacobian."""
    columns = model.solve(point, True)[0]
    values, slopes = model.case.residuals(columns[:, 0])
    return values, slopes[:, np.newaxis] * columns[:, 1:]


def fit(model: Model, start: Array, ftol: float, hold: int | None = None) -> tuple[Array, float]:
    """The point that the trust-region reflective method reaches, and its misfit."""
    free = np.arange(len(start)) != hold

    def whole(part: Array) -> Array:
        point = start.copy()
        point[free] = part
        return point

    result = least_squares(
        lambda part: residuals(model, whole(part)),
        start[free],
        lambda part: linearised(model, whole(part))[1][:, free],
        bounds=(np.array(model.case.lower)[free], np.array(model.case.upper)[free]),
        ftol=ftol,
        max_nfev=MOST_STEPS,
    )
    return whole(result.x), 2 * result.cost


def rises(case: Case) -> Array:
    """Of the deviance at the 95% limits: pointwise, then simultaneous."""
    return chdtri([1, len(case.lower)], 0.05)


def profile_limits(model: Model, best: Array, index: int, ftol: float, xtol: float) -> list[float]:
    """Lower and upper limit at each threshold, by stepping outwards and then by Brent's method."""
    case, optimum = model.case, float(np.sum(residuals(model, best) ** 2))
    traced = {best[index]: (best, optimum)}

    def height(value: float) -> float:
        if value not in traced:
            start = traced[min(traced, key=lambda known: abs(known - value))][0].copy()
            start[index] = value
            traced[value] = fit(model, start, ftol, hold=index)
        return float(np.sqrt(max(traced[value][1] - optimum, 0)))  # nearly linear in the value

    def limit(level: float, direction: int) -> float:
        inner, step = best[index], 0.2
        while (outer := np.clip(inner + direction * step, case.lower[index], case.upper[index])) != inner:
            if height(outer) > level:
                return brentq(lambda value: height(value) - level, inner, outer, xtol=xtol)
            inner, step = outer, 1.5 * step
        return inner

    return [limit(level, direction) for level in np.sqrt(rises(case)) for direction in (-1, 1)]
