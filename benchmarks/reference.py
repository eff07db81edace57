"""The tight, independent solutions against which every tool's accuracy is judged."""

import numpy as np

from benchmarks import residuals
from benchmarks.case import Array, Case
from benchmarks.scipy_model import ScipyModel
from benchmarks.timing import CHECKED_POINTS, points_for


class Reference:
    """The accurate results for a case, by which every tool is judged."""

    def __init__(self, case: Case) -> None:
        self.case, self._model = case, ScipyModel(case)

    def solutions(self) -> dict[str, Array]:
        """For each measure, at its first points."""
        solutions = {
            measure: np.array(
                [self._model.solve(x, measure != "batch")[0] for x in points_for(measure, self.case)[:count]]
            )
            for measure, count in CHECKED_POINTS.items()
        }
        if not all(np.isfinite(each).all() for each in solutions.values()):
            raise RuntimeError(f"{self.case.name}: the reference solution failed")
        return solutions

    def scored(self, fits: dict) -> dict:
        """With the misfit at each end point, so that no tool is the judge of its own fits."""
        misfits = [self.case.misfit(self._model.solve(end, False)[0][:, 0]) for end in fits.pop("ends")]
        return fits | {"misfits": np.nan_to_num(misfits, nan=1e300).tolist()}

    def best_point(self) -> Array:
        """The optimum next to the nominal point."""
        return residuals.fit(self._model, np.array(self.case.nominal), 1e-10)[0]

    def profile_limits(self) -> Array:
        """Each parameter's limits, on the search scale."""
        best = self.best_point()
        return np.array(
            [residuals.profile_limits(self._model, best, j, 1e-8, 1e-5) for j in range(len(best))]
        )
