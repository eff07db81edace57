"""What to measure next: how much each further measurement would narrow each quantity.

Standard errors come from the Fisher matrix, with the ranges as a weak prior so that all are finite.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from identiflow.analyses.fisher.information import (
    errors_within_ranges,
    joint_root,
    series_root,
    without_levels,
)
from identiflow.engine.jit import Array
from identiflow.engine.solver import Request
from identiflow.model.model import Observable
from identiflow.problem.observations import ObservedSeries
from identiflow.problem.problem import Problem
from identiflow.problem.scatter import PREDICTED, Scatter

PRECISION = 0.1  # assumed relative error of anything not yet measured
_POINTS = 5  # kept fits to average over, since the answer changes along a valley


def rank_measurements(problem: Problem, starts: pd.DataFrame, targets: Sequence[str] | None) -> pd.DataFrame:
    """Rank each target's options, best first. `narrowing` is the percent taken off its standard error."""
    scale, options = problem.scale, _Options(problem)
    rows = []
    for point in scale.far_apart(problem.points_in(starts[starts["kept"]]), _POINTS):
        gradients = problem.gradients(point).loc[list(targets or problem.quantity_names)]
        gradients = gradients[
            problem.quantities(point).iloc[0][gradients.index].notna() & gradients.any(axis=1)
        ]
        known = np.linalg.qr(joint_root(problem, point)).R
        before = errors_within_ranges(without_levels(known, len(point)), gradients.to_numpy(), scale)
        for kind, measurement, root in options.at(point):
            if np.isfinite(root).all():
                added = np.pad(root, ((0, 0), (0, known.shape[1] - root.shape[1])))
                both = without_levels(np.vstack([known, added]), len(point))
                ratios = errors_within_ranges(both, gradients.to_numpy(), scale) / before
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
            if not any(
                _same_information(observable, problem.observable(used)) for used in problem.objective.noises
            )
        }
        self.longer, self.denser = {}, {}
        for series in problem.observations.series:
            name, observable, times = series.observable, problem.observable(series.observable), series.times
            later = _later(series)
            self.longer[name] = problem.solver_for([Request(observable, later, later - series.period)])
            middles = _middles(problem, series)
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
        for name, scatter in problem.scatter(point).items():
            later = self.longer[name].sensitivities(point, stretch)
            yield "longer", name, series_root(problem, point, scatter.at(_later(scatter.series)), *later)
            yield "denser", name, self._denser_root(point, scatter)
        for name, row, value, size in zip(problem.names, np.eye(len(point)), point, stretch, strict=True):
            yield "parameter", name, row[np.newaxis] * size / (PRECISION * (abs(value) or size))

    def _denser_root(self, point: Array, scatter: Scatter) -> Array:
        problem, series, stretch = self.problem, scatter.series, self.problem.scale.stretch(point)
        values, slopes = self.denser[series.observable].sensitivities(point, stretch)
        if problem.observable(series.observable).kind != "incidence":
            between = scatter.at(_middles(problem, series))
            if scatter.noise.is_serial:
                return self._between_correlated(point, scatter, between.series.times, values, slopes)
            return series_root(problem, point, between, values, slopes)
        # Reporting twice as often finds no more cases. All that is new is how each count divides in two.
        (first, second), (d_first, d_second) = np.split(values, 2), np.split(slopes, 2)
        whole = first + second
        share = np.clip(np.divide(first, whole, out=np.full_like(whole, 0.5), where=whole > 0), 0.01, 0.99)
        contrast = (1 - share)[:, np.newaxis] * d_first - share[:, np.newaxis] * d_second
        precision = np.sum(scatter.information(whole)[PREDICTED] ** 2, axis=0)
        return np.sqrt(precision / (share * (1 - share)))[:, np.newaxis] * contrast

    def _between_correlated(
        self, point: Array, scatter: Scatter, times: Array, values: Array, slopes: Array
    ) -> Array:
        """Correlated errors repeat their neighbours, so what counts is the gain of the series as a whole."""
        problem, series = self.problem, scatter.series
        rows = problem.observations.slices[series.observable]
        old = [each[rows] for each in problem.solver.sensitivities(point, problem.scale.stretch(point))]
        merged, order = np.unique(np.r_[series.times, times], return_index=True)
        both = (np.concatenate(pair)[order] for pair in zip(old, (values, slopes), strict=True))
        return _gain(
            series_root(problem, point, scatter.at(merged), *both), series_root(problem, point, scatter, *old)
        )


def _gain(root: Array, less: Array) -> Array:
    """The root of the information that one root has beyond another."""
    if not np.isfinite(root).all():
        return root
    values, vectors = np.linalg.eigh(root.T @ root - less.T @ less)
    return (vectors * np.sqrt(np.where(values > 1e-12 * np.sum(root**2), values, 0.0))).T


def _later(series: ObservedSeries) -> Array:
    return series.times[-1] + series.period * np.arange(1, len(series.times) + 1)


def _middles(problem: Problem, series: ObservedSeries) -> Array:
    start = problem.site_of(series.observable).conditions.start
    return (np.maximum(series.since, start) + series.times) / 2


def _same_information(a: Observable, b: Observable) -> bool:
    """New and cumulative counts of one flow are the same data."""
    return a.expression == b.expression and (a.kind == "prevalence") == (b.kind == "prevalence")
