"""The parts of a Rodas step that depend on the model, written as formulas and traced into kernels.

Each `…_tangent` kernel is the exact derivative of its namesake, at fixed step sizes, in `LANES` directions
of parameter space at once. So sensitivities are those of the computed solution, to rounding.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from identiflow.engine import graph as g
from identiflow.engine.graph import Graph, Value, tangents, total, translate
from identiflow.engine.machine_code import Kernel
from identiflow.engine.rodas import GAMMA, STAGES, TABLEAU_WIDTH, Stage, combination
from identiflow.engine.sparse_lu import factorise
from identiflow.engine.system import System

# Rows of the `clock` array; one row for each switch follows them.
NOW, STEP, ACTIVE, RTOL, ATOL, SWITCHES = range(6)
# Rows of the `verdict` array.
ERROR, GROWTH = range(2)


class KernelAddresses(NamedTuple):
    start: int
    start_tangent: int
    rates: int
    factor: int
    stage: int
    stage_tangent: int
    finish: int
    finish_tangent: int
    observe: int
    observe_tangent: int


class StepKernels:
    """One method for each field of `KernelAddresses`."""

    def __init__(self, system: System) -> None:
        self.system, self.graph = system, Graph()
        n, array = len(system.states), self.graph.array
        self.clock = array("clock", SWITCHES + len(system.switches))
        self.t, self.h = self.clock[NOW], self.clock[STEP]
        self.p, self.dp = array("p", len(system.estimated)), array("dp", len(system.estimated))
        self.x, self.dx = array("x", n), array("dx", n)
        self.y, self.dy = array("y", n), array("dy", n)
        self.k, self.dk = array("k", n), array("dk", n)
        self.earlier, self.d_earlier = array("earlier", STAGES * n), array("d_earlier", STAGES * n)
        self.row = Stage.from_row(array("row", TABLEAU_WIDTH))

        self.f = self._rates(self.t, self.x)
        self.f_t = tangents(self.f, ([self.t], [1.0]))
        self.one_over_h = 1 / self.h
        columns = [tangents(self.f, ([state], [1.0])) for state in self.x]
        diagonal = self.one_over_h / GAMMA
        self.factors = factorise(
            [[diagonal * float(i == j) - columns[j][i] for j in range(n)] for i in range(n)]
        )

        # What `factor` leaves for the stages: the factors, ∂f/∂t and 1/h.
        self.shared = [*self.factors.entries.values(), *self.f_t, self.one_over_h]
        stored = array("shared", len(self.shared))
        self.stored_factors = self.factors.stored_in(stored[: -n - 1])
        self.stored_f_t = [
            0.0 if f_t == 0 else s for f_t, s in zip(self.f_t, stored[-n - 1 : -1], strict=True)
        ]
        self.stored_one_over_h = stored[-1]

    def all(self) -> dict[str, Kernel]:
        return {name: getattr(self, name)() for name in KernelAddresses._fields}

    def start(self) -> Kernel:
        x, switch_times = self.system.at_start(self.p)
        return Kernel(("p", "x", "switch_times"), {"x": x, "switch_times": switch_times})

    def start_tangent(self) -> Kernel:
        dx, d_times = (tangents(values, (self.p, self.dp)) for values in self.system.at_start(self.p))
        return Kernel(("p", "dp", "dx", "d_switch_times"), {"dx": dx, "d_switch_times": d_times})

    def rates(self) -> Kernel:
        return Kernel(("clock", "p", "x", "f"), {"f": self.f})

    def factor(self) -> Kernel:
        return Kernel(("clock", "p", "x", "shared"), {"shared": self.shared})

    def stage(self) -> Kernel:
        y = combination(self.x, self.row.a, self.earlier)
        f = self._rates(self.t + self.row.alpha * self.h, y)
        forcing = [f_i + self.row.d * self.h * f_t for f_i, f_t in zip(f, self.stored_f_t, strict=True)]
        k = self._solve(forcing, self.earlier)
        return Kernel(("clock", "p", "x", "shared", "row", "earlier", "y", "k"), {"y": y, "k": k})

    def stage_tangent(self) -> Kernel:
        # The stage equation, differentiated: what moves in J·k + d·h·∂f/∂t joins the right-hand side.
        dy = combination(self.dx, self.row.a, self.d_earlier)
        f = self._rates(self.t + self.row.alpha * self.h, self.y)
        linear = tangents(self.f, (self.x, self.k), ([self.t], [self.row.d * self.h]))
        moving = [a + b for a, b in zip(f, linear, strict=True)]
        dk = self._solve(tangents(moving, (self.y, dy), (self.x, self.dx), (self.p, self.dp)), self.d_earlier)
        arrays = ("clock", "p", "x", "shared", "row", "y", "k", "dp", "dx", "d_earlier", "dy", "dk")
        return Kernel(arrays, {"dy": dy, "dk": dk})

    def finish(self) -> Kernel:
        """The scaled error, the growth it allows the step, and the state after an accepted step."""
        new = [y + k for y, k in zip(self.y, self.k, strict=True)]
        sizes = [g.maximum(g.absolute(x), g.absolute(x_new)) for x, x_new in zip(self.x, new, strict=True)]
        errors = [
            k / (self.clock[ATOL] + self.clock[RTOL] * size) for k, size in zip(self.k, sizes, strict=True)
        ]
        error = g.apply("sqrt", total(e * e for e in errors) * (1 / len(errors)))
        # error^(−3/16) is near enough to the usual −1/5, and needs only square roots.
        fourth_root = _repeated_sqrt(error + 1e-30, 2)
        growth = 0.9 * _repeated_sqrt(fourth_root, 2) / fourth_root
        accepted = g.choose(self.clock[ACTIVE] - 1, 1 - error, -1.0)
        after = [g.choose(accepted, x_new, x) for x, x_new in zip(self.x, new, strict=True)]
        return Kernel(
            ("clock", "x", "y", "k", "verdict", "after"), {"verdict": [error, growth], "after": after}
        )

    def finish_tangent(self) -> Kernel:
        return Kernel(("dy", "dk", "dx"), {"dx": [dy + dk for dy, dk in zip(self.dy, self.dk, strict=True)]})

    def observe(self) -> Kernel:
        return Kernel(("clock", "p", "x", "out"), {"out": self._outputs(), "x": self._restarted(self.x)})

    def observe_tangent(self) -> Kernel:
        d_out = tangents(self._outputs(), (self.x, self.dx), (self.p, self.dp))
        return Kernel(
            ("clock", "p", "x", "dp", "dx", "d_out"), {"d_out": d_out, "dx": self._restarted(self.dx)}
        )

    def _rates(self, time: Value, state: Sequence[Value]) -> list[Value]:
        return translate(self.system.rates, self.system.bind(time, self.clock[SWITCHES:], state, self.p))

    def _outputs(self) -> list[Value]:
        return translate(self.system.outputs, self.system.bind(self.t, self.clock[SWITCHES:], self.x, self.p))

    def _restarted(self, state: Sequence[Value]) -> list[Value]:
        return [0.0 if i in self.system.restarted else value for i, value in enumerate(state)]

    def _solve(self, forcing: Sequence[Value], earlier: Sequence[Value]) -> list[Value]:
        carried = combination([0.0] * len(forcing), self.row.c, earlier)
        right_side = [f + self.stored_one_over_h * c for f, c in zip(forcing, carried, strict=True)]
        return self.stored_factors.solve(right_side)


def _repeated_sqrt(value: Value, times: int) -> Value:
    return reduce(lambda root, _: g.apply("sqrt", root), range(times), value)
