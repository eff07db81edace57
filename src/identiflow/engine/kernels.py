"""The parts of a Rodas step that depend on the model, written as formulas and traced into kernels.

With sensitivities, every vector is *extended*: its values are followed by their tangents, in one block for
each `LANES` parameters. The tangents are the exact derivative of the step at a fixed step size, so they are
the sensitivities of the computed solution, to rounding.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from identiflow.engine import LANES
from identiflow.engine.graph import (
    Graph,
    Value,
    absolute,
    ancestors,
    apply,
    choose,
    maximum,
    tangents,
    total,
    translate,
)
from identiflow.engine.machine_code import Kernel, MachineCode
from identiflow.engine.rodas import GAMMA, STAGES, TABLEAU_WIDTH, WEIGHTS, Stage, combination, tableau
from identiflow.engine.sparse_lu import factorise
from identiflow.engine.system import System

# Rows of the `clock` array; one row for each switch follows them.
NOW, STEP, ACTIVE, RTOL, ATOL, SWITCHES = range(6)
# Rows of the `verdict` array.
ERROR, GROWTH = range(2)

# A stage with more operations than this is compiled once for all stages, and reads its coefficients.
_LARGEST_UNROLLED = 4000


class KernelAddresses(NamedTuple):
    start: int
    rates: int
    factor: int
    stages: tuple[int, ...]
    finish: int
    observe: int


class StepKernels:
    def __init__(self, system: System, blocks: int) -> None:
        self.system, self.blocks, self.graph = system, blocks, Graph()
        self.n, count = len(system.states), len(system.estimated)
        array, extended = self.graph.array, self.n * (1 + blocks)
        self.clock = array("clock", SWITCHES + len(system.switches))
        self.t, self.h = self.clock[NOW], self.clock[STEP]
        self.p, seeds = array("p", count), array("dp", blocks * count)
        self.dp = [
            [seeds[b * count + j] if j // LANES == b else 0.0 for j in range(count)] for b in range(blocks)
        ]
        self.extended_x = array("x", extended)
        self.x, *self.dx = self._parts(self.extended_x)
        self.earlier = array("earlier", STAGES * extended)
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
        kernels = {name: getattr(self, name)() for name in KernelAddresses._fields if name != "stages"}
        generic = self.stage(self.graph.array("row", TABLEAU_WIDTH))
        if len(ancestors(generic.outputs["k"])) > _LARGEST_UNROLLED:
            return kernels | {"stage": generic}
        return kernels | {f"stage{i}": self.stage(row) for i, row in enumerate(tableau().tolist())}

    def start(self) -> Kernel:
        x, switch_times = map(self._extended, self.system.at_start(self.p))
        return Kernel(("p", "dp", "x", "switch_times"), {"x": x, "switch_times": switch_times})

    def rates(self) -> Kernel:
        return Kernel(("clock", "p", "x", "f"), {"f": self.f})

    def factor(self) -> Kernel:
        return Kernel(("clock", "p", "dp", "x", "shared"), {"shared": list(self.shared)})

    def stage(self, row: Sequence[Value]) -> Kernel:
        """Differentiated, the stage equation keeps its matrix, and gains dJ·k on its right-hand side."""
        alpha, d, a, c = Stage.from_row(row)
        y, *dy = self._parts(combination(self.extended_x, a, self.earlier))
        carried = combination([0.0] * len(self.extended_x), c, self.earlier)
        rest, *d_rest = self._parts(
            [self.one_over_h * u + d * v for u, v in zip(carried, self.h_f_t, strict=True)]
        )
        f = self._rates(self.t + alpha * self.h, y)
        k = self.factors.solve([u + v for u, v in zip(f, rest, strict=True)])
        dk = []
        for b in range(self.blocks):
            df = tangents(f, (y, dy[b]), (self.p, self.dp[b]))
            right_side = [u + v for u, v in zip(df, d_rest[b], strict=True)]
            for (i, j), entry in self.d_jacobian[b].items():
                right_side[i] += entry * k[j]
            dk += self.factors.solve(right_side)
        return Kernel(("clock", "p", "dp", "x", "shared", "row", "earlier", "k"), {"k": [*k, *dk]})

    def finish(self) -> Kernel:
        """The scaled error, the growth that it allows the step, and the new state if the step is accepted."""
        new = combination(self.extended_x, WEIGHTS, self.earlier)
        estimate = self.earlier[-len(new) :]
        sizes = [maximum(absolute(x), absolute(x_new)) for x, x_new in zip(self.x, new, strict=False)]
        errors = [
            e / (self.clock[ATOL] + self.clock[RTOL] * size) for e, size in zip(estimate, sizes, strict=False)
        ]
        error = apply("sqrt", total(e * e for e in errors) * (1 / self.n))
        # error^(−3/16) is near enough to the usual −1/5, and needs only square roots.
        root = _fourth_root(error + 1e-30)
        growth = 0.9 * _fourth_root(root) / root
        accepted = choose(self.clock[ACTIVE] - 1, 1 - error, -1.0)
        after = [choose(accepted, x_new, x) for x, x_new in zip(self.extended_x, new, strict=True)]
        return Kernel(("clock", "x", "earlier", "verdict"), {"verdict": [error, growth], "x": after})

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

    def _parts(self, extended: Sequence[Value]) -> list[Sequence[Value]]:
        size = len(extended) // (1 + self.blocks)
        return [extended[part * size : (part + 1) * size] for part in range(1 + self.blocks)]

    def _share(self, values: Sequence[Value]) -> list[Value]:
        for value in values:
            if not isinstance(value, float) and value not in self.shared:
                self.shared[value] = self.graph.node("load", "shared", len(self.shared))
        return [self.shared.get(value, value) for value in values]


def addresses(code: MachineCode) -> KernelAddresses:
    """Of the compiled `StepKernels.all`."""
    stages = tuple(code.address(f"stage{i}") or code.address("stage") for i in range(STAGES))
    others = {name: code.address(name) for name in KernelAddresses._fields if name != "stages"}
    return KernelAddresses(stages=stages, **others)


def _fourth_root(value: Value) -> Value:
    return apply("sqrt", apply("sqrt", value))
