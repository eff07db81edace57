"""Local identifiability: the rank of the outputs' Taylor coefficients at a random point (Sedoglavic 2002).

Gradients are by the logarithms of the unknowns, so a scaling symmetry is a constant direction.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Arithmetic, Modular, Number, Reals, UndecidedError
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.scaling import find_scalings
from identiflow.symbolic.switches import smooth_phases
from identiflow.symbolic.system import ObservedSystem, is_piecewise_rational
from identiflow.symbolic.taylor import Expansion, Program

Verdict = Literal["identifiable", "nonidentifiable", "undetermined"]

ATTEMPTS = 4  # a random point can lie outside the domain of a root, or on a pole


@dataclass(frozen=True)
class Point:
    """A value for each unknown, and for each quantity that is known without a value being given."""

    system: ObservedSystem
    arithmetic: Arithmetic
    values: Mapping[sympy.Symbol, Number]

    @classmethod
    def draw(cls, system: ObservedSystem, arithmetic: Arithmetic, rng: np.random.Generator) -> "Point":
        return cls(system, arithmetic, {s: arithmetic.draw(rng, *each) for s, each in system.limits.items()})

    def seeds(self, width: int) -> dict[sympy.Symbol, np.ndarray]:
        """Jets with a column for each of the first `width` unknowns, and empty columns beyond them."""
        seeds: dict[sympy.Symbol, np.ndarray] = {
            symbol: np.zeros(1 + width, self.arithmetic.dtype) for symbol in self.values
        }
        for symbol, value in self.values.items():
            seeds[symbol][0] = value
        for column, symbol in enumerate(self.system.unknowns[:width], start=1):
            seeds[symbol][column] = self.values[symbol]
        return seeds

    def jets(self, functions: Sequence[sympy.Expr]) -> np.ndarray:
        """The value and gradient of each function of the unknowns."""
        width = len(self.system.unknowns)
        return Expansion(Program(functions), self.arithmetic, self.seeds(width), width).outputs


class Phase:
    """A smooth system, compiled once for expansion at any point."""

    def __init__(self, system: ObservedSystem) -> None:
        self.system = system
        self.program = Program(system.outputs, system.rates)
        self._initial = Program(system.initial.values())

    def expand(self, point: Point, width: int, shifts: Sequence[Number] | None = None) -> Expansion:
        """With room in `width`, the last columns are gradients by the initial states themselves."""
        seeds = point.seeds(width)
        initial = Expansion(self._initial, point.arithmetic, seeds, width).outputs
        if (states := len(initial)) and width == len(self.system.unknowns) + states:
            initial[range(states), range(-states, 0)] = 1
        if shifts is not None:
            initial[:, 0] = point.arithmetic.reduce(initial[:, 0] + shifts)
        seeds |= dict(zip(self.system.initial, initial, strict=True))
        return Expansion(self.program, point.arithmetic, seeds, width)


@dataclass(frozen=True)
class Probe:
    """What the outputs reveal near one point."""

    point: Point
    seen: RowSpace  # the gradients of functions that are certainly identifiable
    symmetries: np.ndarray  # directions that are certainly not seen
    order: int = 0  # of the last coefficient that added to the rank
    cause: str | None = None  # why `seen` may not be all there is
    checked_to: int | None = None  # the order at which the search ended, if no proof ended it

    @cached_property
    def blind(self) -> np.ndarray:
        """A basis of the directions that are known to leave the outputs unchanged."""
        return self.symmetries if self.cause else self.seen.kernel()

    def slopes(self, gradients: np.ndarray) -> np.ndarray:
        """For each blind direction, a row of the functions' derivatives along it."""
        reduce = self.point.arithmetic.reduce
        return reduce(reduce(self.blind[:, None, :] * gradients).sum(axis=2))

    def verdicts(self, functions: Sequence[sympy.Expr]) -> list[Verdict]:
        gradients = self.point.jets(functions)[:, 1:]
        moved = [self.point.arithmetic.pivot(column) is not None for column in self.slopes(gradients).T]
        return [
            "nonidentifiable"
            if moves
            else "undetermined"
            if self.cause and row not in self.seen
            else "identifiable"
            for row, moves in zip(gradients, moved, strict=True)
        ]


