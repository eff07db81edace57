"""A mixture of bent Student distributions, from which moves are proposed.

A component has *white* coordinates, in which it is round. The first few run along its ridge, and a quadratic
in those is added to the others, so that it follows the bend. That is a triangular map (Parno and Marzouk
2018), whose Jacobian is constant.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from identiflow.engine.jit import Array

MOST_AXES = 14  # along a ridge; the terms of a quadratic grow with the square of this
_FIRST, _SECOND = np.tril_indices(MOST_AXES + 1)  # the two factors of each term
_REACH = 5.0  # standard deviations, beyond which a bend is not continued


def term_count(axes: int) -> int:
    """Count the terms of a quadratic in this many variables."""
    return (axes + 1) * (axes + 2) // 2


def terms(white: Array, count: int) -> Array:
    """Give the first `count` monomials up to degree two, which bring in one variable after another.

    The variables, and then the terms, lie along the last axis but one.
    """
    used = np.clip(white[..., : _FIRST[count - 1], :], -_REACH, _REACH)
    factors = np.concatenate([np.ones_like(white[..., :1, :]), used], axis=-2)
    return factors.take(_FIRST[:count], axis=-2) * factors.take(_SECOND[:count], axis=-2)


@dataclass(frozen=True)
class Component:
    """position = centre + axes @ (white + bends @ terms(white)). `bends` has no columns if it is straight."""

    weight: float
    centre: Array
    axes: Array
    bends: Array


@dataclass(frozen=True)
class Mixture:
    """Components side by side, so that every array has them on its first axis."""

    weights: Array
    centres: Array
    axes: Array
    bends: Array  # of the first few components; the rest are straight

    @classmethod
    def of(cls, components: Sequence[Component]) -> Self:
        """Stack components, and scale their weights to add up to 1."""
        components = sorted(components, key=lambda each: not each.bends.size)
        bent = [each.bends for each in components if each.bends.size]
        weights, centres = np.array([c.weight for c in components]), np.array([c.centre for c in components])
        bends = np.zeros((len(bent), centres.shape[1], max((each.shape[1] for each in bent), default=0)))
        for padded, each in zip(bends, bent, strict=True):
            padded[:, : each.shape[1]] = each
        return cls(weights / weights.sum(), centres, np.array([c.axes for c in components]), bends)

    @property
    def freedom(self) -> float:
        """The degrees of freedom. They grow with the dimension, or most draws would miss the bulk."""
        return 5.0 + self.centres.shape[1]

    def to_white(self, points: Array) -> Array:
        """Give the white coordinates of rows of positions, by component, coordinate and point."""
        white = self._inverses @ (points.T - self.centres[..., None])
        if bent := len(self.bends):
            white[:bent] -= self.bends @ terms(white[:bent], self.bends.shape[-1])
        return white

    def from_white(self, white: Array, components: np.ndarray) -> Array:
        """Give the position of each row of white coordinates in its own component."""
        bent, straight = np.flatnonzero(components < len(self.bends)), white.copy()
        if len(bent):
            offsets = self.bends @ terms(white[bent].T, self.bends.shape[-1])
            straight[bent] += offsets[components[bent], :, np.arange(len(bent))]
        return self.centres[components] + (self.axes[components] @ straight[..., None])[..., 0]

    def memberships(self, white: Array) -> tuple[Array, Array]:
        """Give each point's log density up to a constant, and each component's (rows) share in it."""
        power = (self.freedom + self.centres.shape[1]) / 2
        parts = self._heights - power * np.log(self.freedom + np.einsum("kdn,kdn->kn", white, white))
        highest = parts.max(axis=0)
        shares = np.exp(parts - highest)
        total = shares.sum(axis=0)
        return highest + np.log(total), shares / total

    def log_density(self, points: Array) -> Array:
        """Give the log density of each row, up to a constant that depends only on the dimension."""
        return self.memberships(self.to_white(points))[0]

    @cached_property
    def _inverses(self) -> Array:
        return np.linalg.inv(self.axes).astype(float)

    @cached_property
    def _heights(self) -> Array:
        return (np.log(self.weights) - np.linalg.slogdet(self.axes)[1])[:, None]
