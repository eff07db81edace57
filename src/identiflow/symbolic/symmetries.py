"""Changes of the unknowns that an affine change of the states undoes in every equation.

Such a change leaves the observations as they are through any sequence of switches and events, so it bounds
the rank from above where no series can follow the states. Scalings are the simplest case; trading b against c
in b + c is another.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import sympy

from identiflow.model.expressions import TIME
from identiflow.symbolic.arithmetic import Reals
from identiflow.symbolic.phase import Point, with_own_gradients
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.taylor import TaylorProgram
from identiflow.symbolic.timeline import Schedule, Segment

MAX_MIXED_STATES = 10  # with more, each state may only be rescaled, and not mixed with the others
MAX_REAL_COLUMNS = 40  # numbers of hundreds of digits are too slow for more

# Whether expressions must stay as they are, or change along with the states' `rates` or `values`.
Role = Literal["fixed", "rates", "values"]


class Symmetries:
    """The linear conditions on a change v of the unknowns and a change A x + b of the states."""

    def __init__(self, schedule: Schedule, is_exact: bool) -> None:
        self._schedule, self._states = schedule, list(schedule[0].whole.rates)
        size = len(self._states)
        mixes = is_exact and len(schedule) > 1 and size <= MAX_MIXED_STATES
        # The row and column of each entry of (A b) that may differ from 0.
        self._rows, self._columns = np.nonzero(np.ones((size, size + 1)) if mixes else np.eye(size))
        self._programs: dict[tuple[sympy.Expr, ...], TaylorProgram] = {}

    def directions(self, point: Point, initial: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return rows that span the changes v at this point, given the jets of the states at first."""
        arithmetic, count = point.arithmetic, len(point.unknowns)
        if isinstance(arithmetic, Reals) and count + len(self._rows) > MAX_REAL_COLUMNS:
            return np.zeros((0, count), arithmetic.dtype)
        start = np.hstack([initial, np.zeros((len(initial), len(initial)), initial.dtype)])
        rows = arithmetic.reduce(self._conditions(start, initial[:, 0], "values"))
        conditions = RowSpace(arithmetic, count + len(self._rows), rows)
        for segment, role, program in self._equations():
            while conditions.extend(self._at_random(segment, role, program, point, rng)):
                pass
            if not RowSpace(arithmetic, count, conditions.kernel()[:, :count]).rank:
                break
        return conditions.kernel()[:, :count]

    def _equations(self) -> Iterator[tuple[Segment, Role, TaylorProgram]]:
        for segment in self._schedule:
            system = segment.as_written.system
            fixed = [segment.time, *(() if segment.sight == "hidden" else system.outputs)]
            fixed += system.revealed if segment is self._schedule[0] else ()
            groups: list[tuple[Role, Iterable[sympy.Expr]]] = [("rates", system.rates.values())]
            for jump in (system.jumps[position] for position in segment.jumps):
                groups.append(("values", [jump.values.get(state, state) for state in self._states]))
            groups.append(("fixed", fixed))
            for role, expressions in groups:
                if (key := tuple(expressions)) not in self._programs:
                    self._programs[key] = TaylorProgram(key)
                yield segment, role, self._programs[key]

    def _at_random(
        self, segment: Segment, role: Role, program: TaylorProgram, point: Point, rng: np.random.Generator
    ) -> np.ndarray:
        """Return the conditions that one group of expressions sets at random states and inputs."""
        arithmetic = point.arithmetic
        states: np.ndarray = np.zeros((len(self._states), 1 + len(point.unknowns)), arithmetic.dtype)
        for state, jet in zip(self._states, states, strict=True):
            offset = point.jets([segment.time])[0, 0] if state == TIME else 0
            jet[0] = arithmetic.reduce(offset + arithmetic.draw(rng, 0.1, 0.3))
        other_inputs = replace(point, input_seed=int(rng.integers(2**62)))
        jets = segment.as_written.run(program, other_inputs, with_own_gradients(states)).outputs
        return arithmetic.reduce(self._conditions(jets, states[:, 0], role))

    def _conditions(self, jets: np.ndarray, states: np.ndarray, role: Role) -> np.ndarray:
        """Return a row for each expression, from its jet by the unknowns and by the states."""
        first_state = jets.shape[1] - len(states)
        effects = jets[:, first_state + self._rows] * np.append(states, 1)[self._columns]
        if role != "fixed":
            own = np.append(jets[:, 0], int(role == "values"))[self._columns]
            effects[self._rows, range(len(self._rows))] -= own
        return np.hstack([jets[:, 1:first_state], effects])
