"""A Box–Cox transformation of each coordinate, for positions that are logarithms.

Products are straight in the logarithms, and sums in the values themselves. Which matters more is learnt.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from identiflow.engine.jit import Array

_POWERS = np.array([1e-6, 0.25, 0.5, 0.75, 1.0])  # the first stands for the logarithm
_WORTH_A_POWER = 0.01  # the gain in mean log density


@dataclass(frozen=True)
class Warp:
    """warped = (exp(power·(position − centre)) − 1)/power, with coordinates on the last axis."""

    centre: Array
    powers: Array

    @classmethod
    def fit(cls, points: Array) -> Self:
        """Choose the powers under which these rows are jointly most like a normal distribution."""
        centre, size = points.mean(axis=0), points.shape[1]
        versions = np.hstack(
            [np.expm1(np.minimum(power * (points - centre), 50)) / power for power in _POWERS]
        )
        # About the mean position every Jacobian averages to 0, so the least volume is the best fit.
        scale = np.cov(versions.T)
        scale[np.diag_indices_from(scale)] += 1e-12 * scale.diagonal() + 1e-24
        chosen = np.arange(size)
        for coordinate in np.tile(np.arange(size), 2):
            trials = np.tile(chosen, (len(_POWERS), 1))
            trials[:, coordinate] = coordinate + size * np.arange(len(_POWERS))
            volumes = np.linalg.slogdet(scale[trials[:, :, None], trials[:, None, :]])[1] / 2
            chosen = trials[np.argmin(volumes + _WORTH_A_POWER * (_POWERS[0] < _POWERS))]
        return cls(centre, _POWERS[chosen // size])

    def forth(self, positions: Array) -> Array:
        """Warp positions."""
        return np.expm1(self.powers * (positions - self.centre)) / self.powers

    def back(self, warped: Array) -> Array:
        """Give the positions. Beyond the warp's edge they are NaN."""
        scaled = self.powers * warped
        return self.centre + np.log1p(np.where(scaled > -1, scaled, np.nan)) / self.powers

    def log_stretch(self, positions: Array) -> Array:
        """Give the logarithm of the Jacobian of `forth`."""
        return (positions - self.centre) @ self.powers
