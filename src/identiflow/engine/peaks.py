"""The greatest value of an expression over a run, and its time, with their tangents.

A peak lies either within a step, where the expression's slope vanishes, or at a stop, where the slope may
jump. The tangent of the first kind of time follows from the implicit function theorem. The second kind moves
with its stop.
"""

import math
from typing import NamedTuple

from identiflow.engine.equations import Equations
from identiflow.engine.graph import Value, absolute, at_least, choose, maximum, tangents, where
from identiflow.engine.method import interpolated
from identiflow.engine.routines import Block, Part
from identiflow.engine.system import PEAKS

_BISECTIONS = 40
_ROUNDING = 1e-10  # a stop is preferred to a point just beside it, which may seem this much higher


class Record(NamedTuple):
    """The rows that hold the greatest value so far, and when it was reached."""

    peak: Value
    peak_time: Value


class Peaks:
    """Keeps a `Record` for each expression whose peak or peak time is an output."""

    def __init__(self, equations: Equations) -> None:
        self._equations, self._frame = equations, equations.frame
        row = self._frame.memory.row
        wanted = dict.fromkeys(each.expression for each in self._frame.system.outputs if each.kind in PEAKS)
        self.records = {expression: Record(row(tangents=True), row(tangents=True)) for expression in wanted}

    def forget(self) -> list[Part]:
        """Code that clears the records."""
        return self._frame.memory.assign(
            {row: math.nan for record in self.records.values() for row in record}
        )

    def search_step(self) -> list[Part]:
        """Code that looks for a higher point on the interpolant of the last step."""
        frame, clock, parts = self._frame, self._frame.clock, []
        for expression, record in self.records.items():
            share, reach = frame.memory.row(), frame.memory.row()
            time = clock.before + share * clock.length
            (value,) = self._equations.trace([expression], time, interpolated(frame, share))
            (slope,) = tangents([value], ([share], [1.0]))
            (bend,) = tangents([slope], ([share], [1.0]))
            # At a smooth peak, Newton's correction is nothing but carries the tangent of the time.
            correction = slope / bend if bend != 0 else 0.0
            time -= clock.length * choose(1e-6 - absolute(correction), correction, 0.0)
            counts = clock.accepted * at_least(clock.before, clock.start)
            parts += [
                Block({share: 0.5, reach: 0.25}),
                Block({share: share + choose(slope, reach, -reach), reach: 0.5 * reach}, _BISECTIONS),
                *self._keep(record, value, time, counts, margin=0.01 * _ROUNDING),
            ]
        return parts

    def check_stop(self, time: Value, here: Value) -> list[Part]:
        """Code that considers the present state, in the lanes flagged `here`.

        The state's tangents must include the movement of `time`. What is there before an event at the very
        start does not count.
        """
        clock, parts = self._frame.clock, []
        begun = maximum(1 - at_least(clock.start, clock.now), 1 - at_least(clock.now, clock.next_mark))
        counts = here * at_least(clock.now, clock.start) * begun
        for expression, record in self.records.items():
            (value,) = self._equations.trace([expression], time, self._frame.x.values)
            parts += self._keep(record, value, time, counts, margin=-_ROUNDING)
        return parts

    def _keep(self, record: Record, value: Value, time: Value, counts: Value, margin: float) -> list[Part]:
        higher = choose(record.peak + margin * absolute(record.peak) - value, 0.0, counts)
        changes = {old: where(higher, new, old) for old, new in zip(record, (value, time), strict=True)}
        return self._frame.memory.assign(changes)
