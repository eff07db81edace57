"""What to measure next: how much each further measurement would narrow each quantity.

Standard errors come from the Fisher matrix, with the ranges as a weak prior so that all are finite.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from identiflow.analyses.fisher.information import errors_within_ranges, information_root
from identiflow.engine.jit import Array
from identiflow.engine.solver import Request, Solver
from identiflow.model.model import Observable
from identiflow.problem.noise.numerics import information, weight_of
from identiflow.problem.noise.spec import Noise
from identiflow.problem.problem import Problem

PRECISION = 0.1  # assumed relative error of anything not yet measured
_POINTS = 5  # kept fits to average over, since the answer changes along a valley


def rank_measurements(problem: Problem, starts: pd.DataFrame, targets: Sequence[str] | None) -> pd.DataFrame:
    """Each target's options, best first. `narrowing` is the percent taken off its standard error."""
    scale, options = problem.scale, _Options(problem)
    rows = []
    for point in scale.far_apart(problem.points_in(starts[starts["kept"]]), _POINTS):
        gradients = problem.gradients(point).loc[list(targets or problem.quantity_names)]
        gradients = gradients[
            problem.quantities(point).iloc[0][gradients.index].notna() & gradients.any(axis=1)
        ]
        known = information_root(problem, point)
        before = errors_within_ranges(known, gradients.to_numpy(), scale)
        for kind, measurement, root in options.at(point):
            if np.isfinite(root).all():
                ratios = errors_within_ranges(np.vstack([known, root]), gradients.to_numpy(), scale) / before
                rows += [
                    (name, kind, measurement, r) for name, r in zip(gradients.index, ratios, strict=True)
                ]

    table = pd.DataFrame(rows, columns=["target", "kind", "measurement", "ratio"])
    table["narrowing"] = 100 * (1 - table.pop("ratio").astype(float))
    table = table.groupby(["target", "kind", "measurement"], sort=False, as_index=False)["narrowing"].mean()
    table["rank"] = table.groupby("target")["narrowing"].rank(method="first", ascending=False).astype(int)
    order = table["target"].map(problem.quantity_names.index)
    return table.iloc[np.lexsort((table["rank"], order))].reset_index(drop=True)


class _Options:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        observables, start = problem.model.observables, problem.observations.start
        fullest = max(problem.observations.series, key=lambda series: len(series.times))
        opens = np.maximum(fullest.since, start)
        self.unused = {
            name: problem.solver_for([Request(observable, fullest.times, opens)])
            for name, observable in observables.items()
            if not any(_same_information(observable, observables[used]) for used in problem.noises)
        }
        self.longer, self.denser = {}, {}
        for series in problem.observations.series:
            name, observable, times = series.observable, observables[series.observable], series.times
            later = times[-1] + series.period * np.arange(1, len(times) + 1)
            self.longer[name] = problem.solver_for([Request(observable, later, later - series.period)])
            middles = (np.maximum(series.since, start) + times) / 2
            halves = [Request(observable, middles, series.since), Request(observable, times, middles)]
            self.denser[name] = problem.solver_for(halves if observable.kind == "incidence" else halves[:1])

    def at(self, point: Array) -> Iterator[tuple[str, str, Array]]:
        """Each option's kind, its name, and the rows that it adds to the root of the Fisher matrix."""
        problem, stretch = self.problem, self.problem.scale.stretch(point)
        for name, solver in self.unused.items():
            values, slopes = solver.sensitivities(point, stretch)
            # Nothing is measured to a tenth of itself when it has all but vanished.
            errors = PRECISION * np.maximum(np.abs(values), 0.01 * np.abs(values).max() or 1.0)
            yield "observable", name, slopes / errors[:, np.newaxis]
        noises = problem.fitted_noises(problem.predict(point))
        for series in problem.observations.series:
            name, noise = series.observable, noises[series.observable]
            weight = weight_of(noise, series.values)
            yield "longer", name, _root(self.longer[name], point, stretch, noise, weight)
            yield "denser", name, self._denser_root(name, point, noise, weight)
        for name, row, value, size in zip(problem.names, np.eye(len(point)), point, stretch, strict=True):
            yield "parameter", name, row * size / (PRECISION * (abs(value) or size))

    def _denser_root(self, name: str, point: Array, noise: Noise, weight: float) -> Array:
        solver, stretch = self.denser[name], self.problem.scale.stretch(point)
        if self.problem.model.observables[name].kind != "incidence":
            return _root(solver, point, stretch, noise, weight)
        # Reporting twice as often finds no more cases. All that is new is how each count divides in two.
        values, slopes = solver.sensitivities(point, stretch)
        (first, second), (d_first, d_second) = np.split(values, 2), np.split(slopes, 2)
        whole = first + second
        share = np.clip(np.divide(first, whole, out=np.full_like(whole, 0.5), where=whole > 0), 0.01, 0.99)
        contrast = (1 - share)[:, np.newaxis] * d_first - share[:, np.newaxis] * d_second
        return np.sqrt(information(noise, whole, weight) / (share * (1 - share)))[:, np.newaxis] * contrast


def _same_information(a: Observable, b: Observable) -> bool:
    """New and cumulative counts of one flow are the same data."""
    return a.expression == b.expression and (a.kind == "prevalence") == (b.kind == "prevalence")


def _root(solver: Solver, point: Array, stretch: Array, noise: Noise, weight: float) -> Array:
    values, slopes = solver.sensitivities(point, stretch)
    return np.sqrt(information(noise, values, weight))[:, np.newaxis] * slopes
