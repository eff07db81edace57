"""Holding one quantity at a value while the parameters are fitted again."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.engine.quantities import Quantity
from identiflow.engine.search import Penalty
from identiflow.engine.solver import RTOL
from identiflow.problem.problem import Problem

_TOLERANCE = 1e-4  # of −2 log L, which is to be compared with thresholds of 3.84 and more
_STIFFNESS = 100.0  # the penalty for missing a target by the whole distance asked


@dataclass(frozen=True)
class ProfilePoint:
    """The best fit with the profiled quantity held at one place."""

    x: float  # the quantity, on its axis
    fit: LocalFit

    @property
    def objective(self) -> float:
        """The fit's −2 log L."""
        return self.fit.objective


def sufficient_rtol(problem: Problem, best: Array) -> float:
    """Find the loosest solver tolerance whose error at the best fit is negligible beside the noise."""
    exact = problem.predict(best)
    objective, scatter = problem.objective(best, exact), problem.scatter(best)
    for rtol in (1e-4, 1e-5, 1e-6):
        rough = problem.solver.solve(best, rtol)[0][0]
        errors = [
            scatter[name].residuals(exact[rows], rough[rows])
            for name, rows in problem.observations.slices.items()
        ]
        if (
            np.linalg.norm(np.concatenate(errors)) < 2 * _TOLERANCE
            and abs(problem.objective(best, rough) - objective) < 2 * _TOLERANCE
        ):
            return rtol
    return RTOL


class Axis(Protocol):
    """A quantity on the scale along which it is profiled."""

    lower: float
    upper: float
    rtol: float

    def within(self, problem: Problem) -> "Axis":
        """Return the axis of the same quantity in a problem that differs only in its ranges or its data."""

    def position(self, point: Array) -> float:
        """Return the quantity's place on this axis at a point of the parameters."""

    def length(self, point: Array, change: float) -> float:
        """Return how far along the axis a small change of the quantity takes it from this point."""

    def is_defined(self, point: Array) -> bool:
        """Say whether the quantity has a value at a point of the parameters."""

    def value(self, point: ProfilePoint) -> float:
        """Return the quantity in its own units at a point of its profile."""

    def longest_step(self, travelled: float) -> float:
        """Return the longest step that a walk may take, once it has travelled this far along the axis."""

    def fit_at(
        self, x: float, start: Array, distance: float, far: bool = False, tolerance: float = _TOLERANCE
    ) -> ProfilePoint:
        """Fit from `start` with the quantity held at x, or within a small share of `distance` from it.

        A `far` start is a distant one. The fit ends once it can gain less than `tolerance` in −2 log L.
        """

    def is_cornered(self, point: Array, outwards: int, stuck: bool = False) -> bool:
        """Say whether the ranges keep the quantity from moving up (`outwards` is 1) or down (−1).

        If the walk is `stuck`, it is enough that they nearly do.
        """


class ParameterAxis(Axis):
    """An estimated parameter, held exactly at a place on its search scale."""

    def __init__(self, problem: Problem, name: str, rtol: float) -> None:
        self.problem, self.index, self.rtol = problem, problem.names.index(name), rtol
        self.lower, self.upper = self.position(problem.scale.lower), self.position(problem.scale.upper)

    def within(self, problem: Problem) -> "ParameterAxis":
        return ParameterAxis(problem, problem.names[self.index], self.rtol)

    def position(self, point: Array) -> float:
        return float(self.problem.scale.to_search(point)[self.index])

    def length(self, point: Array, change: float) -> float:
        return change / float(self.problem.scale.stretch(point)[self.index])

    def is_defined(self, point: Array) -> bool:
        return True

    def value(self, point: ProfilePoint) -> float:
        return float(point.fit.estimates[self.index])

    def longest_step(self, travelled: float) -> float:
        return (self.upper - self.lower) / 12

    def fit_at(
        self, x: float, start: Array, distance: float, far: bool = False, tolerance: float = _TOLERANCE
    ) -> ProfilePoint:
        problem = self.problem
        return ProfilePoint(
            x,
            problem.fitter.fit(
                problem.likelihood,
                start,
                far=far,
                hold=(self.index, x),
                rtol=self.rtol,
                tolerance=tolerance,
            ),
        )

    def is_cornered(self, point: Array, outwards: int, stuck: bool = False) -> bool:
        return self.position(point) == (self.upper if outwards > 0 else self.lower)


