"""Positives among those tested, with the binomial distribution."""

from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from identiflow.errors import InputError
from identiflow.problem.noise.family import Datum, NoiseFamily, Values
from identiflow.problem.noise.formulas import (
    SMALLEST_MEAN,
    Cost,
    Operand,
    Root,
    at_least,
    count_log_ratio,
    deviance_root,
    saturated_poisson,
    sqrt,
)
from identiflow.prose import number


class BinomialNoise(NoiseFamily):
    """Each of the series' `trials` is positive with probability m. An observation is the share that are."""

    kind: Literal["binomial"] = "binomial"

    words: ClassVar = "binomial noise"
    lowest_mean: ClassVar = SMALLEST_MEAN
    needs_trials: ClassVar = True
    if_overdispersed: ClassVar = "If the samples are clustered, divide both counts by the design effect."
    if_impossible: ClassVar = "The positives must lie between 0 and `trials`."

    def cost(self, datum: Datum) -> Cost:
        """Give the deviance, and −2 log p of the positives at a probability equal to their share."""
        n, y, p, q = datum.trials, datum.observed, datum.mean, _complement(datum)
        # The last part is 0 unless the model's value is over 1, and then leads the fit back.
        deviance = 2 * n * (count_log_ratio(y, p) + count_log_ratio(1 - y, q) + at_least(p - 1, 0.0))
        saturated = saturated_poisson(n * y) + saturated_poisson(n * (1 - y)) - saturated_poisson(n)
        variance = p * (q + at_least(p - 1, 0.0)) / n
        return Cost([deviance, saturated], [deviance_root(y, p, variance, deviance)])

    def information(self, datum: Datum) -> list[Root]:
        q = _complement(datum)
        return [[(sqrt(datum.trials / datum.mean), datum.mean)], [(sqrt(datum.trials / q), q)]]

    def check_drawable_at(self, datum: Datum) -> None:
        if (highest := datum.mean.max()) > 1.001:
            raise InputError(
                f"binomial noise needs a probability, but the observable reaches {number(highest)}",
                hint="Divide it by the size of the population.",
            )

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        trials = _whole(datum.trials)
        return rng.binomial(trials, np.minimum(datum.mean, 1.0)) / trials

    def quantile(self, datum: Datum, probability: float | Values) -> Values:
        from scipy.stats import binom

        trials = _whole(datum.trials)
        return binom.ppf(probability, trials, np.minimum(datum.mean, 1.0)) / trials

    def standard_deviation(self, datum: Datum) -> Values:
        return np.sqrt(datum.mean * _complement(datum) / datum.trials)

    def outside(self, values: Values) -> NDArray[np.bool_]:
        return (values < 0) | (values > 1)

    def within_support(self, values: Values) -> Values:
        return np.clip(values, 0.0, 1.0)


def _complement(datum: Datum) -> Operand:
    return at_least(1 - datum.mean, 1e-16)


def _whole(trials: Values) -> NDArray[np.int64]:
    return np.maximum(np.rint(trials), 1).astype(np.int64)
