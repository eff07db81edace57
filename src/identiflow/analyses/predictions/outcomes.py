"""Things that a model predicts, as quantities that can be profiled (Kreutz, Raue and Timmer 2012)."""

from collections.abc import Callable, Sequence

import numpy as np

from identiflow.analyses.profile.axis import ComputedAxis, sufficient_rtol
from identiflow.analyses.profile.walk import Walker
from identiflow.analyses.streams import stream
from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.engine.quantities import PythonQuantity
from identiflow.engine.solver import Solver
from identiflow.problem.problem import Problem

# From the values of some solvers, to a number and its derivative by each.
Combine = Callable[..., tuple[Array, Sequence[Array | float]]]


class Outcome(PythonQuantity):
    """A function of one number from each of some solvers, which is the sum of the same rows of each."""

    def __init__(
        self, problem: Problem, solvers: Sequence[Solver], rows: Sequence[int], combine: Combine
    ) -> None:
        super().__init__(len(problem.names))
        self.scale, self.solvers, self.rows, self.combine = problem.scale, solvers, list(rows), combine
        self._gradients: tuple[bytes, list[Array]] = (b"", [])

    def evaluate(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """Give the value at each point, and its derivative along the same row of `directions`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            values, partials = self.combine(
                *(solver.solve(points)[0][:, self.rows].sum(axis=1) for solver in self.solvers)
            )
            slopes = np.zeros((len(self.solvers), len(points)))
            for i in np.flatnonzero(directions.any(axis=1)):
                slopes[:, i] = np.array(self._gradients_at(points[i])) @ directions[i]
            return values, np.sum([a * b for a, b in zip(partials, slopes, strict=True)], axis=0)

    def _gradients_at(self, point: Array) -> list[Array]:
        """The optimiser asks for many directions at one point."""
        if self._gradients[0] != point.tobytes():
            stretch = self.scale.stretch(point)
            slopes = [
                solver.sensitivities(point, stretch)[1][self.rows].sum(axis=0) / stretch
                for solver in self.solvers
            ]
            self._gradients = (point.tobytes(), slopes)
        return self._gradients[1]


def itself(value: Array) -> tuple[Array, Sequence[float]]:
    """Give a value as it is, with its derivative."""
    return value, [1.0]


def averted(before: Array, after: Array) -> tuple[Array, Sequence[float]]:
    """Give what an intervention takes off a burden, with the derivatives by both burdens."""
    return before - after, [1.0, -1.0]


def percent_averted(before: Array, after: Array) -> tuple[Array, Sequence[Array]]:
    """Give that as a percentage of the burden without it, with the derivatives by both burdens."""
    return 100 * (1 - after / before), [100 * after / before**2, -100 / before]


def extreme_fits(
    problem: Problem, outcome: Outcome, allowed: Array, optimum: float, threshold: float
) -> list[LocalFit]:
    """Find fits within the threshold that carry the outcome further, each way, than the allowed points do."""
    values = outcome.evaluate(allowed, np.zeros_like(allowed))[0]
    if not np.isfinite(values).any() or not (size := np.nanmax(np.abs(values))):
        return []
    anywhere = problem.scale.from_unit(stream(0, "sign").random((32, len(problem.names))))
    negative = outcome.evaluate(anywhere, np.zeros_like(anywhere))[0] < -1e-6 * size
    nonnegative = not (values < 0).any() and not negative.any()
    axis = ComputedAxis(problem, outcome, size, nonnegative, sufficient_rtol(problem, allowed[0]))
    walker = Walker(axis, problem.scale, optimum, [threshold])
    fits = []
    for outwards, index in ((-1, np.nanargmin(values)), (+1, np.nanargmax(values))):
        seed = axis.fit_at(axis.position(allowed[index]), allowed[index], distance=0.01)
        if np.isfinite(seed.x + seed.objective) and (limit := walker.farthest(seed, outwards)):
            fits.append(limit.fit)
    return fits
