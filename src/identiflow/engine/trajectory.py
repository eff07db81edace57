"""A number read off the solution at one site, such as the attack rate, as a `Quantity`."""

from collections.abc import Sequence

import numpy as np

from identiflow.engine.jit import Array
from identiflow.engine.quantities import PythonQuantity
from identiflow.engine.solver import RTOL, Request, Solver
from identiflow.model.conditions import Conditions
from identiflow.model.model import Model, TrajectoryQuantity

_RTOL = 0.01 * RTOL  # the time of a peak rests on the interpolant's slope, which is less accurate than it


class TrajectoryValue(PythonQuantity):
    """A quantity of the trajectory from the site's start to `end`; NaN where the solve fails."""

    def __init__(
        self,
        model: Model,
        estimated: Sequence[str],
        site: Conditions,
        quantity: TrajectoryQuantity,
        end: float,
    ) -> None:
        super().__init__(len(estimated))
        request = Request(quantity, np.array([end], dtype=float), np.array([site.start], dtype=float))
        self._solver = Solver(model, estimated, [(site, [request])])
        self.varies = len(self._solver.blocks[0].columns) > 0

    def evaluate(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """For each row of `points`, the value and its derivative along the same row of `directions`.

        A gradient is found once for each distinct point that has a direction other than zero.
        """
        values, slopes = self._solver.solve(points, _RTOL)[0][:, 0], np.zeros(len(points))
        pending = directions.any(axis=1) & np.isfinite(values)
        while pending.any():
            first = pending.argmax()
            same = (points == points[first]).all(axis=1)
            same[first] = True
            scales = np.abs(directions[same]).max(axis=0)
            gradient = self._solver.sensitivities(points[first], scales, _RTOL)[1][0]
            slopes[same] = directions[same] @ (gradient / np.where(scales > 0, scales, 1.0))
            pending &= ~same
        return values, slopes
