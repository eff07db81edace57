"""The arithmetic in which likelihoods are written.

A formula is ordinary Python. Given NumPy arrays it computes, and given the values of `engine.graph` it is
recorded, to be differentiated and compiled. So each distribution is written down once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from identiflow.engine import graph

Operand: TypeAlias = Any  # a number, an array or a value of a graph

# Pairs (c, f), which stand for the vector Σ c·∇f. The coefficients c are not differentiated.
Root: TypeAlias = Sequence[tuple[Operand, Operand]]

LOG_TWO_PI = math.log(2 * math.pi)

# Where a model value must be positive, a smaller one counts as this. It keeps a hopeless fit comparable.
SMALLEST_MEAN = 1e-100


@dataclass(frozen=True)
class Cost:
    """One term of the objective, such as −2 log p of one observation.

    The term is the sum of `summands`, which are kept apart so that those that a search cannot change are not
    computed during it. The sum of the outer products of the roots in `curvature` stands in for half its
    second derivative. If the best level has a closed form, the mean of `moment` is a power of it.
    """

    summands: Sequence[Operand]
    curvature: Sequence[Root]
    moment: Operand = 0.0


def _apply(function: str, x: Operand) -> Operand:
    if not isinstance(x, np.ndarray):
        return graph.apply(function, x)
    with np.errstate(all="ignore"):
        return getattr(np, function)(x)


def log(x: Operand) -> Operand:
    """Take the natural logarithm."""
    return _apply("log", x)


def exp(x: Operand) -> Operand:
    """Take the exponential."""
    return _apply("exp", x)


def sqrt(x: Operand) -> Operand:
    """Take the square root."""
    return _apply("sqrt", x)


def choose(test: Operand, nonnegative: Operand, otherwise: Operand) -> Operand:
    """Pick the second argument where the first is at least 0, and the third elsewhere."""
    if isinstance(test, np.ndarray):
        return np.where(test >= 0, nonnegative, otherwise)
    return graph.choose(test, nonnegative, otherwise)


def at_least(x: Operand, floor: Operand) -> Operand:
    """Raise x to the floor where it lies below it. NaN stays NaN."""
    return choose(floor - x, floor, x)


def absolute(x: Operand) -> Operand:
    """Take the absolute value."""
    return choose(x, x, -x)


def log_ratio(a: Operand, b: Operand, difference: Operand) -> Operand:
    """Compute log(a/b) without losing the digits of `difference`, a − b, when the two are close."""
    close = difference + 0.5 * b
    excess = difference / b
    ratio = choose(close, 1 + excess, a / b)
    return log(ratio) + choose(close, (excess - (ratio - 1)) / ratio, 0.0)


def count_log_ratio(count: Operand, mean: Operand) -> Operand:
    """Compute count·log(count/mean), which is 0 for a count of 0."""
    return choose(-count, 0.0, count * log_ratio(count, mean, count - mean))


def stirling_error(x: Operand) -> Operand:
    """Compute log(x!) less Stirling's approximation to it, for any x above 0.

    Count likelihoods in terms of this stay exact for huge counts and dispersions (Loader 2000).
    """
    large = x - 8
    z = choose(large, x, x + 8)  # the series needs a large argument, and x! = (x + 8)!/((x + 1)…(x + 8))
    r = 1 / (z * z)
    series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / z
    shift = (x + 0.5) * log(z / x) - log(math.prod((x + k) / z for k in range(1, 8))) - 8
    return series + choose(large, 0.0, shift)


def saturated_poisson(count: Operand) -> Operand:
    """Compute −2 log P(count) under the Poisson distribution whose mean is that count."""
    return choose(-count, 0.0, LOG_TWO_PI + log(count) + 2 * stirling_error(count))


def deviance_root(count: Operand, mean: Operand, variance: Operand, deviance: Operand) -> Root:
    """Give the curvature for a count: the slope of its deviance residual.

    Its square is Fisher's weight near the data. Unlike that, it asks for a sane step where the mean is orders
    of magnitude too small.
    """
    gap = absolute(mean - count)
    far = choose(-deviance, -1.0, gap * gap - 1e-8 * variance * at_least(mean, SMALLEST_MEAN))
    return [(choose(far, gap / variance / sqrt(deviance), 1 / sqrt(variance)), mean)]
