"""What a fit minimises: −2 log L of the observations, and any further terms such as priors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from identiflow.engine.graph import Value
from identiflow.engine.jit import Array
from identiflow.engine.likelihood import Likelihood, profiled_objective, score_many
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.noise.formulas import Cost
from identiflow.problem.noise.levels import LevelSearch
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.problem.scatter import (
    PARAMETER,
    PREDICTED,
    PREDICTED_BEFORE,
    Scatter,
    SeriesCost,
    row_data,
    rows_before,
)
from identiflow.problem.terms import LevelCell, Terms, lay_out


@dataclass(frozen=True)
class UnknownLevel:
    """A level of noise that is not given, with the series that share it."""

    key: str  # such as "sd"
    series: tuple[str, ...]


@dataclass(frozen=True)
class ExtraTerm:
    """A term of the objective in the parameters alone, such as −2 log of a prior's density.

    `cost` takes their values in order, and is written in the arithmetic of `noise.formulas`.
    """

    parameters: tuple[str, ...]
    cost: Callable[..., Cost]

    def __call__(self, inputs: Mapping[str, Value]) -> Cost:
        return self.cost(*(inputs[PARAMETER + name] for name in self.parameters))


@dataclass(frozen=True)
class Objective:
    """−2 log L with its constants, as a function of a point and of the predictions there.

    An unknown level takes its best value at every point, except in `values_at` and `at_levels`.
    """

    observations: Observations
    noises: Mapping[str, NoiseFamily]  # by series
    names: tuple[str, ...]  # the parameters in a point
    noise_free: frozenset[str] = frozenset()  # the series that are the model's own curve
    extra_terms: tuple[ExtraTerm, ...] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)  # parameters that are no longer in a point

    def __call__(self, point: Array, predicted: Array) -> float:
        """Give the objective, which is NaN if any prediction is."""
        return self._profiled(point, predicted)[0]

    @cached_property
    def likelihood(self) -> Likelihood:
        """The objective as the compiled optimiser takes it."""
        return self._laid_out(levels_vary=False)

    @cached_property
    def unknown(self) -> list[UnknownLevel]:
        """The levels that are estimated, in the order of every array of them."""
        sharing: dict[tuple[str, str | None], list[str]] = {}
        for series in self._series:
            name = series.observable
            for key in self.noises[name].unknown:
                shared = key == self.noises[name].level_name and self._shares_level(series)
                sharing.setdefault((key, None if shared else name), []).append(name)
        return [UnknownLevel(key, tuple(names)) for (key, _), names in sharing.items()]

    def best_levels(self, point: Array, predicted: Array) -> Array:
        """Give the maximum-likelihood value of each unknown level."""
        return self._profiled(point, predicted)[1]

    def with_levels(self, levels: Mapping[UnknownLevel, float]) -> Self:
        """Give the objective in which these levels are known."""
        noises = dict(self.noises)
        for level, value in levels.items():
            noises |= {name: noises[name].with_levels({level.key: value}) for name in level.series}
        return replace(self, noises=noises)

    def with_values(self, values: Array) -> Self:
        """Give the objective for other, noisy, values of the observations."""
        return replace(self, observations=self.observations.with_values(values), noise_free=frozenset())

    def scatter(self, point: Array, levels: Array) -> dict[str, Scatter]:
        """Say how each series scatters at a point and these unknown levels, or at a batch (rows) of both."""

        def columns(table: Array) -> list[float]:
            return list(table.T[..., np.newaxis]) if table.ndim == 2 else table.tolist()

        noises = self.with_levels(dict(zip(self.unknown, columns(levels), strict=True))).noises
        parameters = {**self.fixed, **dict(zip(self.names, columns(point), strict=True))}
        return {
            series.observable: Scatter(noises[series.observable], series, self._weight(series), parameters)
            for series in self.observations.series
        }

    def values_at(self, points: Array, predicted: Array, levels: Array) -> Array:
        """Give the objective at given values of the unknown levels, for each row of the three arguments."""
        return self._scored(points, predicted, levels, differentiate=False)[0]

    def at_levels(self, points: Array, predicted: Array, levels: Array) -> tuple[Array, Array, Array, Array]:
        """Give `values_at`, and then its partial derivatives by each argument, in that argument's shape.

        The whole gradient in the parameters is the first of those plus the second times the sensitivities.
        """
        values, slopes = self._scored(points, predicted, levels, differentiate=True)
        by_prediction, by_parameter, by_level = np.split(
            2 * slopes, np.cumsum([self._rows, len(self.names)]), 1
        )
        return values, by_parameter, by_prediction, by_level[:, 1:-1]

    def search(self, level: UnknownLevel) -> LevelSearch:
        """Say how an unknown level is estimated, and so in what range."""
        members = [series for series in self._series if series.observable in level.series]
        searches = []
        for series in members:
            noise, parameters = self.noises[series.observable], dict.fromkeys([*self.names, *self.fixed], 1.0)
            datum = Scatter(noise, series, self._weight(series), parameters).datum(series.values)
            searches.append(noise.search(level.key, datum))
        size = float(np.average([each.size for each in searches], weights=[len(s.times) for s in members]))
        alike = len({each.power for each in searches}) == 1
        return replace(searches[0], size=size, power=searches[0].power if alike else 0)

    @cached_property
    def _rows(self) -> int:
        return len(self.observations.values)

    @cached_property
    def _series(self) -> list[ObservedSeries]:
        """Those that share a level come first, since the engine wants them side by side."""
        return sorted(self.observations.series, key=lambda series: not self._shares_level(series))

    @cached_property
    def _with_free_levels(self) -> Likelihood:
        return self._laid_out(levels_vary=True)

    def _shares_level(self, series: ObservedSeries) -> bool:
        noise = self.noises[series.observable]
        return noise.level_name in noise.unknown and noise.weight_for(series.values) is not None

    def _weight(self, series: ObservedSeries) -> float:
        return self.noises[series.observable].weight_for(series.values) or 1.0

    def _parameter_inputs(self, names: Sequence[str]) -> tuple[dict[str, int], dict[str, float]]:
        """The cells of those that are in a point, and the values of the others."""
        cells = {PARAMETER + n: self._rows + self.names.index(n) for n in names if n not in self.fixed}
        return cells, {PARAMETER + name: self.fixed[name] for name in names if name in self.fixed}

    def _laid_out(self, levels_vary: bool) -> Likelihood:
        first_level, slices = self._rows + len(self.names) + 1, self.observations.slices
        cell_of = {level: first_level + position for position, level in enumerate(self.unknown)}
        smoothing, terms = first_level + len(cell_of), []
        for series in self._series:
            name, count = series.observable, len(series.times)
            noise, first = self.noises[name], slices[name].start
            parameters, fixed = self._parameter_inputs(noise.parameters)
            levels = {level.key: cell for level, cell in cell_of.items() if name in level.series}
            varying = {PREDICTED: first + np.arange(count), **parameters, **(levels if levels_vary else {})}
            if noise.is_serial:
                varying[PREDICTED_BEFORE] = first + rows_before(count)
            held = ({} if levels_vary else levels) | ({"smoothing": smoothing} if noise.has_kink else {})
            data = row_data(noise, series, self._weight(series)) | fixed
            terms.append(Terms(SeriesCost.of(noise, name in self.noise_free), count, varying, held, data))
        for extra in self.extra_terms:
            parameters, fixed = self._parameter_inputs(extra.parameters)
            terms.append(Terms(extra, 1, parameters, {}, fixed))
        order = [series.observable for series in self._series]
        cells = [
            LevelCell(
                cell, range(order.index(each.series[0]), order.index(each.series[-1]) + 1), self.search(each)
            )
            for each, cell in cell_of.items()
        ]
        return lay_out(terms, cells, smoothing + 1, any(noise.has_kink for noise in self.noises.values()))

    def _scored(
        self, points: Array, predicted: Array, levels: Array, differentiate: bool
    ) -> tuple[Array, Array]:
        data, blank = self._with_free_levels, np.zeros((len(points), 1))
        table = np.ascontiguousarray(np.hstack([predicted, points, blank, levels, blank]))
        if table.shape[1] != len(data.cells):  # compiled code checks no bounds
            raise ValueError(f"got shapes {points.shape}, {predicted.shape} and {levels.shape}")
        values, slopes = np.empty(len(table)), np.empty_like(table if differentiate else table[:0])
        score_many(data, table, values, slopes)
        return np.where(np.isfinite(predicted).all(axis=1), values, np.nan), slopes

    def _profiled(self, point: Array, predicted: Array) -> tuple[float, Array]:
        if predicted.shape != (self._rows,):
            raise ValueError(f"expected {self._rows} predictions, got shape {predicted.shape}")
        if not np.isfinite(predicted).all():
            return np.nan, np.full(len(self.unknown), np.nan)
        data, first_level = self.likelihood, self._rows + len(self.names) + 1
        data.cells[:] = np.concatenate([predicted, point, data.fresh_cells[first_level - 1 :]])
        return profiled_objective(data), data.cells[first_level:-1].copy()
