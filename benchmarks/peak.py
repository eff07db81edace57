"""How near the hot kernels come to the core's floating-point peak."""

from collections.abc import Mapping, Sequence

import numba
import numpy as np

from benchmarks.case import Array
from benchmarks.timing import timed
from identiflow.engine.graph import Graph, ancestors
from identiflow.engine.jit import call, lanes
from identiflow.engine.kernels import StepKernels
from identiflow.engine.machine_code import Kernel, compile_kernels, native_lanes
from identiflow.problem.problem import Problem

_CALLS = 20_000
_CHAINS = 12  # enough to fill two pipelines of latency 4 or 5, and few enough to stay in registers


def operations(kernel: Kernel, width: int) -> int:
    """In one call, over all lanes. A fused multiply-add counts as two, and a division as one."""
    nodes = ancestors(value for values in kernel.outputs.values() for value in values)
    return width * sum(node.operation not in ("load", "neg", "choose") for node in nodes)


def peak_rate() -> float:
    """Operations per second in independent chains of fused multiply-adds, compiled like any kernel."""
    graph = Graph()
    chains, (factor, term) = graph.array("x", _CHAINS), graph.array("constants", 2)
    for _ in range(32):
        chains = [x * factor + term for x in chains]
    return _rate(Kernel(("constants", "x", "out"), {"out": chains}), native_lanes())


def kernel_rates(problem: Problem) -> Mapping[str, tuple[int, float]]:
    """The operations in a call of the stage kernel, and those per second on its own."""
    solver, rates = problem.solver, {}
    for use, integrator in {"plain": solver.plain, "with sensitivities": solver.tangent}.items():
        blocks, _, width = integrator.work.dp.shape
        kernel = StepKernels(solver.system, blocks, width).stage()
        rates[use] = operations(kernel, width), _rate(kernel, width)
    return rates


def _rate(kernel: Kernel, width: int) -> float:
    """Kernels have no branches, so any ordinary numbers take the same time."""
    rows = {array: len(kernel.outputs.get(array, ())) for array in kernel.arrays}
    for node in ancestors(value for values in kernel.outputs.values() for value in values):
        if node.operation == "load":
            array, row = node.arguments
            rows[array] = max(rows[array], row + 1)
    arrays = tuple(lanes(count, width=width) for count in rows.values())
    for array in arrays:
        array[...] = np.random.default_rng(1).uniform(0.5, 1, array.shape)
    code = compile_kernels({"kernel": kernel}, width)
    seconds = min(timed(_repeat, code.address("kernel"), arrays)[1] for _ in range(15))
    return operations(kernel, width) * _CALLS / seconds


@numba.njit
def _repeat(address: int, arrays: Sequence[Array]) -> None:
    for _ in range(_CALLS):
        call(address, arrays)
