"""A number read off the solution at one site, such as the attack rate, as a `Quantity`."""

from collections.abc import Sequence

import numpy as np

from identiflow.engine.jit import Array
from identiflow.engine.quantities import PythonQuantity
from identiflow.engine.solver import RTOL, Request, Solver
from identiflow.model.conditions import Conditions
from identiflow.model.model import Model, TrajectoryQuantity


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
        # The time of a peak rests on the interpolant's slope, which is less accurate than its value.
        self._rtol = RTOL * (0.01 if quantity.kind == "peak_time" else 1.0)
        self._latest = np.empty(0), np.nan, np.empty(0)  # a point, with its value and gradient

    def evaluate(self, points: Array, directions: Array) -> tuple[Array, Array]:
        """For each row of `points`, the value and its derivative along the same row of `directions`.

        Only a point with a direction other than zero is solved with sensitivities, and only once in a row.
        """
        values, slopes = np.empty(len(points)), np.zeros(len(points))
        sloped = directions.any(axis=1)
        for row in np.flatnonzero(sloped):
            values[row], gradient = self._with_gradient(points[row])
            slopes[row] = gradient @ directions[row]
        if sloped.any() and (points == self._latest[0]).all():
            values[:] = self._latest[1]
        elif not sloped.all():
            values[~sloped] = self._solver.solve(points[~sloped], self._rtol)[0][:, 0]
        return values, slopes

    def _with_gradient(self, point: Array) -> tuple[float, Array]:
        if not np.array_equal(point, self._latest[0]):
            scales = np.where(point == 0, 1.0, np.abs(point))
            (value,), (slopes,) = self._solver.sensitivities(point, scales, self._rtol)
            self._latest = point.copy(), value, slopes / scales
        return self._latest[1:]
