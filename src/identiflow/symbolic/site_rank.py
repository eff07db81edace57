"""What the observations of one site reveal near a point, bounded from below and from above.

A run without switches is settled by its Taylor series alone. After a switch, the states are at values that
no series gives. Shrinking the earlier segments to an instant cannot raise the rank, so that gives a lower
bound for segments of generic length, and the symmetries of the equations give an upper one. Only where the
two meet is the span itself known: one of lower rank may hold a gradient that the true span does not.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy

from identiflow.prose import listed
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.phase import Phase, Point
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.saturation import gather, saturate
from identiflow.symbolic.scaling import find_scalings
from identiflow.symbolic.steady_state import SteadyState
from identiflow.symbolic.symmetries import Symmetries
from identiflow.symbolic.system import ObservedSystem, Unknowns
from identiflow.symbolic.taylor import TaylorProgram
from identiflow.symbolic.terms import SWITCHES, nodes_in, symbols_in
from identiflow.symbolic.timeline import Schedule, Segment, find_schedules


@dataclass(frozen=True)
class SiteRank:
    """Spans of gradients, with a column for each of `unknowns`."""

    unknowns: tuple[sympy.Symbol, ...]
    seen: RowSpace  # of the functions that are certainly identifiable from this site
    possible: RowSpace  # it holds those of all that are
    shrunk: RowSpace  # the span with all segments but the last shrunk; its rank is at most the true one
    cause: str | None = None  # why `seen` and `possible` differ, worded to follow "because"
    opening: RowSpace | None = None  # the part of `seen` that the first segment gives; None if that failed
    order: int = 0  # of the last coefficient that added to `opening`
    checked_to: int | None = None  # the order at which the search ended, if no proof ended it


class SiteTest:
    """The rank test for one site. `unknowns` are those of the study that its observations can depend on."""

    def __init__(self, system: ObservedSystem, unknowns: Unknowns) -> None:
        self.system = system.pruned()
        symbols = symbols_in(self.system.expressions)
        self.unknowns = tuple(symbol for symbol in unknowns.symbols if symbol in symbols)
        self._scalings = find_scalings([self.system], self.unknowns)
        self.schedules: list[Schedule] = []
        self.obstacle: str | None = None  # why there are no schedules
        try:
            self.schedules = find_schedules(self.system, unknowns.domain)
        except UndecidedError as error:
            self.obstacle = str(error)
        self._symmetries = [
            Symmetries(schedule, not self.system.inexact_parts) for schedule in self.schedules
        ]

    @property
    def is_smooth(self) -> bool:
        """Whether nothing switches between the initial time and the last observation."""
        return [len(schedule) for schedule in self.schedules] == [1]

    @cached_property
    def switching_unknowns(self) -> list[sympy.Symbol]:
        """The unknowns that decide when the run begins, when an event happens, or which way a switch goes."""
        deciding = [node for node in nodes_in(self.system.expressions) if type(node) in SWITCHES]
        symbols = symbols_in([*deciding, self.system.initial_time, *(j.time for j in self.system.jumps)])
        return [symbol for symbol in self.unknowns if symbol in symbols]

    def at(self, point: Point, rng: np.random.Generator, like: SiteRank | None = None) -> SiteRank:
        """Run the test. The result at another point, `like`, saves proving that the rank can rise no more."""
        point = point.by(self.unknowns)
        arithmetic, width = point.arithmetic, len(self.unknowns)
        powers = [[arithmetic.number(s.unknowns.get(x, 0)) for x in self.unknowns] for s in self._scalings]
        scalings: np.ndarray = np.array(powers, arithmetic.dtype).reshape(len(powers), width)
        if self.obstacle:
            return self._unknown(RowSpace(arithmetic, width, scalings), self.obstacle)
        rank = like.seen.rank if like and not like.cause and len(self.schedules) == 1 else None
        results = []
        for schedule, symmetries in zip(self.schedules, self._symmetries, strict=True):
            unseen = RowSpace(arithmetic, width, scalings)
            try:
                states = self._first_states(schedule, point)
            except (UndecidedError, ZeroDivisionError) as error:
                results.append(self._unknown(unseen, _cause(error)))
                continue
            if rank is None:
                with suppress(UndecidedError, ZeroDivisionError):  # the bound is then only less sharp
                    unseen.extend(symmetries.directions(point, states, rng))
            results.append(self._follow(schedule, point, states, unseen.complement(), rank, rng))
        return results[0] if len(results) == 1 else self._in_common(results)

    def _first_states(self, schedule: Schedule, point: Point) -> np.ndarray:
        first = schedule[0].as_written
        states = first.initial_states(point, len(self.unknowns))
        return SteadyState(first.system).reached_from(states, point) if self.system.settling else states

    def _unknown(self, unseen: RowSpace, cause: str) -> SiteRank:
        nothing = RowSpace(unseen.arithmetic, len(self.unknowns))
        return SiteRank(self.unknowns, nothing, unseen.complement(), nothing, cause)

    def failed_to_start(self, result: SiteRank) -> bool:
        """Tell whether the series failed at once, in which case another point may fare better."""
        return not (self.obstacle or result.opening or result.seen.rank > len(self.system.revealed))

    def _in_common(self, results: list[SiteRank]) -> SiteRank:
        """Keep as seen what every schedule sees, and as possible what any may."""
        arithmetic, width = results[0].seen.arithmetic, len(self.unknowns)
        unseen = RowSpace(arithmetic, width, (row for each in results for row in each.seen.kernel()))
        possible = RowSpace(arithmetic, width, (row for each in results for row in each.possible.rows))
        cause = next((each.cause for each in results if each.cause), None)
        if cause is None or len({each.seen.rank for each in results}) > 1:
            names = listed(map(str, self.switching_unknowns), most=4)
            cause = (
                f"the answer changes within the range of {names}, "
                "which decides what happens between the start and the last observation"
            )
        seen = unseen.complement()
        return replace(
            results[0],
            seen=seen,
            possible=possible,
            shrunk=seen,
            cause=cause if seen.rank < possible.rank else None,
        )

    def _follow(
        self,
        schedule: Schedule,
        point: Point,
        states: np.ndarray,
        possible: RowSpace,
        rank: int | None,
        rng: np.random.Generator,
    ) -> SiteRank:
        """Gather the gradients that each segment shows, until they fill the upper bound."""
        seen = RowSpace(point.arithmetic, len(self.unknowns))
        ceiling = possible.rank if rank is None else rank
        result = SiteRank(self.unknowns, seen, possible, seen)
        times: list[np.ndarray] = []  # the gradients of those at which the outputs break
        try:
            seen.extend(point.jets(schedule[0].as_written.system.revealed)[:, 1:])
            for before, segment in zip((None, *schedule), schedule, strict=False):
                if segment.sight == "glimpsed" or (before and seen.rank >= ceiling):
                    break
                states = _enter(before, segment, states, point, times)
                seen.extend(times[-1:])
                phase, order, checked_to = segment.brought_forward, 0, None
                if len(schedule) == 1:
                    order, checked_to = saturate(seen, phase, point, states, ceiling, rng)
                elif segment.sight == "seen":
                    order = gather(seen, phase, point, states, ceiling)
                if before is None:
                    result = replace(result, opening=seen.copy(), order=order, checked_to=checked_to)
        except (UndecidedError, ZeroDivisionError) as error:
            cause = _cause(error)
        else:
            if len(schedule) == 1 or seen.rank >= ceiling:
                return replace(result, possible=seen)
            cause = "the test cannot follow the states through a switch or an event"
        certain = (result.opening or seen).copy()
        certain.extend(times)
        return replace(result, seen=certain, cause=cause)


def _cause(error: Exception) -> str:
    return (
        str(error) if isinstance(error, UndecidedError) else "the model divides by zero at its initial values"
    )


def _enter(
    before: Segment | None, segment: Segment, states: np.ndarray, point: Point, times: list[np.ndarray]
) -> np.ndarray:
    """Carry the states' jets into a segment, and add its time's gradient to `times` if outputs break there.

    Gradients are taken at a fixed time. If the segment's beginning moves with an unknown, they are therefore
    moved to it along the old rates, and back along the new ones.
    """
    phase, reduce = segment.brought_forward, point.arithmetic.reduce
    delay = point.jets([segment.time])[0]
    delay[0] = 0
    moves, earlier = bool(segment.time.free_symbols), states

    def along(rates_of: Phase, jets: np.ndarray, sign: int) -> np.ndarray:
        if not moves:
            return jets
        rates = rates_of.expand(point, jets[:, :1]).series[0, list(rates_of.program.rates.values())]
        return reduce(jets + sign * reduce(rates * delay))

    if before:
        states = along(before.brought_forward, states, 1)
    for jump in (phase.system.jumps[position] for position in segment.jumps):
        if moves and symbols_in(jump.values.values()) & segment.whole.inputs.keys():
            raise UndecidedError("an event at an estimated time uses an input")
        program = TaylorProgram(jump.values.get(state, state) for state in phase.system.rates)
        states = phase.run(program, point, states).outputs
    if (
        moves
        and before
        and before.sight == "seen"
        and _breaks(before.brought_forward, earlier, phase, states, point)
    ):
        times.append(delay[1:])
    return along(phase, states, -1)


def _breaks(before: Phase, earlier: np.ndarray, after: Phase, later: np.ndarray, point: Point) -> bool:
    """Tell whether some output has a jump or a kink between two phases, which then gives away its time."""
    if before.input_levels != after.input_levels:
        return False
    continued, switched = before.expand(point, earlier[:, :1]), after.expand(point, later[:, :1])
    for _ in range(len(later) + 2):
        jump = point.arithmetic.reduce(switched.outputs[:, 0] - continued.outputs[:, 0])
        size = point.arithmetic.magnitude(switched.series[: switched.order + 1])
        if point.arithmetic.pivot(jump * point.arithmetic.inverse(size)) is not None:
            return True
        continued.advance()
        switched.advance()
    return False
