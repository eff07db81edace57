"""A run with switches, events and step inputs, as a sequence of smooth segments."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import sympy

from identiflow.model.expressions import TIME
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.evaluation import Evaluation, Floats
from identiflow.symbolic.inputs import knots_between
from identiflow.symbolic.phase import Phase
from identiflow.symbolic.signs import SCATTERED, Domain
from identiflow.symbolic.switches import Branches, branches_taken, clocks_reset, switches_in, switching_times
from identiflow.symbolic.system import ObservedSystem
from identiflow.symbolic.terms import exact, symbols_in

MAX_LEVELS = 24  # a step input with more counts as a generic curve
MAX_SEGMENTS = 100
MAX_SCHEDULES = 16

# A segment is `hidden` in a head start, and `glimpsed` if it begins at the last observation itself.
Sight = Literal["hidden", "seen", "glimpsed"]


@dataclass(frozen=True)
class Segment:
    """A stretch of the run in which the equations are smooth."""

    time: sympy.Expr  # at which it begins
    sight: Sight
    jumps: tuple[int, ...]  # the system's jumps that happen as it begins, by position
    whole: ObservedSystem
    branches: Branches
    input_levels: Mapping[sympy.Symbol, float]
    past: tuple[sympy.Expr, ...]  # the switching times from after the initial time up to this one

    @cached_property
    def as_written(self) -> Phase:
        """The equations that hold during the segment."""
        system = self.whole.substituted(self.branches)
        if self.sight == "glimpsed":
            system = replace(
                system, rates=dict.fromkeys(system.rates, sympy.S.Zero), outputs=system.snapshots
            )
        return Phase(system, self.input_levels)

    @cached_property
    def brought_forward(self) -> Phase:
        """The same equations, as if the earlier segments had taken no time."""
        if not self.past:
            return self.as_written
        system, lags = clocks_reset(self.as_written.system, self.past)
        return Phase(system, self.input_levels, lags)


Schedule = tuple[Segment, ...]


class _Entry(NamedTuple):
    """A segment in plain values, by which the schedules at different points are told apart."""

    regime: tuple[float, ...]  # each switch's branch, then each step input's level
    sight: Sight
    jumps: tuple[int, ...]
    moving_time: sympy.Expr | None  # when it begins, if that depends on a parameter


def find_schedules(system: ObservedSystem, domain: Domain) -> list[Schedule]:
    """Return each sequence of segments that occurs at some of many points in the ranges.

    There is more than one if, say, an estimated switching time can fall after the last observation.
    """
    timeline, found = _Timeline(system, domain), {}
    for sample in range(timeline.count):
        entries = _without_repeats(list(timeline.entries(sample)))
        if len(entries) > MAX_SEGMENTS:
            raise UndecidedError(f"the model switches more than {MAX_SEGMENTS} times")
        if (key := tuple(entry for entry, _ in entries)) not in found:
            found[key] = _without_idle_glimpse([timeline.segment(*each, sample) for each in entries])
        if len(found) > MAX_SCHEDULES:
            raise UndecidedError(f"the ranges allow more than {MAX_SCHEDULES} orders of the model's switches")
    return list(found.values())


class _Timeline:
    """Looks at the switches and inputs between each two times at which something may happen.

    The arrays have a row for each such *moment*, in order of time, and a column for each sampled point.
    """

    def __init__(self, system: ObservedSystem, domain: Domain) -> None:
        self._system, self._switches = system, switches_in(system)
        self._end = np.inf if system.end is None else float(system.end)
        first = domain.extent(system.initial_time)[0] if system.inputs else 0
        knots = {name: knots_between(curve, first, self._end) for name, curve in system.inputs.items()}
        levels = {name: system.inputs[name].at(times) for name, times in knots.items()}
        self._stepped = [
            name
            for name, curve in system.inputs.items()
            if curve.between == "step" and len(set(levels[name])) <= MAX_LEVELS
        ]
        self._typical = {name: float(levels[name].mean()) for name in levels if name not in self._stepped}
        self._watched = symbols_in(self._switches) & self._typical.keys()
        self._switching = switching_times(system, self._switches, self._typical.keys())

        times = [system.initial_time, system.start, *([] if system.end is None else [system.end])]
        times += [*self._switching, *(jump.time for jump in system.jumps)]
        times += [exact(time) for name in (*self._stepped, *self._watched) for time in knots[name][1:]]
        self._times = list(dict.fromkeys(map(sympy.expand, times)))
        self._jumps: dict[int, tuple[int, ...]] = {}
        for position, jump in enumerate(system.jumps):
            place = self._times.index(sympy.expand(jump.time))
            self._jumps[place] = (*self._jumps.get(place, ()), position)

        parameters = symbols_in([*self._switches, *self._times]) - {TIME, *system.inputs}
        self.count = SCATTERED if parameters else 1
        self._look(domain.scattered(self.count))

    def _look(self, at_points: Evaluation) -> None:
        self._values = np.array([np.broadcast_to(at_points(time), self.count) for time in self._times])
        if not np.isfinite(self._values).all():
            raise UndecidedError("the time of a switch or an event is not defined all over the ranges")
        order = np.argsort(self._values, axis=0, kind="stable")
        begins = np.take_along_axis(self._values, order, axis=0)
        lengths = np.diff(begins, axis=0, append=begins[-1:] + 1)
        shares = (0.001, 0.999) if self._watched else (0.5,)  # an input can pass a threshold between knots
        self._moments = np.stack([begins + s * lengths for s in shares], axis=1).reshape(-1, self.count)
        self._begins = np.repeat(begins, len(shares), axis=0)
        self._places = np.full(self._moments.shape, -1)  # of the time that opens each moment, if one does
        self._places[:: len(shares)] = order

        def value_of(symbol: sympy.Symbol) -> Floats:
            if symbol in self._system.inputs:
                return self._system.inputs[symbol].at(self._moments)
            return self._moments if symbol == TIME else at_points(symbol)

        now = Evaluation(value_of)
        parts = [*(branches_taken(switch, now) for switch in self._switches), *map(now, self._stepped)]
        self._regimes = np.zeros((*self._moments.shape, len(parts)))
        for position, part in enumerate(parts):
            self._regimes[..., position] = part

    def entries(self, sample: int) -> Iterator[tuple[_Entry, int]]:
        """Yield each segment at one sampled point, with the moment at which it begins."""
        begins, places, regimes = self._begins[:, sample], self._places[:, sample], self._regimes[:, sample]
        rows = np.flatnonzero((begins >= self._values[0, sample]) & (begins <= self._end))
        changed = np.r_[True, (regimes[rows[1:]] != regimes[rows[:-1]]).any(axis=1)]
        firsts = np.flatnonzero(changed | np.isin(places[rows], list(self._jumps)))
        for row, last in zip(rows[firsts], rows[np.r_[firsts[1:] - 1, -1]], strict=True):
            sight: Sight = "seen" if begins[last] >= float(self._system.start) else "hidden"
            if begins[row] == self._end and places[row] < 0:
                return
            time = self._time(row, sample)
            entry = _Entry(
                tuple(regimes[row].tolist()),
                "glimpsed" if begins[row] == self._end else sight,
                self._jumps.get(places[row], ()),
                time if time.free_symbols else None,
            )
            yield entry, int(row)

    def _time(self, row: int, sample: int) -> sympy.Expr:
        place = self._places[row, sample]
        return self._times[place] if place >= 0 else sympy.Rational(self._moments[row, sample])

    def segment(self, entry: _Entry, row: int, sample: int) -> Segment:
        """Return the segment that an entry describes."""
        count, moment = len(self._switches), self._moments[row, sample]
        taken = dict(zip(self._switches, map(int, entry.regime[:count]), strict=True))
        levels = dict(zip(self._stepped, map(exact, entry.regime[count:]), strict=True))
        present = {name: float(self._system.inputs[name].at(moment)) for name in self._watched}
        values = self._values[:, sample]
        past = [t for t in self._switching if values[0] < values[self._times.index(t)] < moment]
        return Segment(
            time=self._time(row, sample),
            sight=entry.sight,
            jumps=entry.jumps,
            whole=self._system,
            branches=Branches(taken, levels),
            input_levels=self._typical | present,
            past=tuple(past),
        )


def _without_repeats(entries: list[tuple[_Entry, int]]) -> list[tuple[_Entry, int]]:
    """Leave out a regime that has been met since the last jump, if it begins and ends at fixed times."""
    kept, met = [], set[_Entry]()
    for position, (entry, row) in enumerate(entries):
        if entry.jumps:
            met.clear()
        moves = any(each.moving_time is not None for each, _ in entries[position : position + 2])
        if moves or entry not in met:
            kept.append((entry, row))
        met.add(entry._replace(jumps=(), moving_time=None))
    return kept


def _without_idle_glimpse(segments: list[Segment]) -> Schedule:
    """Leave out a change at the time of the last observation, unless that observation can show it."""
    last = segments[-1]
    if last.sight == "glimpsed" and len(segments) > 1:
        before, after = (each.as_written.system.snapshots for each in segments[-2:])
        if not after or (before == after and not last.jumps):
            segments.pop()
    return tuple(segments)
