"""What to measure next: how much each further measurement would narrow each quantity.

Standard errors come from the Fisher matrix, with the ranges as a weak prior so that all are finite.
"""

from collections.abc import Iterator, Mapping, Sequence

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
from identiflow.model.names import qualified, stem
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


class _Batch:
    """Further measurements, solved together. Each has a name, a site, and the requests that it takes."""

    def __init__(self, problem: Problem, options: Mapping[str, tuple[str, list[Request]]]) -> None:
        by_site: dict[str, list[Request]] = {}
        for site, requests in options.values():  # which come site by site
            by_site.setdefault(site, []).extend(requests)
        self._solver = problem.solver_for(by_site) if options else None
        self._counts = {name: sum(len(r.times) for r in requests) for name, (_, requests) in options.items()}

    def at(self, point: Array, stretch: Array) -> dict[str, tuple[Array, Array]]:
        """The values and sensitivities of each."""
        if self._solver is None:
            return {}
        ends = np.cumsum(list(self._counts.values()))[:-1]
        values, slopes = (np.split(each, ends) for each in self._solver.sensitivities(point, stretch))
        return dict(zip(self._counts, zip(values, slopes, strict=True), strict=True))


class _Options:
    """All that could be measured: an unused observable, a series for longer or more often, a parameter."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        unused, longer, denser = {}, {}, {}
        for site in problem.sites.values():
            own = problem.series_at(site)
            fullest = max(own, key=lambda series: len(series.times))
            opens = np.maximum(fullest.since, site.conditions.start)
            for key, observable in problem.model.observables.items():
                if not any(_same_information(observable, problem.observable(s.observable)) for s in own):
                    unused[qualified(key, site.name)] = site.name, [Request(observable, fullest.times, opens)]
            for series in own:
                name, observable = series.observable, problem.observable(series.observable)
                later, middles = _later(series), _middles(problem, series)
                longer[name] = site.name, [Request(observable, later, later - series.period)]
                halves = [
                    Request(observable, middles, series.since),
                    Request(observable, series.times, middles),
                ]
                denser[name] = site.name, halves if observable.kind == "incidence" else halves[:1]
        # An observable that cannot be computed would fail the others with it, so each kind has its own solve.
        kinds = dict.fromkeys(map(stem, unused))
        self.unused = [
            _Batch(problem, {k: v for k, v in unused.items() if stem(k) == kind}) for kind in kinds
        ]
        self.longer, self.denser = _Batch(problem, longer), _Batch(problem, denser)

    def at(self, point: Array) -> Iterator[tuple[str, str, Array]]:
        """Give each option's kind, its name, and the rows that it adds to the root of the Fisher matrix."""
        problem, stretch = self.problem, self.problem.scale.stretch(point)
        for batch in self.unused:
            for name, (values, slopes) in batch.at(point, stretch).items():
                # Nothing is measured to a tenth of itself when it has all but vanished.
                errors = PRECISION * np.maximum(np.abs(values), 0.01 * np.abs(values).max() or 1.0)
                yield "observable", name, slopes / errors[:, np.newaxis]
        longer, denser = self.longer.at(point, stretch), self.denser.at(point, stretch)
        for name, scatter in problem.scatter(point).items():
            if np.isfinite(longer[name][0]).all():
                later = scatter.at(_later(scatter.series))
                yield "longer", name, series_root(problem, point, later, *longer[name])
            yield "denser", name, self._denser_root(point, scatter, *denser[name])
        for name, row, value, size in zip(problem.names, np.eye(len(point)), point, stretch, strict=True):
            yield "parameter", name, row[np.newaxis] * size / (PRECISION * (abs(value) or size))

    def _denser_root(self, point: Array, scatter: Scatter, values: Array, slopes: Array) -> Array:
        problem, series = self.problem, scatter.series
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
    _, replicates = np.unique(series.times, return_counts=True)
    return series.times[-1] + series.period * np.repeat(np.arange(1, len(replicates) + 1), replicates)


def _middles(problem: Problem, series: ObservedSeries) -> Array:
    start = problem.site_of(series.observable).conditions.start
    return (np.maximum(series.since, start) + series.times) / 2


def _same_information(a: Observable, b: Observable) -> bool:
    """New and cumulative counts of one flow are the same data."""
    return a.expression == b.expression and (a.kind == "prevalence") == (b.kind == "prevalence")
