"""The scale on which parameters are searched: logarithmic wherever the range allows it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from identiflow.engine.jit import Array

_OFFSET_AT_ZERO = 1e-3  # of the range


@dataclass(frozen=True)
class SearchScale:
    """u = log(θ + offset). A range with negative values gets an offset so large that u is almost linear."""

    lower: Array
    upper: Array
    offset: Array

    @classmethod
    def of(cls, lower: Array, upper: Array) -> Self:
        """Choose the scale for parameters with these ranges."""
        width = upper - lower
        offset = np.select([lower > 0, lower == 0], [0.0, _OFFSET_AT_ZERO * width], 4 * width - lower)
        return cls(lower, upper, offset)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The ranges on this scale."""
        return self.to_search(self.lower), self.to_search(self.upper)

    @property
    def widths(self) -> Array:
        """The width of each range on this scale."""
        return self.box[1] - self.box[0]

    def to_search(self, values: Array) -> Array:
        """Put points on this scale, after clipping them to the ranges."""
        return np.log(self._clipped(values) + self.offset)

    def to_natural(self, u: Array) -> Array:
        """Take points back to natural units. The ends of a range come back exactly."""
        values, (low, high) = self._clipped(np.exp(u) - self.offset), self.box
        np.copyto(values, self.lower, where=u <= low)
        np.copyto(values, self.upper, where=u >= high)
        return values

    def from_unit(self, points: Array) -> Array:
        """Map points of the unit cube to natural units, evenly on this scale."""
        low, high = self.box
        return self.to_natural(low + points * (high - low))

    def to_unit(self, values: Array) -> Array:
        """Map points to the unit cube, whose faces are the ends of the ranges."""
        low, high = self.box
        return (self.to_search(values) - low) / (high - low)

    def stretch(self, values: Array) -> Array:
        """Give dθ/du, the change in each parameter for one unit of this scale."""
        return values + self.offset

    def between(self, a: Array, b: Array, along: float) -> Array:
        """Give the point `along` the straight line, on this scale, that has a at 0 and b at 1."""
        stretch = self.stretch(a)
        return self._clipped(a + stretch * ((self.stretch(b) / stretch) ** along - 1))

    def far_apart(self, points: Array, most: int) -> Array:
        """Choose the first point and others, `most` in all, each as far as can be from those before it."""
        unit = self.to_unit(points)
        distance, chosen = np.linalg.norm(unit - unit[0], axis=1), [0]
        while len(chosen) < most and distance.max() > 0.02:
            chosen.append(int(distance.argmax()))
            distance = np.minimum(distance, np.linalg.norm(unit - unit[chosen[-1]], axis=1))
        return points[chosen]

    def at_bound(self, values: Array) -> NDArray[np.bool_]:
        """Mark the parameters that lie on an end of their range."""
        return np.abs(self.to_unit(values) - 0.5) >= 0.5 - 1e-12

    def _clipped(self, values: Array) -> Array:
        return np.minimum(np.maximum(values, self.lower), self.upper)  # much quicker than np.clip when short
