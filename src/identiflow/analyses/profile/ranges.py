"""Whether an interval owes its limits to the data, or to the ranges of the other parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from identiflow.analyses.profile.axis import Axis, ProfilePoint
from identiflow.analyses.profile.reading import moves_far
from identiflow.analyses.profile.walk import Limit, Walker
from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_FIRST_FACTOR = 3.0  # by which every range is widened at each end
_LATER_FACTOR = 30.0  # by which a range is widened again while a limit still rests on it
_ROUNDS = 5
_NOTICEABLE = 0.02  # the fall in −2 log L at a limit which shows that a range was in the way


def widened(problem: Problem, factors: Mapping[str, float] | None = None) -> Problem:
    """Return the problem with the named ranges widened by these factors at each end; by default all by 3.

    No end passes 0, which is taken to be a natural limit and not a chosen one.
    """
    factors = dict.fromkeys(problem.names, _FIRST_FACTOR) if factors is None else factors
    ranges = {}
    for name, lower, upper in zip(problem.names, problem.scale.lower, problem.scale.upper, strict=True):
        factor = factors.get(name, 1.0)
        ranges[name] = (
            lower / factor if lower > 0 else lower * factor,
            upper * factor if upper > 0 else upper / factor,
        )
    return problem.with_ranges(ranges)


@dataclass(frozen=True)
class _Refitted:
    """A problem with wider ranges, and its best fit."""

    problem: Problem
    best: LocalFit

    @classmethod
    def of(cls, problem: Problem, start: Array) -> Self:
        return cls(problem, problem.fitter.fit(problem.likelihood, start, far=False))


@dataclass(frozen=True)
class RangeTest:
    """Finds the intervals of a problem again with wider ranges, wherever a range is in the way of a limit."""

    problem: Problem
    best: Array
    optimum: float  # −2 log L at `best`
    rise: float  # of −2 log L, which ends an interval

    def columns(self, name: str, axis: Axis, ends: Sequence[Limit]) -> dict[str, Any]:
        """Return `held_by`, `relaxed_lower` and `relaxed_upper` for the interval with these outer ends.

        Nothing is returned if no range is in the way. The relaxed limits are left out if the interval is
        open anyway, or if the model could not be followed beyond the ranges.
        """
        limits = [end.point for end in ends if end.end == "crossing"]
        if not limits or not (held_by := self._in_the_way(name, axis, limits)):
            return {}
        relaxed = self._relaxed(axis, limits) if len(limits) == 2 else None
        values = {"relaxed_lower": relaxed[0], "relaxed_upper": relaxed[1]} if relaxed else {}
        return {"held_by": " ".join(held_by)} | values

    @cached_property
    def _first(self) -> _Refitted:
        return _Refitted.of(widened(self.problem), self.best)

    def _in_the_way(self, name: str, axis: Axis, limits: Sequence[ProfilePoint]) -> list[str]:
        """The other parameters that are on a bound at a limit, or leave their range there when they may."""
        scale, points = self.problem.scale, [limit.fit.estimates for limit in limits]
        if held := [other for other in _on_bounds(self.problem, points) if other != name]:
            return held
        # Within a very narrow range a parameter gains too little for the optimiser to take it to the bound.
        wider = axis.within(self._first.problem)
        left = np.zeros(len(self.best), dtype=bool)
        for point in points:
            fit = wider.fit_at(wider.position(point), point, _distance(wider, points)).fit
            if fit.objective < self.optimum + self.rise - _NOTICEABLE:
                left |= (fit.estimates < scale.lower) | (fit.estimates > scale.upper)
        return [other for other, out in zip(self.problem.names, left, strict=True) if out and other != name]

    def _relaxed(self, axis: Axis, limits: Sequence[ProfilePoint]) -> tuple[float, float] | None:
        """Widen until no limit rests on a range, or the interval has changed too much to be the data's."""
        given = span = axis.value(limits[0]), axis.value(limits[1])
        stage, points = self._first, [limit.fit.estimates for limit in limits]
        for _ in range(_ROUNDS):
            wider = axis.within(stage.problem)
            if not (ends := self._outer_ends(stage, wider, points)):
                return None
            span = min(span[0], wider.value(ends[0].point)), max(span[1], wider.value(ends[1].point))
            if moves_far(given, span):
                break
            if any(end.end == "failed" for end in ends):
                return None
            points = [end.point.fit.estimates for end in ends]
            if not (pressed := _on_bounds(stage.problem, points)):
                break
            further = widened(stage.problem, dict.fromkeys(pressed, _LATER_FACTOR))
            stage = _Refitted.of(further, stage.best.estimates)
        return span

    def _outer_ends(self, stage: _Refitted, axis: Axis, earlier: Sequence[Array]) -> list[Limit]:
        """Walk from the best fit, and from any earlier limit that it misses, as in another valley."""
        level = stage.best.objective + self.rise
        walker = Walker(axis, stage.problem.scale, stage.best.objective, [level])
        seed = ProfilePoint(axis.position(stage.best.estimates), stage.best)
        if not math.isfinite(seed.x + seed.objective):
            return []
        branches = [walker.branch(seed)]
        for point in earlier:
            if all(branch.objective_at(axis.position(point)) > level + _NOTICEABLE for branch in branches):
                seed = axis.fit_at(axis.position(point), point, _distance(axis, earlier))
                if math.isfinite(seed.x) and seed.objective < level:
                    branches.append(walker.branch(seed))
        lowers, uppers = zip(*(each for branch in branches for each in branch.segments(level)), strict=True)
        return [max(lowers, key=lambda end: end.reach(-1)), max(uppers, key=lambda end: end.reach(+1))]


def _distance(axis: Axis, limits: Sequence[Array]) -> float:
    """How closely a computed quantity is to be held at one of these limits."""
    return 0.02 * abs(axis.position(limits[-1]) - axis.position(limits[0])) or 1e-3


def _on_bounds(problem: Problem, points: Sequence[Array]) -> list[str]:
    """The parameters that lie on a bound other than 0 at any of these points."""
    values = np.array(points)
    held = (problem.scale.at_bound(values) & (values != 0)).any(axis=0)
    return [name for name, is_held in zip(problem.names, held, strict=True) if is_held]
