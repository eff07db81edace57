"""Changes of the unknowns that an affine change of the states undoes in every equation.

Such a change leaves the observations as they are through any sequence of switches and events, so it bounds
the rank from above where no series can follow the states. Scalings are the simplest case; trading b against c
in b + c is another.
"""

from collections.abc import Collection, Iterator
from typing import Literal

import numpy as np
import sympy

from identiflow.model.expressions import TIME
from identiflow.symbolic.arithmetic import Modular
from identiflow.symbolic.phase import Phase, Point, with_own_gradients
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.taylor import Program
from identiflow.symbolic.timeline import Schedule

MAX_MIXED_STATES = 10  # with more, each state may only be rescaled, and not mixed with the others
MAX_REAL_COLUMNS = 40  # numbers of hundreds of digits are too slow for more

# Whether expressions must stay as they are, or change along with the states' `rates` or `values`.
Role = Literal["fixed", "rates", "values"]


class Symmetries:
    """The linear conditions on a change v of the unknowns and a change A x + b of the states."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._states = list(schedule[0].whole.rates)
        self._programs: dict[tuple[sympy.Expr, ...], Program] = {}

    def directions(self, point: Point, rng: np.random.Generator) -> np.ndarray:
        """Return rows that span the changes v at this point. Each is certain to go unobserved."""
        arithmetic, count, size = point.arithmetic, len(point.unknowns), len(self._states)
        is_exact = isinstance(arithmetic, Modular)
        if not is_exact and count + size > MAX_REAL_COLUMNS:
            return np.zeros((0, count), arithmetic.dtype)
        mixes = is_exact and len(self._schedule) > 1 and size <= MAX_MIXED_STATES
        changed, by = np.nonzero(np.ones((size, size + 1)) if mixes else np.eye(size))  # the entries of (A b)
        conditions = RowSpace(arithmetic, count + len(changed))
        for phase, time, role, program in self._equations():
            while conditions.extend(self._rows(phase, time, role, program, changed, by, point, rng)):
                pass
            if not RowSpace(arithmetic, count, conditions.kernel()[:, :count]).rank:
                break
        return conditions.kernel()[:, :count]

    def _equations(self) -> Iterator[tuple[Phase, sympy.Expr, Role, Program]]:
        for position, segment in enumerate(self._schedule):
            system = segment.as_written.system
            fixed = [segment.time, *(() if segment.sight == "hidden" else system.outputs)]
            groups: list[tuple[Role, Collection[sympy.Expr]]] = [("rates", system.rates.values())]
            groups += [
                ("values", [system.jumps[j].values.get(s, s) for s in self._states]) for j in segment.jumps
            ]
            if position == 0:
                fixed += system.revealed
                groups.append(("values", system.initial.values()))
            if position == 0 and system.settling:
                groups.append(("rates", [system.settling.get(s, sympy.S.Zero) for s in self._states]))
            groups.append(("fixed", fixed))
            for role, expressions in groups:
                if (key := tuple(expressions)) not in self._programs:
                    self._programs[key] = Program(key)
                yield segment.as_written, segment.time, role, self._programs[key]

    def _rows(
        self,
        phase: Phase,
        time: sympy.Expr,
        role: Role,
        program: Program,
        changed: np.ndarray,
        by: np.ndarray,
        point: Point,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Return the conditions that one group of expressions sets at random states and inputs."""
        arithmetic, count = point.arithmetic, len(point.unknowns)
        states: np.ndarray = np.zeros((len(self._states), 1 + count), arithmetic.dtype)
        for state, jet in zip(self._states, states, strict=True):
            offset = point.jets([time])[0, 0] if state == TIME else 0
            jet[0] = arithmetic.reduce(offset + arithmetic.draw(rng, 0.1, 0.3))
        elsewhere = Point(arithmetic, point.unknowns, point.values, int(rng.integers(2**62)))
        jets = phase.run(program, elsewhere, with_own_gradients(states)).outputs
        effects = jets[:, 1 + count + changed] * np.append(states[:, 0], 1)[by]
        if role != "fixed":
            effects[changed, range(len(changed))] -= np.append(jets[:, 0], int(role == "values"))[by]
        return np.hstack([jets[:, 1 : 1 + count], arithmetic.reduce(effects)])
