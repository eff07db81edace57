"""Errors with Student's t distribution, whose heavy tails keep an outlier from steering the fit."""

import math
from typing import Any, ClassVar, Literal

from identiflow.model.schema import Positive
from identiflow.problem.noise.family import Datum
from identiflow.problem.noise.formulas import Cost, Root, log, log_ratio, sqrt
from identiflow.problem.noise.location_scale import LocationScale


class StudentNoise(LocationScale):
    """The observation is m + sd·T, where T has Student's t distribution with df degrees of freedom."""

    kind: Literal["student"] = "student"
    df: Positive = 4.0
    """The fewer, the heavier the tails. It is never estimated."""

    words: ClassVar = "Student's t noise"
    fits_noise_free: ClassVar = False

    def standard(self) -> Any:
        from scipy.stats import t

        return t(self.df)

    def cost(self, datum: Datum) -> Cost:
        """Give −2 log of the t density of the standardised error."""
        df, error = self.df, self.error(datum)
        square = error * error
        constant = math.log(df * math.pi) + 2 * (math.lgamma(df / 2) - math.lgamma((df + 1) / 2))
        summands = [(df + 1) * log_ratio(df + square, df, square), constant, *self.normalisation(datum)]
        # The weight of iteratively reweighted least squares, which unlike the true curvature is positive.
        return Cost(summands, [[(sqrt((df + 1) / (df + square)), error)], self.information(datum)[1]])

    def information(self, datum: Datum) -> list[Root]:
        df, scale = self.df, self.scale(datum)
        return [
            [(math.sqrt((df + 1) / (df + 3)) / scale, self.location(datum))],
            [(math.sqrt(2 * df / (df + 3)), log(scale))],
        ]

    @property
    def description(self) -> str:
        return f"{super().description} on {self.df:g} degrees of freedom"
