"""The parts of a Rodas step that depend on the model, written as formulas and traced into kernels.

With sensitivities, every vector is *extended*: its values are followed by their tangents, in blocks with a
parameter in each lane. The tangents are the exact derivative of the step at a fixed step size, so they are
the sensitivities of the computed solution, to rounding.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

from identiflow.engine.graph import (
    Graph,
    Value,
    absolute,
    apply,
    choose,
    maximum,
    tangents,
    total,
    translate,
)
from identiflow.engine.machine_code import Kernel, MachineCode
from identiflow.engine.rodas import GAMMA, STAGES, carried, stage_point
from identiflow.engine.sparse_lu import factorise
from identiflow.engine.system import System

# Rows of the `clock` array; one row for each switch follows them.
NOW, STEP, ACTIVE, RTOL, ATOL, SWITCHES = range(6)
# Rows of the `verdict` array.
ERROR, GROWTH = range(2)

T = TypeVar("T")


class KernelAddresses(NamedTuple):
    start: int
    rates: int
    factor: int
    combine: tuple[int, ...]  # by stage
    stage: int
    finish: int
    observe: int


class StepKernels:
    def __init__(self, system: System, blocks: int, width: int) -> None:
        self.system, self.blocks, self.width, self.graph = system, blocks, width, Graph()
        self.n, count = len(system.states), len(system.estimated)
        array, extended = self.graph.array, self.n * (1 + blocks)
        self.clock = array("clock", SWITCHES + len(system.switches))
        self.t, self.h = self.clock[NOW], self.clock[STEP]
        self.p, seeds = array("p", count), array("dp", blocks * count)
        self.dp = [
            [seeds[b * count + j] if j // width == b else 0.0 for j in range(count)] for b in range(blocks)
        ]
        self.extended_x, self.extended_y = array("x", extended), array("y", extended)
        self.x, *self.dx = self._parts(self.extended_x)
        self.shared: dict[Value, Value] = {}  # what `factor` computes for the stages, and where they read it

        self.f = self._rates(self.t, self.x)
        columns = [tangents(self.f, ([state], [1.0])) for state in self.x]
        jacobian = {(i, j): a for j, column in enumerate(columns) for i, a in enumerate(column) if a != 0}
        f_t = tangents(self.f, ([self.t], [1.0]))
        diagonal = 1 / self.h / GAMMA
        factors = factorise(
            [[diagonal * float(i == j) - columns[j][i] for j in range(self.n)] for i in range(self.n)]
        )

        self.factors = factors.stored_in(self._share(list(factors.entries.values())))
        (self.one_over_h,) = self._share([1 / self.h])
        self.h_f_t = self._share(self._extended([self.h * each for each in f_t]))
        _, *moved = self._parts(self._extended(list(jacobian.values())))
        self.d_jacobian = [dict(zip(jacobian, self._share(entries), strict=True)) for entries in moved]

    def all(self) -> dict[str, Kernel]:
        kernels = {name: getattr(self, name)() for name in KernelAddresses._fields if name != "combine"}
        return kernels | {f"combine{i}": self.combine(i) for i in range(STAGES)}

    def start(self) -> Kernel:
        x, switch_times = map(self._extended, self.system.at_start(self.p))
        return Kernel(("p", "dp", "x", "switch_times"), {"x": x, "switch_times": switch_times})

    def rates(self) -> Kernel:
        return Kernel(("clock", "p", "x", "f"), {"f": self.f})

    def factor(self) -> Kernel:
        return Kernel(("clock", "p", "dp", "x", "shared"), {"shared": list(self.shared)})

    def combine(self, i: int) -> Kernel:
        """What stage i takes from the earlier ones. That is the same for every row, so it is a loop."""
        size = len(self.extended_x)
        k = self.graph.array("earlier", i * size)[::size]
        point = stage_point(i, self.extended_x[0], self.extended_y[0], k)
        return Kernel(("x", "earlier", "y", "carried"), {"y": [point], "carried": [carried(i, k)]}, size)

    def stage(self) -> Kernel:
        """Differentiated, the stage equation keeps its matrix, and gains dJ·k on its right-hand side.

        One kernel serves all stages, as eight would not fit the processor's cache of instructions.
        """
        alpha, d = self.graph.array("node", 2)
        y, *dy = self._parts(self.extended_y)
        rest, *d_rest = self._parts(
            list(zip(self.graph.array("carried", len(self.extended_x)), self.h_f_t, strict=True))
        )

        def right_side(rates: Sequence[Value], rest: Sequence[tuple[Value, Value]]) -> list[Value]:
            return [f + self.one_over_h * u + d * v for f, (u, v) in zip(rates, rest, strict=True)]

        f = self._rates(self.t + alpha * self.h, y)
        k = self.factors.solve(right_side(f, rest))
        dk = []
        for b in range(self.blocks):
            side = right_side(tangents(f, (y, dy[b]), (self.p, self.dp[b])), d_rest[b])
            for (i, j), entry in self.d_jacobian[b].items():
                side[i] += entry * k[j]
            dk += self.factors.solve(side)
        return Kernel(("clock", "p", "dp", "shared", "node", "y", "carried", "k"), {"k": [*k, *dk]})

    def finish(self) -> Kernel:
        """The squared error, the growth that it allows the step, and the new state if it is accepted."""
        estimate = self.graph.array("k", len(self.extended_x))
        rows = list(zip(self.extended_x, self.extended_y, estimate, strict=True))
        sizes = [maximum(absolute(x), absolute(y + k)) for x, y, k in rows[: self.n]]
        errors = [
            e / (self.clock[ATOL] + self.clock[RTOL] * size) for e, size in zip(estimate, sizes, strict=False)
        ]
        mean_square = total(e * e for e in errors) * (1 / self.n)
        # error^(−3/16) is near enough to the usual −1/5, and needs only square roots.
        root = _fourth_root(apply("sqrt", mean_square + 1e-60))
        growth = 0.9 * _fourth_root(root) / root
        accepted = choose(self.clock[ACTIVE] - 1, 1 - mean_square, -1.0)
        after = [choose(accepted, y + k, x) for x, y, k in rows]
        return Kernel(("clock", "x", "y", "k", "verdict"), {"verdict": [mean_square, growth], "x": after})

    def observe(self) -> Kernel:
        bindings = self.system.bind(self.t, self.clock[SWITCHES:], self.x, self.p)
        out = self._extended(translate(self.system.outputs, bindings))
        x = [0.0 if i % self.n in self.system.restarted else value for i, value in enumerate(self.extended_x)]
        return Kernel(("clock", "p", "dp", "x", "out"), {"out": out, "x": x})

    def _rates(self, time: Value, state: Sequence[Value]) -> list[Value]:
        return translate(self.system.rates, self.system.bind(time, self.clock[SWITCHES:], state, self.p))

    def _extended(self, values: Sequence[Value]) -> list[Value]:
        """Functions of the state and the parameters, followed by their tangents."""
        blocks = (
            tangents(values, (self.x, dx), (self.p, dp)) for dx, dp in zip(self.dx, self.dp, strict=True)
        )
        return [*values, *chain.from_iterable(blocks)]

    def _parts(self, extended: Sequence[T]) -> list[Sequence[T]]:
        size = len(extended) // (1 + self.blocks)
        return [extended[part * size : (part + 1) * size] for part in range(1 + self.blocks)]

    def _share(self, values: Sequence[Value]) -> list[Value]:
        for value in values:
            if not isinstance(value, float) and value not in self.shared:
                self.shared[value] = self.graph.node("load", "shared", len(self.shared))
        return [self.shared.get(value, value) for value in values]


def addresses(code: MachineCode) -> KernelAddresses:
    """Of the compiled `StepKernels.all`."""
    combine = tuple(code.address(f"combine{i}") for i in range(STAGES))
    others = {name: code.address(name) for name in KernelAddresses._fields if name != "combine"}
    return KernelAddresses(combine=combine, **others)


def _fourth_root(value: Value) -> Value:
    return apply("sqrt", apply("sqrt", value))
