"""Sensitivity indices of a curve or a number, from the outputs of a Saltelli design.

Variance-based indices use the estimators of Saltelli et al. (2010), as SALib does, with variances summed over
time. Distance-based ones (Xiao, Lu and Wang 2018) put distances between curves in place of their squares.
Each index is a ratio of two means over the base samples, which gives its 95% interval by the delta method.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from identiflow.engine.jit import Array

_Z_95 = 1.959964
_ROUNDING = 1e-9  # an output whose spread is a smaller share of its size is constant
_UNCERTAIN = 0.25  # the half-width beyond which an index no longer tells a major parameter from a minor one
_FEWEST_EFFECTIVE = 20


@dataclass(frozen=True)
class Indices:
    """First-order and total indices for each parameter, with the half-widths of their 95% intervals."""

    first: Array
    total: Array
    first_conf: Array
    total_conf: Array


@dataclass(frozen=True)
class CurveIndices:
    """The indices of a whole curve by both methods, and the Sobol indices at each of its times."""

    whole: dict[Literal["sobol", "distance"], Indices]
    over_time: list[Indices]
    constant: NDArray[np.bool_]  # by time; a constant output has indices of 0
    effective_samples: float  # how many base samples, contributing equally, would give as steady a variance

    @property
    def uncertainty(self) -> float:
        """The largest half-width of the 95% interval of a total Sobol index."""
        return float(self.whole["sobol"].total_conf.max())

    @property
    def have_converged(self) -> bool:
        """Whether the Sobol indices can be trusted. If a few samples make the variance, nor can intervals."""
        is_steady = self.uncertainty <= _UNCERTAIN and self.effective_samples >= _FEWEST_EFFECTIVE
        return bool(is_steady or self.constant.all())


def curve_indices(outputs: Iterable[Array]) -> CurveIndices:
    """Estimate the indices of a curve, reading it one time at a time.

    Each array of `outputs` has a row for each base sample, in SALib's order: A, AB_1 … AB_p, B.
    """
    sums: list[Array | float] = [0.0] * 5
    over_time, constant = [], []
    for values in outputs:
        size = np.abs(values).max()
        constant.append(values.std() <= _ROUNDING * size)
        centred = np.zeros_like(values) if constant[-1] else values - values.mean()
        a, mixed, b = centred[:, :1], centred[:, 1:-1], centred[:, -1:]
        variance = 0.5 * ((a - np.mean([a, b])) ** 2 + (b - np.mean([a, b])) ** 2)
        first, total = b * (mixed - a), 0.5 * (a - mixed) ** 2
        over_time.append(_indices(first, total, variance))
        terms = (first, total, variance, (a - b) ** 2, (b - mixed) ** 2)
        sums = [so_far + term for so_far, term in zip(sums, terms, strict=True)]

    first, total, variance, apart, sharing_one = map(np.asarray, sums)
    return CurveIndices(
        whole={
            "sobol": _indices(first, total, variance),
            "distance": _indices(np.sqrt(apart) - np.sqrt(sharing_one), np.sqrt(2 * total), np.sqrt(apart)),
        },
        over_time=over_time,
        constant=np.array(constant),
        effective_samples=float(1 / np.sum((variance / variance.sum()) ** 2)) if variance.any() else 0.0,
    )


def relevance(total: Array, threshold: float) -> float:
    """Return Ψ: the share of parameters whose total index, scaled to a sum of 1, reaches the threshold."""
    return float(np.mean(total / total.sum() >= threshold)) if total.sum() > 0 else 0.0


def reliability(first: Array) -> float:
    """Return ΣS/Σ|S| in percent. It is under 100 when too few samples make first-order indices negative."""
    return float(100 * first.sum() / np.abs(first).sum()) if first.any() else 100.0


def _indices(first: Array, total: Array, whole: Array) -> Indices:
    (first, first_conf), (total, total_conf) = _ratio(first, whole), _ratio(total, whole)
    return Indices(first, total, first_conf, total_conf)


def _ratio(parts: Array, whole: Array) -> tuple[Array, Array]:
    scale = whole.mean() or 1.0
    ratio = parts.mean(axis=0) / scale
    return ratio, _Z_95 * ((parts - ratio * whole) / scale).std(axis=0, ddof=1) / np.sqrt(len(whole))
