"""The time of a switch or an event that is estimated, and so makes the objective only piecewise smooth."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from identiflow.engine.jit import Array
from identiflow.engine.quantities import Quantity
from identiflow.engine.scale import SearchScale

_CLOSE = 0.02  # to an edge, as a share of the spacing of the edges there


@dataclass(frozen=True)
class MovingTime:
    """A time that depends on some parameters (by position).

    The objective has a kink wherever it passes one of `edges`, the times of the data; or it `jumps` there.
    """

    time: Quantity
    parameters: list[int]
    edges: Array
    jumps: bool

    def at(self, point: Array) -> float:
        """Give the time at a point."""
        return float(self.time.evaluate(point[np.newaxis], np.zeros((1, len(point))))[0][0])

    def spacing_if_at_edge(self, point: Array) -> float | None:
        """Give the distance between the two nearest edges, if the time is close to one of them."""
        distances = np.sort(np.abs(self.edges - self.at(point)))
        spacing = float(distances[:2].sum()) if len(distances) > 1 else 1.0
        return spacing if distances[0] < _CLOSE * spacing else None

    def hops(self, point: Array, parameter: int, scale: SearchScale) -> Iterator[Array]:
        """Move one parameter so that the time lies just beyond the edge on either side, where it can."""
        position, direction = np.searchsorted(self.edges, self.at(point)), np.eye(len(point))[[parameter]]
        margin = 0.5 * _CLOSE * np.diff(self.edges).min(initial=1.0)
        before, after = self.edges[:position][-1:] - margin, self.edges[position:][:1] + margin
        for target in (*before, *after):
            moved = point.copy()
            for _ in range(8):  # Newton's method, which needs one step unless the time is nonlinear
                (time,), (slope,) = self.time.evaluate(moved[np.newaxis], direction)
                if abs(time - target) < 0.5 * margin:
                    yield moved
                    break
                moved[parameter] += (target - time) / (slope or np.nan)
                moved = np.clip(moved, scale.lower, scale.upper)
