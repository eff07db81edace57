"""What the families share whose error is a standard random variable times a scale, `sd`."""

import math
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from identiflow.model.schema import Positive
from identiflow.problem.noise.family import Datum, NoiseFamily, Values
from identiflow.problem.noise.formulas import Operand, log, sqrt
from identiflow.problem.noise.levels import LevelSearch, PositiveLevel


class LocationScale(NoiseFamily):
    """The observation is the model's value plus an error; or its logarithm is, if `logarithmic`."""

    sd: PositiveLevel | None = None
    """A number, or an expression in parameters and the observable's own name. Estimated when not given."""
    weight: Positive | Literal["mean"] | None = None
    """Divides the variance; `mean` is 1/(series mean). Weighted series share one estimated sd."""

    level_name: ClassVar = "sd"
    logarithmic: ClassVar[bool] = False
    moment_power: ClassVar[int] = 0  # see `LevelSearch.power`

    def standard(self) -> Any:
        """Give the distribution of an error of scale 1, from scipy.stats."""
        raise NotImplementedError

    def scale(self, datum: Datum) -> Operand:
        """Give the scale of the observation's error."""
        return datum.levels["sd"] / sqrt(datum.weight)

    def location(self, datum: Datum) -> Operand:
        """Give the model's value on the axis on which errors are added."""
        return log(datum.mean) if self.logarithmic else datum.mean

    def error(self, datum: Datum) -> Operand:
        """Give the observation's error in units of its scale."""
        y, m = datum.observed, datum.mean
        return (log(y / m) if self.logarithmic else y - m) / self.scale(datum)

    def normalisation(self, datum: Datum) -> list[Operand]:
        """Give the summands that turn −2 log p of the standard error into that of the observation."""
        of_logarithm = 2 * log(datum.observed) if self.logarithmic else 0.0
        return [2 * log(datum.levels["sd"]), of_logarithm - log(datum.weight)]

    def with_errors(self, datum: Datum, errors: Values) -> Values:
        """Give the observations that have these standard errors."""
        errors = errors * self.scale(datum)
        return datum.mean * np.exp(errors) if self.logarithmic else datum.mean + errors

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        return self.with_errors(datum, self.standard().rvs(size=np.shape(datum.mean), random_state=rng))

    def quantile(self, datum: Datum, probability: float | Values) -> Values:
        return self.with_errors(datum, self.standard().ppf(probability))

    def standard_deviation(self, datum: Datum) -> Values:
        size = datum.mean if self.logarithmic else np.ones_like(datum.mean)
        return np.nan_to_num(self.standard().std(), nan=np.inf, posinf=np.inf) * self.scale(datum) * size

    def residuals(self, datum: Datum) -> Values:
        """Give the normal scores of the errors, so that a heavy tail does not pass for a bad fit."""
        from scipy.special import ndtri

        errors = self.error(datum)
        return -np.sign(errors) * ndtri(np.maximum(self.standard().sf(np.abs(errors)), 1e-300))

    def search(self, key: str, datum: Datum) -> LevelSearch:
        # A perfect fit has no best sd; below the lowest, the solver's error would pass for information.
        typical = float(np.mean(np.sqrt(datum.weight) * self.typical_sizes(np.abs(datum.observed))))
        return LevelSearch(typical, typical, -600.0, math.log(1e7), power=self.moment_power)

    def typical_sizes(self, values: Values) -> Values:
        """Give the sd at which an error would be as large as each of these values."""
        return np.where((values == 0) | self.logarithmic, 1.0, values)

    def outside(self, values: Values) -> NDArray[np.bool_]:
        return (values <= 0) & self.logarithmic

    def weight_for(self, values: Values) -> float | None:
        return 1 / (float(np.mean(np.abs(values))) or 1.0) if self.weight == "mean" else self.weight

    @property
    def is_relative(self) -> bool:
        return self.logarithmic or super().is_relative

    @property
    def description(self) -> str:
        if self.weight == "mean":
            return f"{self.words} with variance in proportion to the series' mean"
        return f"{self.words} with weight {self.weight:g}" if self.weight else self.words
