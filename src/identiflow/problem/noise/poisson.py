"""Counts with the Poisson distribution."""

from typing import ClassVar, Literal

import numpy as np

from identiflow.problem.noise.family import Datum, NoiseFamily, Values
from identiflow.problem.noise.formulas import (
    SMALLEST_MEAN,
    Cost,
    Root,
    count_log_ratio,
    deviance_root,
    saturated_poisson,
    sqrt,
)


class PoissonNoise(NoiseFamily):
    """Counts with mean and variance m."""

    kind: Literal["poisson"] = "poisson"

    words: ClassVar = "Poisson noise"
    lowest_mean: ClassVar = SMALLEST_MEAN
    for_counts: ClassVar = True
    if_overdispersed: ClassVar = "Use negative_binomial noise."

    def cost(self, datum: Datum) -> Cost:
        """Give the deviance, and −2 log p of the count at a mean equal to it."""
        y, m = datum.observed, datum.mean
        deviance = 2 * (count_log_ratio(y, m) - (y - m))
        return Cost([deviance, saturated_poisson(y)], [deviance_root(y, m, m, deviance)])

    def information(self, datum: Datum) -> list[Root]:
        return [[(1 / sqrt(datum.mean), datum.mean)]]

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        return rng.poisson(np.where(datum.mean > SMALLEST_MEAN, datum.mean, 0.0)).astype(float)

    def quantile(self, datum: Datum, probability: float | Values) -> Values:
        from scipy.stats import poisson

        return poisson.ppf(probability, datum.mean)

    def standard_deviation(self, datum: Datum) -> Values:
        return np.sqrt(datum.mean)
