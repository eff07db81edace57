"""A noise family applied to the rows of one series."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import sympy

from identiflow.engine.graph import Graph, Value, evaluate, translate
from identiflow.engine.jit import Array
from identiflow.problem.noise.family import Datum, NoiseFamily
from identiflow.problem.noise.formulas import Cost, Operand, at_least
from identiflow.problem.noise.levels import MEAN, LevelFormula
from identiflow.problem.observations import ObservedSeries
from identiflow.problem.terms import components

# The names of a formula's inputs. Besides these, it has the data of its row and each level by its key.
PREDICTED, PREDICTED_BEFORE, PARAMETER = "predicted", "predicted before", "parameter "

_WHOLE = 0.15  # a gap this close to a whole number of periods is one, as between months of unequal length


@dataclass(frozen=True)
class SeriesCost:
    """The formula for −2 log p of any row of a series."""

    noise: NoiseFamily
    noise_free: bool = False

    @classmethod
    def of(cls, noise: NoiseFamily, noise_free: bool) -> Self:
        """Make the formula. Given levels are among its inputs, so it is the same whatever they are."""
        given = [key for key, level in noise.levels.items() if isinstance(level, int | float)]
        return cls(noise.with_levels(dict.fromkeys(given, 0.5)), noise_free)

    def __call__(self, inputs: Mapping[str, Value]) -> Cost:
        return self.noise.cost(replace(datum_of(self.noise, inputs), noise_free=self.noise_free))


def row_data(noise: NoiseFamily, series: ObservedSeries, weight: float) -> dict[str, Array | float]:
    """Give the inputs of a series' formula that are known before any fit, for all its rows."""
    data: dict[str, Array | float] = {"observed": series.values, "weight": weight}
    if series.trials is not None:
        data["trials"] = series.trials
    if series.errors is not None:
        data["weight"] = weight / series.errors**2
    if noise.is_serial:
        gaps = np.diff(series.times) / series.period
        gaps = np.where((np.abs(gaps - np.rint(gaps)) < _WHOLE) & (gaps > 0.5), np.rint(gaps), gaps)
        data["observed before"] = series.values[rows_before(len(series.times))]
        if isinstance(weights := data["weight"], np.ndarray):
            data["weight before"] = weights[rows_before(len(series.times))]
        data["gap"], data["parity"] = np.r_[1e100, gaps], np.r_[1.0, np.cos(np.pi * gaps)]
    return data | {key: level for key, level in noise.levels.items() if isinstance(level, int | float)}


def rows_before(count: int) -> np.ndarray:
    """Give the position of the row before each row; the first stands in for its own."""
    return np.maximum(np.arange(count) - 1, 0)


def datum_of(noise: NoiseFamily, inputs: Mapping[str, Operand]) -> Datum:
    """Assemble a formula's inputs, which may be values of a graph or arrays, as a family takes them."""

    def row(observed: Operand, predicted: Operand) -> Datum:
        mean = predicted if noise.lowest_mean is None else at_least(predicted, noise.lowest_mean)
        levels = {
            key: _computed(level, mean, inputs) if isinstance(level, LevelFormula) else inputs.get(key)
            for key, level in noise.levels.items()
        }
        others = (inputs.get(name, 0.0) for name in ("weight", "trials", "gap", "parity", "smoothing"))
        return Datum(observed, mean, levels, *others)

    datum = row(inputs["observed"], inputs[PREDICTED])
    if not noise.is_serial:
        return datum
    previous = row(inputs["observed before"], inputs[PREDICTED_BEFORE])
    return replace(datum, previous=replace(previous, weight=inputs.get("weight before", datum.weight)))


def _computed(level: LevelFormula, mean: Operand, inputs: Mapping[str, Operand]) -> Operand:
    given = {MEAN: mean} | {sympy.Symbol(name): inputs[PARAMETER + name] for name in level.parameters}
    if not isinstance(mean, np.ndarray):
        return translate([level.expression], given)[0]
    loads = Graph().array("inputs", len(given))
    formula = translate([level.expression], dict(zip(given, loads, strict=True)))
    return evaluate(formula, {at: np.asarray(x, float) for at, x in zip(loads, given.values(), strict=True)})[
        0
    ]


@dataclass(frozen=True)
class Scatter:
    """How a series scatters around the model, once its levels and the parameters in them have values.

    Every method takes `mean`, the model's value for each row. All but `information` also take a batch of
    them, with the rows on the last axis; a level or parameter may then be a column, with an entry for each.
    """

    noise: NoiseFamily
    series: ObservedSeries
    weight: float
    parameters: Mapping[str, Operand]

    def at(self, times: Array) -> Self:
        """Give the scatter of further observations at these times, with the usual trials and error."""
        series = self.series
        trials, errors = (
            None if own is None else np.full(len(times), np.median(own))
            for own in (series.trials, series.errors)
        )
        later = replace(
            series,
            times=times,
            since=times - series.period,
            values=times * np.nan,
            trials=trials,
            errors=errors,
        )
        return replace(self, series=later)

    def draw(self, mean: Array, rng: np.random.Generator) -> Array:
        """Draw an observation for each row."""
        return self.noise.draw(self.datum(mean), rng)

    def quantile(self, mean: Array, probability: float | Array) -> Array:
        """Give the value that each observation stays at or below with this probability."""
        return self.noise.quantile(self.datum(mean), probability)

    def standard_deviation(self, mean: Array) -> Array:
        """Give each observation's standard deviation."""
        return self.noise.standard_deviation(self.datum(mean))

    def residuals(self, mean: Array, observed: Array | None = None) -> Array:
        """Give the standardised residuals of the series' values, or of others in their place."""
        own = self if observed is None else replace(self, series=replace(self.series, values=observed))
        return self.noise.residuals(own.datum(mean))

    def information(self, mean: Array) -> dict[str, Array]:
        """Give the roots of the rows' Fisher information: for each input, its component by root and row.

        The inputs are `PREDICTED`, any `PREDICTED_BEFORE`, the levels by key, and `PARAMETER` + a name.
        """
        inputs = self._inputs(mean)
        loads = dict(zip(inputs, Graph().array("inputs", len(inputs)), strict=True))
        roots = self.noise.information(datum_of(self.noise, loads))
        names = [n for n in loads if n.startswith((PREDICTED, PARAMETER)) or n in self.noise.levels]
        formulas = [each for name in names for each in components(roots, loads[name])]
        values = evaluate(formulas, {loads[name]: np.asarray(value, float) for name, value in inputs.items()})
        table = np.array([np.broadcast_to(value, mean.shape) for value in values])
        return dict(zip(names, table.reshape(len(names), len(roots), -1), strict=True))

    def datum(self, mean: Array) -> Datum:
        """Describe all the rows at once, as the family takes them."""
        return datum_of(self.noise, self._inputs(mean))

    def _inputs(self, mean: Array) -> dict[str, Operand]:
        inputs: dict[str, Operand] = {PREDICTED: mean, **row_data(self.noise, self.series, self.weight)}
        inputs |= {key: level for key, level in self.noise.levels.items() if isinstance(level, np.ndarray)}
        if self.noise.is_serial:
            inputs[PREDICTED_BEFORE] = mean[..., rows_before(mean.shape[-1])]
        return inputs | {PARAMETER + name: self.parameters[name] for name in self.noise.parameters}