class ComputedAxis(Axis):
    """A function of the parameters, held by a quadratic penalty.

    The penalised optimum misses its target a little, but it is exactly the best fit at the value that it does
    reach, which is the one recorded. The scale, asinh(value/unit), is logarithmic yet passes through 0.
    """

    upper = math.asinh(1e12)  # a quantity that grows this far has no limit
    lower = -upper

    def __init__(
        self, problem: Problem, quantity: Quantity, typical: float, nonnegative: bool, rtol: float
    ) -> None:
        self.problem, self.quantity, self.nonnegative = problem, quantity, nonnegative
        self.unit, self.rtol = 1e-3 * typical, rtol

    def within(self, problem: Problem) -> "ComputedAxis":
        return ComputedAxis(problem, self.quantity, 1e3 * self.unit, self.nonnegative, self.rtol)

    def position(self, point: Array) -> float:
        value = self.quantity.evaluate(point[np.newaxis], np.zeros((1, len(point))))[0][0]
        return float(np.clip(math.asinh(value / self.unit), self.lower, self.upper))

    def length(self, point: Array, change: float) -> float:
        return change / (self.unit * math.cosh(self.position(point)))

    def is_defined(self, point: Array) -> bool:
        return math.isfinite(self.position(point))

    def value(self, point: ProfilePoint) -> float:
        return (
            math.copysign(math.inf, point.x) if abs(point.x) >= self.upper else self.unit * math.sinh(point.x)
        )

    def longest_step(self, travelled: float) -> float:
        return min(max(0.15, travelled / 3), 2.0)

    def fit_at(
        self, x: float, start: Array, distance: float, far: bool = False, tolerance: float = _TOLERANCE
    ) -> ProfilePoint:
        problem = self.problem
        slack = self.unit * math.cosh(x) * min(max(distance, 1e-6), 1.0)
        beyond = 1.1 if abs(x) >= self.upper else 1.0  # so that the axis' end is reached despite the miss
        penalty = Penalty(self.quantity.kernel, beyond * self.unit * math.sinh(x), _STIFFNESS / slack**2)
        fit = problem.fitter.fit(
            problem.likelihood, start, far=far, penalty=penalty, rtol=self.rtol, tolerance=tolerance
        )
        return ProfilePoint(self.position(fit.estimates), fit)

    def is_cornered(self, point: Array, outwards: int, stuck: bool = False) -> bool:
        x = self.position(point)
        if abs(x) >= self.upper:
            return True
        # 0 is approached ever more slowly, often with an infinite slope, so within a unit of it will do.
        if abs(math.sinh(x)) < 1 and (stuck or (self.nonnegative and outwards < 0)):
            return True
        return self._headroom(point, outwards) <= (1e-3 if stuck else 1e-8) * self.unit * math.cosh(x)

    def _headroom(self, point: Array, outwards: int) -> float:
        """How far the ranges would let the quantity move, if it were linear."""
        scale = self.problem.scale
        _, slopes = self.quantity.evaluate(np.tile(point, (len(point), 1)), np.diag(scale.stretch(point)))
        unit = scale.to_unit(point)
        return float(np.abs(slopes) @ (np.where(outwards * slopes > 0, 1 - unit, unit) * scale.widths))


def axis_of(problem: Problem, name: str, values: Array, rtol: float) -> Axis:
    """Make the axis of the quantity `name`. Its `values` at some good fits give it a typical size."""
    if name in problem.names:
        return ParameterAxis(problem, name, rtol)
    centre = problem.quantities(problem.scale.from_unit(np.full(len(problem.names), 0.5)))[name]
    typical = next((abs(value) for value in (*values, *centre) if 1e-30 < abs(value) < np.inf), 1.0)
    return ComputedAxis(problem, problem.computed[name], typical, problem.is_reproduction_number(name), rtol)
