"""A prior as a distribution: cut to a range, with its quantiles, its density and its cost in a fit."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from identiflow.engine.graph import Value
from identiflow.model.priors import Prior
from identiflow.model.schema import Parameter
from identiflow.problem.noise.formulas import Cost, Operand, Root, absolute, at_least, exp, log, sqrt

UNIFORM = Prior(kind="uniform")
_TINY = 1e-150  # stands in for 0 under a logarithm


@dataclass(frozen=True)
class CutPrior:
    """A prior between two ends, which lie within its support. Methods take numbers or arrays."""

    prior: Prior
    lower: float
    upper: float

    @classmethod
    def of(cls, prior: Prior, lower: float = -math.inf, upper: float = math.inf) -> Self:
        """Cut a prior to a range."""
        return cls(prior, max(lower, prior.support[0]), min(upper, prior.support[1]))

    @classmethod
    def of_parameter(cls, parameter: Parameter) -> Self:
        """Give the prior of an estimated parameter, which is uniform if it has none."""
        return cls.of(parameter.prior or UNIFORM, *(parameter.range or ()))

    @cached_property
    def mass(self) -> float:
        """The share of the prior as it was written that lies between the ends."""
        return abs(self._ends[1] - self._ends[0]) if self.lower < self.upper else 0.0

    def quantile(self, probability: Any) -> Any:
        """Give the value below which it has this probability."""
        level = self._ends[0] + np.asarray(probability) * (self._ends[1] - self._ends[0])
        return np.clip(
            (self._uncut.isf if self._in_upper_tail else self._uncut.ppf)(level), self.lower, self.upper
        )

    def probability_below(self, values: Any) -> Any:
        """Give the distribution function."""
        return np.clip((self._level(values) - self._ends[0]) / (self._ends[1] - self._ends[0]), 0, 1)

    def log_density(self, values: Operand) -> Operand:
        """Give the logarithm of the density, which is −∞ beyond the ends and at NaN."""
        inside = (values >= self.lower) & (values <= self.upper)
        return np.where(inside, self._log_kernel(values) + self._log_constant, -np.inf)

    def cost(self, value: Value) -> Cost:
        """Give −2 log density as a term of the objective. It goes on beyond the range, for widening."""
        return Cost([-2 * self._log_kernel(value), -2 * self._log_constant], self._curvature(value))

    def _log_kernel(self, x: Operand) -> Operand:
        """scipy.stats takes longer over this than a batch of solves, and could not be compiled."""
        first, second = self._arguments
        match self.prior.kind:
            case "uniform":
                return 0.0 * x
            case "log_uniform":
                return -_log(x)
            case "normal":
                return -0.5 * _squared((x - first) / second)
            case "lognormal":
                return -0.5 * _squared((_log(x) - first) / second) - _log(x)
            case "gamma" | "exponential":
                return (first - 1) * _log(x) - second * x
            case "beta":
                return (first - 1) * _log(x) + (second - 1) * _log(1 - x)
            case "cauchy":
                return -log(1 + _squared((x - first) / second))
            case "laplace":
                return -absolute(x - first) / second
            case "log_laplace":
                return -absolute(_log(x) - first) / second - _log(x)
            case "weibull":
                return (first - 1) * _log(x) - exp(first * _log(x / second))

    def _curvature(self, x: Value) -> list[Root]:
        """For the heavy tails these are the weights of iteratively reweighted least squares."""
        first, second = self._arguments
        match self.prior.kind:
            case "normal":
                return [[(1 / second, x)]]
            case "lognormal":
                return [[(1 / second, _log(x))]]
            case "gamma" | "beta":
                upper = (
                    [[(math.sqrt(second - 1), _log(1 - x))]]
                    if self.prior.kind == "beta" and second > 1
                    else []
                )
                return [[(math.sqrt(max(first - 1, 0)), _log(x))], *upper]
            case "cauchy":
                return [[(sqrt(2 / (second**2 + _squared(x - first))), x)]]
            case "laplace" | "log_laplace":
                x = x if self.prior.kind == "laplace" else _log(x)
                return [[(1 / sqrt(second * at_least(absolute(x - first), 1e-4 * second)), x)]]
            case "weibull":
                return [[(sqrt(max(first - 1, 0) * (1 + first * exp(first * _log(x / second)))), _log(x))]]
        return []

    @cached_property
    def _arguments(self) -> tuple[float, float]:
        return self.prior.standard_arguments()

    @cached_property
    def _uncut(self) -> Any:
        from scipy import stats

        first, second = self._arguments
        match self.prior.kind:
            case "uniform":
                return stats.uniform(self.lower, self.upper - self.lower)
            case "log_uniform":
                return stats.loguniform(self.lower, self.upper)
            case "lognormal":
                return stats.lognorm(second, scale=math.exp(first))
            case "gamma" | "exponential":
                return stats.gamma(first, scale=1 / second)
            case "beta":
                return stats.beta(first, second)
            case "log_laplace":
                return stats.loglaplace(1 / second, scale=math.exp(first))
            case "weibull":
                return stats.weibull_min(first, scale=second)
        return {"normal": stats.norm, "cauchy": stats.cauchy, "laplace": stats.laplace}[self.prior.kind](
            first, second
        )

    @cached_property
    def _in_upper_tail(self) -> bool:
        """There the distribution function would round to 1, and the survival function takes its place."""
        return bool(self._uncut.cdf(self.lower) > 0.5)

    def _level(self, values: Any) -> Any:
        return (self._uncut.sf if self._in_upper_tail else self._uncut.cdf)(values)

    @cached_property
    def _ends(self) -> list[float]:
        return self._level([self.lower, self.upper]).tolist()

    @cached_property
    def _log_constant(self) -> float:
        median = np.array([self.quantile(0.5)])
        return float((self._uncut.logpdf(median) - self._log_kernel(median))[0] - math.log(self.mass))


def _log(x: Operand) -> Operand:
    return log(at_least(x, _TINY))


def _squared(x: Operand) -> Operand:
    return x * x
