"""One branch of a profile likelihood: a walk in both directions from a good fit (Raue et al. 2009).

Steps adapt so that the square root of the excess of −2 log L, which is linear for a regular problem, rises
evenly. Every point is a real fit, so a branch can lie above the true profile but never below it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from identiflow.analyses.profile.axis import Axis, ProfilePoint
from identiflow.engine.jit import Array
from identiflow.engine.scale import SearchScale

End = Literal["crossing", "range", "failed"]

_RISE = 0.45  # aimed at in each step
_SHORTEST_STEP = 1e-9
_OVERSHOOTS = 3  # after this many steps that rose too far, the cause may be the fits and not the profile
_MOST_FITS = 300  # in each direction
_ON_THRESHOLD = 2e-3  # of −2 log L


@dataclass(frozen=True)
class Limit:
    """One end of an interval, and whether the data, a range or a failure ended it."""

    point: ProfilePoint
    end: End

    def reach(self, outwards: int) -> tuple[float, bool]:
        """Return a key that sorts limits by how far out they lie. At a tie, a range's end is the farther."""
        return outwards * self.point.x, self.end == "range"


@dataclass(frozen=True)
class Branch:
    """The fits of one walk, along one valley of the likelihood."""

    points: tuple[ProfilePoint, ...]  # by increasing x
    ends: tuple[End, End]  # why the walk stopped, below and above

    def segments(self, threshold: float) -> Iterator[tuple[Limit, Limit]]:
        """Yield the lower and upper limit of each stretch on which −2 log L stays within the threshold."""
        points = self.points
        runs = groupby(range(len(points)), key=lambda i: points[i].objective <= threshold + _ON_THRESHOLD)
        for inside, run in runs:
            if inside:
                indices = list(run)
                first, last = indices[0], indices[-1]
                yield self._limit(first, first - 1, self.ends[0]), self._limit(last, last + 1, self.ends[1])

    def objective_at(self, x: float) -> float:
        """Interpolate −2 log L at a place on the axis. It is infinite beyond the ends of the branch."""
        return float(np.interp(x, *self._curve, left=np.inf, right=np.inf))

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        places, objectives = np.transpose([(point.x, point.objective) for point in self.points]).copy()
        return places, objectives

    def _limit(self, inner: int, outer: int, end_of_walk: End) -> Limit:
        if not 0 <= outer < len(self.points):
            return Limit(self.points[inner], end_of_walk)
        # An optimiser that gave up makes a rise that the likelihood does not have.
        converged = self.points[inner].fit.status == self.points[outer].fit.status == "converged"
        return Limit(self.points[inner], "crossing" if converged else "failed")


