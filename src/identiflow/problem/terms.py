"""Compiles the formula of a term of the objective, and lays terms out for `engine.likelihood`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from identiflow.engine import LANES
from identiflow.engine.graph import Graph, Value, ancestors, tangents, total
from identiflow.engine.jit import Array, Indices, lanes
from identiflow.engine.likelihood import Likelihood
from identiflow.engine.machine_code import Kernel, MachineCode, compile_kernels
from identiflow.problem.noise.formulas import Cost, Root
from identiflow.problem.noise.levels import LevelSearch

TermFormula = Callable[[Mapping[str, Value]], Cost]

_KERNELS = ("misfit", "normaliser", "constant", "moment", "slopes")  # in the engine's order


@dataclass(frozen=True)
class Terms:
    """Terms that share a formula. It takes its inputs by name, and is compiled once for all equal formulas.

    Each input has an entry for each term, or one for them all. It is a cell that a fit varies, a cell that a
    fit holds still while it tries a step, or data.
    """

    formula: TermFormula
    count: int
    varying: Mapping[str, Indices | int]
    held: Mapping[str, int]
    data: Mapping[str, Array | float]


@dataclass(frozen=True)
class LevelCell:
    """An unknown level for the engine to estimate, and the run of `Terms` that read it, by position."""

    cell: int
    readers: range
    search: LevelSearch


def lay_out(terms: Sequence[Terms], levels: Sequence[LevelCell], cells: int, has_kinks: bool) -> Likelihood:
    """Pack terms into blocks, over a vector of this many cells. A last block repeats its last term."""
    ends = np.cumsum([0, *(-(-each.count // LANES) for each in terms)])
    reads = max(len(each.varying) + len(each.held) for each in terms)
    varying = max(len(each.varying) for each in terms)
    likelihood = Likelihood(
        kernels=np.zeros((ends[-1], len(_KERNELS)), dtype=np.int64),
        sizes=np.zeros((ends[-1], 3), dtype=np.int64),
        sources=np.zeros((ends[-1], reads, LANES), dtype=np.int64),
        data=lanes(ends[-1], max(len(each.data) for each in terms)),
        levels=np.zeros((len(levels), 5), dtype=np.int64),
        searches=np.zeros((len(levels), 5)),
        cells=np.zeros(cells),
        fresh_cells=np.zeros(cells),
        inputs=lanes(reads),
        sums=lanes(1),
        slopes=lanes(ends[-1], 1 + varying + varying**2),
        has_kinks=has_kinks,
    )
    for each, first, end in zip(terms, ends, ends[1:], strict=False):
        places = np.arange((end - first) * LANES).reshape(-1, LANES)
        rows, read = np.minimum(places, each.count - 1), {**each.varying, **each.held}
        likelihood.kernels[first:end] = _compile(
            each.formula, *map(tuple, (each.varying, each.held, each.data))
        )[1]
        likelihood.sizes[first:end] = LANES, len(read), len(each.varying)
        likelihood.sizes[end - 1, 0] = (each.count - 1) % LANES + 1
        for table, inputs in ((likelihood.sources, read), (likelihood.data, each.data)):
            for position, entries in enumerate(inputs.values()):
                table[first:end, position] = entries[rows] if isinstance(entries, np.ndarray) else entries
    for position, level in enumerate(levels):
        search, readers = level.search, level.readers
        closed = (k for k, other in enumerate(levels) if other.search.power and readers[0] in other.readers)
        follower = next(closed, -1)
        if follower >= 0:
            readers = levels[follower].readers
        likelihood.levels[position] = (
            level.cell,
            ends[readers.start],
            ends[readers.stop],
            search.power,
            follower,
        )
        likelihood.searches[position] = (
            search.offset,
            search.size,
            search.shift,
            search.lowest,
            search.highest,
        )
        likelihood.fresh_cells[level.cell] = search.start
    return likelihood


def components(roots: Sequence[Root], variable: Value) -> list[Value]:
    """Give the component of each root along one input of its formula."""
    return [
        total(c * slope for (c, _), slope in zip(root, slopes, strict=True) if slope != 0)
        for root in roots
        for slopes in [tangents([function for _, function in root], ([variable], [1.0]))]
    ]


@cache  # which also keeps the addresses valid
def _compile(
    formula: TermFormula, varying: tuple[str, ...], held: tuple[str, ...], data: tuple[str, ...]
) -> tuple[MachineCode, list[int]]:
    graph = Graph()
    cells, constants = graph.array("cells", len(varying) + len(held)), graph.array("data", len(data))
    cost = formula(dict(zip((*varying, *held, *data), (*cells, *constants), strict=True)))
    variables = cells[: len(varying)]

    parts: list[list[Value]] = [[], [], []]
    for summand in cost.summands:
        needs = set(ancestors([summand]))
        parts[0 if needs.intersection(variables) else 1 if needs.intersection(cells) else 2].append(summand)
    misfit, normaliser, constant = map(total, parts)
    slopes = [0.5 * tangents([misfit], ([variable], [1.0]))[0] for variable in variables]
    along = [components(cost.curvature, variable) for variable in variables]
    curvature = [total(a * b for a, b in zip(one, other, strict=True)) for one in along for other in along]

    outputs = [misfit], [normaliser], [constant], [cost.moment], [misfit, *slopes, *curvature]
    code = compile_kernels(
        {
            name: Kernel(("cells", "data", "out"), {"out": values})
            for name, values in zip(_KERNELS, outputs, strict=True)
        }
    )
    return code, [code.address(name) for name in _KERNELS]
