"""Overdispersed counts, with the negative binomial distribution."""

from typing import ClassVar, Literal

import numpy as np

from identiflow.problem.noise.family import Datum, NoiseFamily, Values
from identiflow.problem.noise.formulas import (
    SMALLEST_MEAN,
    Cost,
    Operand,
    Root,
    at_least,
    choose,
    count_log_ratio,
    deviance_root,
    exp,
    log,
    log_ratio,
    saturated_poisson,
    sqrt,
    stirling_error,
)
from identiflow.problem.noise.levels import LevelSearch, PositiveLevel


class NegativeBinomialNoise(NoiseFamily):
    """Counts with mean m and variance m + m²/dispersion."""

    kind: Literal["negative_binomial"] = "negative_binomial"
    dispersion: PositiveLevel | None = None
    """A number, or an expression in parameters and the observable's own name. Estimated when not given."""

    words: ClassVar = "negative-binomial noise"
    level_name: ClassVar = "dispersion"
    lowest_mean: ClassVar = SMALLEST_MEAN
    for_counts: ClassVar = True

    def cost(self, datum: Datum) -> Cost:
        """Give the deviance, and −2 log p of the count at a mean equal to it, as Poisson's plus a rest."""
        y, m, k = datum.observed, datum.mean, datum.levels["dispersion"]
        deviance = 2 * (count_log_ratio(y, m) - (y + k) * log_ratio(y + k, m + k, y - m))
        wider = log_ratio(y + k, k, y) + 2 * (stirling_error(k) - stirling_error(y + k))
        # A count whose mean or dispersion is far below 1 is mostly 0, and says little of the dispersion.
        of_dispersion = sqrt(0.5 * k / (1 + k) + 0.5 * y / (1 + y) / (1 + k)) * m / (m + k)
        curvature = [deviance_root(y, m, m + m * (m / k), deviance), [(of_dispersion, log(k))]]
        return Cost([deviance, choose(-k, np.nan, wider), saturated_poisson(y)], curvature)

    def information(self, datum: Datum) -> list[Root]:
        m, k = datum.mean, datum.levels["dispersion"]
        roots: list[Root] = [[(1 / sqrt(m + m * (m / k)), m)]]
        # A dispersion of its own is orthogonal to the mean, and so has no bearing on the parameters.
        return [*roots, [(sqrt(_information_on_log_dispersion(m, k)), log(k))]] if self.formulas else roots

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        rate, k = np.where(datum.mean > SMALLEST_MEAN, datum.mean, 0.0), datum.levels["dispersion"]
        return rng.poisson(rate * rng.gamma(k, 1 / k, size=rate.shape)).astype(float)

    def quantile(self, datum: Datum, probability: float | Values) -> Values:
        from scipy.stats import nbinom

        k = datum.levels["dispersion"]
        return nbinom.ppf(probability, k, k / (k + datum.mean))

    def standard_deviation(self, datum: Datum) -> Values:
        return np.sqrt(datum.mean + datum.mean**2 / datum.levels["dispersion"])

    def search(self, key: str, datum: Datum) -> LevelSearch:
        """The search is on log(1 + typical count/dispersion), where 0 is Poisson noise."""
        return LevelSearch(1.0, max(float(np.mean(datum.observed)), 1.0), 1e-9, 30.0, shift=-1.0)


def _information_on_log_dispersion(m: Operand, k: Operand) -> Operand:
    """k²·(ψ′(k) − E ψ′(k + y) − m/(k(m + k))), with each part a Laplace transform taken by quadrature.

    For large k the parts cancel, and the normal approximation is the more accurate.
    """
    total, step = 0.0, 0.4
    for s in np.exp(np.arange(-24.0, 3.7, step)).tolist():
        t = s / k
        share = _one_less_exp(t)
        seen = t / share * _one_less_exp(k * log_ratio(k + m * share, k, m * share))
        total = total + step * s * exp(-s) * k * (seen - _one_less_exp(m * t))
    share = m / (m + k)
    return choose(k - 1e4, 0.5 * share * share, at_least(total, 0.0))


def _one_less_exp(x: Operand) -> Operand:
    return choose(x - 1e-3, 1 - exp(-x), x * (1 - x / 2 * (1 - x / 3 * (1 - x / 4))))