@dataclass(frozen=True)
class Walker:
    """Walks along an axis until −2 log L passes the highest threshold, and finds where it crosses each."""

    axis: Axis
    scale: SearchScale
    optimum: float
    thresholds: Sequence[float]  # values of −2 log L

    def branch(self, seed: ProfilePoint) -> Branch:
        """Walk in both directions from a good fit."""
        (below, lower_end), (above, upper_end) = self._walk(seed, -1), self._walk(seed, +1)
        points = [*below[:0:-1], *above]
        for threshold in self.thresholds:
            points = self._with_crossings(points, threshold)
        return Branch(tuple(points), (lower_end, upper_end))

    def farthest(self, seed: ProfilePoint, outwards: int) -> ProfilePoint | None:
        """Walk in one direction, and return the last point that lies within the highest threshold."""
        threshold = max(self.thresholds)
        path = self._with_crossings(self._walk(seed, outwards)[0], threshold)
        inside = (point for point in path if point.objective <= threshold + _ON_THRESHOLD)
        return max(inside, key=lambda point: outwards * point.x, default=None)

    def _height(self, objective: float) -> float:
        return math.copysign(math.sqrt(abs(objective - self.optimum)), objective - self.optimum)

    def _walk(self, seed: ProfilePoint, outwards: int) -> tuple[list[ProfilePoint], End]:
        axis, path = self.axis, [seed]
        step, overshoots = 0.2 * axis.longest_step(0.0), 0
        for _ in range(_MOST_FITS):
            here = path[-1]
            if here.objective > max(self.thresholds) + 10 * _ON_THRESHOLD:
                return path, "crossing"
            if axis.is_cornered(here.fit.estimates, outwards):
                return path, "range"
            if step < _SHORTEST_STEP:
                break
            x = min(max(here.x + outwards * step, axis.lower), axis.upper)
            step = abs(x - here.x)
            there = axis.fit_at(x, self._on_line(here, path[max(len(path) - 2, 0)], x), step)
            if not (math.isfinite(there.objective) and outwards * (there.x - here.x) > 1e-3 * step):
                step /= 4
                continue
            allowed = _RISE * max(1.0, self._height(here.objective) / 2.5)
            if self._rise(here, there) > 2 * allowed and overshoots >= _OVERSHOOTS:
                there = self._cautiously(here, x) or there
            rise = self._rise(here, there)
            if rise > 2 * allowed and step > 100 * _SHORTEST_STEP:
                overshoots += 1
                step *= max(allowed / rise, 0.1)
                continue
            path.append(there)
            step = min(step * allowed / max(rise, allowed / 3), axis.longest_step(abs(there.x - seed.x)))
        return path, "range" if axis.is_cornered(path[-1].fit.estimates, outwards, stuck=True) else "failed"

    def _rise(self, here: ProfilePoint, there: ProfilePoint) -> float:
        # Near the optimum, the square root would magnify the optimiser's tolerance into a rise.
        return self._height(there.objective) - max(self._height(here.objective), 0.05)

    def _cautiously(self, here: ProfilePoint, x: float) -> ProfilePoint | None:
        """The fit at x without extrapolation, and with a penalty too weak to pay for a change of valley."""
        step = abs(x - here.x)
        there = self.axis.fit_at(x, here.fit.estimates, 10 * step)
        return there if math.isfinite(there.objective) and abs(there.x - x) < step / 2 else None

    def _on_line(self, a: ProfilePoint, b: ProfilePoint, x: float) -> Array:
        """A start for the fit at x, on the line through two others."""
        along = (x - a.x) / (b.x - a.x) if b.x != a.x else 0.0
        start = self.scale.between(a.fit.estimates, b.fit.estimates, max(along, -4.0))
        return start if self.axis.is_defined(start) else a.fit.estimates

    def _with_crossings(self, points: list[ProfilePoint], threshold: float) -> list[ProfilePoint]:
        refined = list(points)
        for i, pair in enumerate(pairwise(points)):
            inner, outer = sorted(pair, key=lambda point: point.objective)
            if inner.objective < threshold - _ON_THRESHOLD and outer.objective > threshold + _ON_THRESHOLD:
                beside = [*points[i - 1 : i], *points[i + 2 : i + 3]]
                refined += self._crossing(inner, outer, beside, threshold)
        return sorted(refined, key=lambda point: point.x)

    def _crossing(
        self, inner: ProfilePoint, outer: ProfilePoint, beside: Sequence[ProfilePoint], threshold: float
    ) -> list[ProfilePoint]:
        """The point on the threshold, by inverse interpolation; or the two sides of a jump over it."""
        width, given = abs(outer.x - inner.x), (inner, outer)
        for attempt in range(40):
            x = self._place_of(threshold, [inner, outer, *(() if attempt else beside)])
            if not min(inner.x, outer.x) < x < max(inner.x, outer.x) or (attempt >= 4 and attempt % 2 == 0):
                x = (inner.x + outer.x) / 2
            start = self._on_line(inner, outer, x) if attempt < 4 else inner.fit.estimates
            point = self.axis.fit_at(x, start, 0.1 * width)
            if abs(point.objective - threshold) <= _ON_THRESHOLD:
                return [point]
            if not (
                math.isfinite(point.objective) and min(inner.x, outer.x) < point.x < max(inner.x, outer.x)
            ):
                break
            inner, outer = (point, outer) if point.objective < threshold else (inner, point)
            if abs(outer.x - inner.x) < 1e-4 * width:
                break
        return [point for point in (inner, outer) if not any(point is known for known in given)]

    def _place_of(self, objective: float, near: Sequence[ProfilePoint]) -> float:
        """By Lagrange's polynomial through the places of these points, as a function of their heights."""
        target, places = self._height(objective), {self._height(point.objective): point.x for point in near}
        return sum(
            x * math.prod((target - other) / (height - other) for other in places if other != height)
            for height, x in places.items()
        )