class RankTest:
    def __init__(self, system: ObservedSystem) -> None:
        self.system = system
        self.scalings = find_scalings(system)

    @cached_property
    def _phases_by_time(self) -> dict[sympy.Expr, Phase]:
        return {time: Phase(phase) for time, phase in smooth_phases(self.system).items()}

    @property
    def phases(self) -> list[Phase]:
        return list(self._phases_by_time.values())

    def arithmetic(self, rng: np.random.Generator) -> Arithmetic:
        return Modular(rng) if is_piecewise_rational(self.system) else Reals()

    def probe(self, arithmetic: Arithmetic, rng: np.random.Generator, rank: int | None = None) -> Probe:
        """The test at one random point. Knowing the `rank` saves proving that it can rise no further."""
        unknowns = self.system.unknowns
        powers = [
            [arithmetic.number(s.unknowns.get(symbol, 0)) for symbol in unknowns] for s in self.scalings
        ]
        symmetries: np.ndarray = np.array(powers, arithmetic.dtype).reshape(len(powers), len(unknowns))
        ceiling = len(unknowns) - len(powers) if rank is None else rank
        for _ in range(ATTEMPTS):
            probe = Probe(
                Point.draw(self.system, arithmetic, rng), RowSpace(arithmetic, len(unknowns)), symmetries
            )
            try:
                return self._through_phases(probe, ceiling, rng)
            except ZeroDivisionError:
                cause = "the model divides by zero at its initial values"
            except UndecidedError as error:
                cause = str(error)
            if probe.seen.rank > len(self.system.revealed):
                break  # the series did start, so another point would fare no better
        return replace(probe, cause=cause)

    def _through_phases(self, probe: Probe, ceiling: int, rng: np.random.Generator) -> Probe:
        """Later phases start from states that no series gives. Shrinking the earlier ones to an instant
        cannot raise the rank, so a rank that still meets the ceiling is that for phases of generic length."""
        first, *later = self.phases
        point = probe.point
        probe.seen.extend(point.jets(first.system.revealed)[:, 1:])
        order, checked_to = _saturate(probe.seen, first, point, ceiling, rng)
        if not later:
            return replace(probe, order=order, checked_to=checked_to)
        seen = RowSpace(point.arithmetic, len(self.system.unknowns), probe.seen.rows)
        for (_, before), (time, after) in pairwise(self._phases_by_time.items()):
            if time.free_symbols and not _switch_shows(before, after, point):
                raise UndecidedError(f"the switch at time {time} may not show in the observations")
            seen.extend(point.jets([time])[:, 1:])
            _saturate(seen, after, point, ceiling, rng)
        if seen.rank < ceiling:
            raise UndecidedError("the test cannot follow the states through a step, pulse, min or max")
        return replace(probe, seen=seen)


def _saturate(
    seen: RowSpace, phase: Phase, point: Point, ceiling: int, rng: np.random.Generator
) -> tuple[int, int | None]:
    """Add gradients to `seen` until no more can come; gives a Probe's `order` and `checked_to`.

    From special initial values the rank can stall and rise again. It cannot once the rank by unknowns and
    initial states together is that of a generic point, as all later coefficients are then functions of the
    earlier ones nearby (the constant rank theorem). A solution that stays among special points never gets
    there; its search ends long after the last change in a rank or in which series are still zero.
    """
    count = len(phase.system.unknowns)
    width = count + len(phase.system.rates)
    expansion, extended = phase.expand(point, width), RowSpace(point.arithmetic, width)
    generic, last_rise, last_change = None, 0, 0
    for rows in _gradients(expansion):
        if seen.extend(rows[:, :count]):
            last_rise = expansion.order
        if seen.rank >= ceiling:
            break
        if extended.extend(rows):
            last_change = expansion.order
            continue
        generic = _generic_rank(phase, point, width, rng) if generic is None else generic
        if extended.rank >= generic:
            break
        if expansion.order > 2 * max(last_change, expansion.last_waking) + width:
            return last_rise, expansion.order
    return last_rise, None


def _generic_rank(phase: Phase, point: Point, width: int, rng: np.random.Generator) -> int:
    """From generic states, the first order that adds nothing is the last (Hermann and Krener 1977)."""
    shifts = [point.arithmetic.draw(rng, 0.001, 0.01) for _ in phase.system.rates]
    span, gradients = RowSpace(point.arithmetic, width), _gradients(phase.expand(point, width, shifts))
    while span.extend(next(gradients)):
        pass
    return span.rank


def _gradients(expansion: Expansion) -> Iterator[np.ndarray]:
    """The outputs' gradients order by order, scaled so that rounding errors keep one size."""
    arithmetic, size = expansion.arithmetic, 1
    while True:
        size = max(size, arithmetic.magnitude(expansion.series[expansion.order]))
        yield expansion.outputs[:, 1:] * arithmetic.inverse(size)
        expansion.advance()


def _switch_shows(before: Phase, after: Phase, point: Point) -> bool:
    """Whether some output has a kink at the switch, which then gives away its time."""
    continued, switched = before.expand(point, 0), after.expand(point, 0)
    for _ in range(len(after.system.rates) + 2):
        jump = point.arithmetic.reduce(switched.outputs[:, 0] - continued.outputs[:, 0])
        if point.arithmetic.pivot(jump) is not None:
            return True
        continued.advance()
        switched.advance()
    return False
