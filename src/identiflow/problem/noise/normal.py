"""Normal errors: of constant size, growing with the model's value, or on its logarithm."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from identiflow.errors import InputError
from identiflow.model.schema import Number
from identiflow.problem.noise.family import Datum, Values
from identiflow.problem.noise.formulas import (
    LOG_TWO_PI,
    SMALLEST_MEAN,
    Cost,
    Operand,
    Root,
    absolute,
    at_least,
    choose,
    exp,
    log,
    sqrt,
)
from identiflow.problem.noise.levels import CorrelationLevel, Levels, LevelSearch, written_level
from identiflow.problem.noise.location_scale import LocationScale
from identiflow.prose import number

_SMALLEST_SIZE = 1e-30  # stands in for a smaller model value, of which high powers are needed
_ROOT_TWO = math.sqrt(2)


class _Gaussian(LocationScale):
    moment_power: ClassVar = 2

    def standard(self) -> Any:
        from scipy.stats import norm

        return norm


class NormalNoise(_Gaussian):
    """Mean m and standard deviation sd: least squares."""

    kind: Literal["normal"] = "normal"
    autocorrelation: CorrelationLevel | None = None
    """Makes the errors a stationary AR(1), with this correlation from one period to the next.
    `true` estimates it."""

    words: ClassVar = "normal noise"

    def cost(self, datum: Datum) -> Cost:
        """Give −2 log p of the observation given the one before, if the two are correlated."""
        innovation, left = self._innovation(datum)
        summands = [innovation * innovation, log(left), LOG_TWO_PI, *self.normalisation(datum)]
        size = innovation * datum.levels["sd"]
        return Cost(summands, [[(1.0, innovation)], self._root_of_spread(datum, left)], size * size)

    def information(self, datum: Datum) -> list[Root]:
        """Each observation is normal given the one before, of whose error it keeps the share `carried`."""
        before, correlation = datum.previous or datum, self._correlation(datum)
        left = 1 - correlation * correlation
        spread, carried = self.scale(datum) * sqrt(left), correlation * self.scale(datum) / self.scale(before)
        return [
            [(1 / spread, self.location(datum)), (-carried / spread, self.location(before))],
            [(self.scale(before) / spread, carried)],
            self._root_of_spread(datum, left),
        ]

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        errors = rng.standard_normal(np.shape(datum.mean))
        if self.is_serial:
            correlation = np.broadcast_to(self._correlation(datum), errors.shape)
            errors *= np.sqrt(1 - correlation**2)
            for row in range(1, errors.shape[-1]):
                errors[..., row] += correlation[..., row] * errors[..., row - 1]
        return self.with_errors(datum, errors)

    def residuals(self, datum: Datum) -> Values:
        return self._innovation(datum)[0]

    def search(self, key: str, datum: Datum) -> LevelSearch:
        if key == "sd":
            return super().search(key, datum)
        # This is tanh(x/2), up to ±0.999.
        return LevelSearch(0.0, -2.0, -7.6, 7.6, offset=1.0, shift=1.0, extremes=(-1.0, 1.0))

    @property
    def is_serial(self) -> bool:
        return self.autocorrelation is not None and self.autocorrelation is not False

    @property
    def is_least_squares(self) -> bool:
        return not (self.logarithmic or self.is_serial or self.formulas)

    @property
    def levels(self) -> Levels:
        correlation = None if self.autocorrelation is True else self.autocorrelation
        return {"sd": self.sd} | ({"autocorrelation": correlation} if self.is_serial else {})

    @property
    def description(self) -> str:
        if not self.is_serial:
            return super().description
        level = written_level(self.levels["autocorrelation"])
        size = f" of {number(level, 2) if isinstance(level, float) else level}" if level is not None else ""
        return f"{super().description} with an AR(1) correlation{size}"

    def _correlation(self, datum: Datum) -> Operand:
        """With the error in the row before, however many periods ago that was."""
        if not self.is_serial:
            return 0.0
        level = datum.levels["autocorrelation"]
        size = exp(datum.gap * log(at_least(absolute(level), SMALLEST_MEAN)))
        return choose(absolute(level) - 1, math.nan, size * choose(level, 1.0, datum.parity))

    def _innovation(self, datum: Datum) -> tuple[Operand, Operand]:
        """The standardised part of the error that the one before does not foretell, and its share."""
        correlation = self._correlation(datum)
        left = 1 - correlation * correlation
        return (self.error(datum) - correlation * self.error(datum.previous or datum)) / sqrt(left), left

    def _root_of_spread(self, datum: Datum, left: Operand) -> Root:
        return [(_ROOT_TWO, log(self.scale(datum) * sqrt(left)))]


class LognormalNoise(NormalNoise):
    """Median m, with sd the standard deviation of the logarithm."""

    kind: Literal["lognormal"] = "lognormal"  # type: ignore[assignment]

    words: ClassVar = "lognormal noise"
    logarithmic: ClassVar = True
    lowest_mean: ClassVar = SMALLEST_MEAN
    if_impossible: ClassVar = "For counts, use `noise: negative_binomial`."


class RelativeNoise(_Gaussian):
    """Normal, with standard deviation sd·m."""

    kind: Literal["relative"] = "relative"

    words: ClassVar = "relative normal noise"
    allows_gls: ClassVar = True

    @property
    def power(self) -> float:
        return 1.0

    def scale(self, datum: Datum) -> Operand:
        size = at_least(absolute(datum.mean), _SMALLEST_SIZE)
        return super().scale(datum) * (size if self.power == 1 else exp(self.power * log(size)))

    def location(self, datum: Datum) -> Operand:
        return self._flushed(datum.mean)

    def error(self, datum: Datum) -> Operand:
        return (self._flushed(datum.observed) - self.location(datum)) / self.scale(datum)

    def cost(self, datum: Datum) -> Cost:
        """Give the squared standardised error, and the log-variance term unless the objective is `gls`."""
        error, scale = self.error(datum), self.scale(datum)
        summands = [error * error, LOG_TWO_PI, *self.normalisation(datum)]
        curvature: list[Root] = [[(1.0, error)]]
        if self.objective == "likelihood":
            summands.append(2 * self.power * log(at_least(absolute(datum.mean), _SMALLEST_SIZE)))
            curvature.append([(_ROOT_TWO, log(scale))])
            if datum.noise_free:  # the mean square of the errors that were left out
                ratio = self.scale(replace(datum, mean=datum.observed)) / scale
                summands.append(ratio * ratio - 1)
        size = error * datum.levels["sd"]
        return Cost(summands, curvature, size * size)

    def information(self, datum: Datum) -> list[Root]:
        scale = self.scale(datum)
        from_the_spread = _ROOT_TWO if self.objective == "likelihood" else 0.0
        return [[(1 / scale, self.location(datum))], [(from_the_spread, log(scale))]]

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        drawn = self.with_errors(datum, rng.standard_normal(np.shape(datum.mean)))
        return np.where((datum.mean == 0) & (self.power > 0), 0.0, drawn)

    def residuals(self, datum: Datum) -> Values:
        return self.error(datum)

    def typical_sizes(self, values: Values) -> Values:
        return super().typical_sizes(values) ** (1 - self.power)

    def _flushed(self, value: Operand) -> Operand:
        return choose(absolute(value) - _SMALLEST_SIZE, value, 0.0) if self.power else value


class PowerNoise(RelativeNoise):
    """Normal, with standard deviation sd·m^exponent."""

    kind: Literal["power"] = "power"  # type: ignore[assignment]
    exponent: Annotated[Number, Field(ge=0)] | None = None
    """0 is absolute, and 1 is relative."""

    words: ClassVar = "normal noise with a power-law variance"

    @model_validator(mode="after")
    def _has_its_exponent(self) -> Self:
        if self.exponent is None:
            raise InputError("power noise needs its exponent", hint="Write {kind: power, exponent: 0.5}.")
        return self

    @property
    def power(self) -> float:
        return self.exponent or 0.0

    @property
    def description(self) -> str:
        return super().description.replace(self.words, f"{self.words} (exponent {self.power:g})")
