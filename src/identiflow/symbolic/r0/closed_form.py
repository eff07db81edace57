"""A formula for the spectral radius of F V⁻¹, where the cycles of transmission are simple enough."""

import random
from itertools import combinations

import numpy as np
import sympy

from identiflow.errors import InputError
from identiflow.symbolic.linearisation import blocks, solve_linear
from identiflow.symbolic.r0.equilibrium import MAX_LINEAR_BLOCK, Values
from identiflow.symbolic.r0.matrices import Entries

MAX_ENTRY_STATES = 6  # with more states receiving new infections, no formula is sought
MAX_ROUTES = 200  # from infection to an infected state; each is a term of the formula


def closed_form(gains: Entries, losses: Entries, infected: tuple[str, ...]) -> sympy.Expr | None:
    """Return the formula, or None. Raises `InputError` if some infected state is never left."""
    for index, state in enumerate(infected):
        if (index, index) not in losses:
            raise _endless([state])
    entry_states = sorted({row for row, _ in gains})
    if not 0 < len(entry_states) <= MAX_ENTRY_STATES or _routes(entry_states, losses) > MAX_ROUTES:
        return None
    generations: Entries = {}
    for source in entry_states:
        if (stay := _time_in_each_state(source, losses, infected)) is None:
            return None
        for row in entry_states:
            offspring = sympy.Add(*(gains.get((row, column), 0) * time for column, time in enumerate(stay)))
            generations[row, source] = sympy.factor_terms(offspring)
    cycles = blocks(
        {row: [col for col in entry_states if generations[row, col] != 0] for row in entry_states}
    )
    radii = [_perron_root(sympy.Matrix([[generations[i, j] for j in c] for i in c])) for c in cycles]
    if None in radii:
        return None
    return sympy.Max(*([radius for radius in radii if radius != 0] or [0]), evaluate=False)


def _routes(entry_states: list[int], losses: Entries) -> int:
    """Count the ways through the infected states, which multiply when ageing meets stages."""
    sources: dict[int, list[int]] = {row: [] for row, _ in losses}
    for row, column in losses:
        sources[row].append(column)
    routes: dict[int, int] = {}
    for block in blocks(sources):
        inward = sum(routes.get(column, 0) for row in block for column in sources[row])
        routes |= dict.fromkeys(block, inward + sum(row in entry_states for row in block))
    return sum(routes.values())


def _time_in_each_state(entry: int, losses: Entries, infected: tuple[str, ...]) -> list[sympy.Expr] | None:
    """Return a column of V⁻¹: the time spent in each state by one who enters at `entry`."""
    times = [sympy.Dummy(state) for state in infected]
    balance = {time: sympy.S(-int(row == entry)) for row, time in enumerate(times)}
    for (row, column), loss in losses.items():
        balance[times[row]] += loss * times[column]
    known: Values = {}
    for block in blocks({time: equation.free_symbols for time, equation in balance.items()}):
        if len(block) > MAX_LINEAR_BLOCK:
            return None
        if not (solution := solve_linear({time: balance[time].xreplace(known) for time in block})):
            raise _endless([time.name for time in block])
        known |= solution
    return [known[time] for time in times]


def _endless(states: list[str]) -> InputError:
    return InputError(
        f"R0 is not finite: nobody ever leaves {', '.join(states)}",
        hint="List under `infected` only the states from which people recover or die.",
    )


def _perron_root(matrix: sympy.Matrix) -> sympy.Expr | None:
    """Return the spectral radius of an irreducible non-negative matrix that is a cycle or has rank 1 or 2."""
    size, entries = matrix.rows, [entry for entry in matrix if entry != 0]
    if len(entries) <= size:
        return sympy.Mul(*entries) ** sympy.Rational(1, size) if entries else sympy.S.Zero
    draw = random.Random(0)
    point = {symbol: sympy.Float(draw.uniform(0.2, 0.8)) for symbol in sorted(matrix.free_symbols, key=str)}
    rank = _rank(np.array(matrix.xreplace(point), dtype=complex))
    if rank == 1:
        return matrix.trace()
    if size == 2:
        (a, b), (c, d) = matrix.tolist()
        return (a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    if rank == 2:
        pairs = combinations(range(size), 2)
        product = sympy.Add(*(matrix[i, j] * matrix[j, i] - matrix[i, i] * matrix[j, j] for i, j in pairs))
        return matrix.trace() / 2 + sympy.sqrt(matrix.trace() ** 2 / 4 + product)
    return None


def _rank(matrix: np.ndarray) -> int:
    """Rows and columns are scaled first, as populations can differ by orders of magnitude."""
    if not np.isfinite(matrix).all():
        return len(matrix)
    for axis in (0, 1):
        matrix = matrix / np.maximum(abs(matrix).max(axis=axis, keepdims=True), np.finfo(float).tiny)
    return int(np.linalg.matrix_rank(matrix, tol=1e-12))
