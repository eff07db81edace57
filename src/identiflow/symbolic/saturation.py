"""The span of the gradients of the outputs' Taylor coefficients, in one smooth phase (Sedoglavic 2002)."""

from collections.abc import Iterator

import numpy as np

from identiflow.symbolic.phase import Phase, Point, with_own_gradients
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.taylor import Expansion

PATIENCE = 3  # orders without any change, after which a search that proves nothing ends


def gather(seen: RowSpace, phase: Phase, point: Point, states: np.ndarray, ceiling: int) -> int:
    """Add gradients to `seen` until its rank reaches the ceiling or seems to have stopped rising.

    The series starts from these jets of the states. Returns the last order that raised the rank.
    """
    expansion, last_rise = phase.expand(point, states), 0
    for rows in _gradients(expansion):
        if seen.extend(rows):
            last_rise = expansion.order
        if seen.rank >= ceiling or expansion.order >= max(last_rise, 2 * expansion.last_waking) + PATIENCE:
            break
    return last_rise


def saturate(
    seen: RowSpace, phase: Phase, point: Point, states: np.ndarray, ceiling: int, rng: np.random.Generator
) -> tuple[int, int | None]:
    """Add gradients to `seen` until no more can come.

    Returns the last order that raised the rank, and the order at which the search ended if no proof ended it.

    From special initial values the rank can stall and rise again. It cannot once the rank by unknowns and
    initial states together is that of a generic point, as all later coefficients are then functions of the
    earlier ones nearby (the constant rank theorem). A solution that stays among special points never gets
    there; its search ends long after the last change in a rank or in which series are still zero.
    """
    last_rise = gather(seen, phase, point, states, ceiling)
    if seen.rank >= ceiling:
        return last_rise, None
    states = with_own_gradients(states)
    width = states.shape[1] - 1
    expansion, extended = phase.expand(point, states), RowSpace(point.arithmetic, width)
    generic, last_change = None, 0
    for rows in _gradients(expansion):
        if seen.extend(rows[:, : len(point.unknowns)]):
            last_rise = expansion.order
        if seen.rank >= ceiling:
            break
        if extended.extend(rows):
            last_change = expansion.order
            continue
        generic = _generic_rank(phase, point, states, rng) if generic is None else generic
        if extended.rank >= generic:
            break
        if expansion.order > 2 * max(last_change, expansion.last_waking) + width:
            return last_rise, expansion.order
    return last_rise, None


def _generic_rank(phase: Phase, point: Point, states: np.ndarray, rng: np.random.Generator) -> int:
    """From generic states, the first order that adds nothing is the last (Hermann and Krener 1977)."""
    arithmetic, shifted = point.arithmetic, states.copy()
    for jet in shifted:
        jet[0] = arithmetic.reduce(jet[0] + arithmetic.draw(rng, 0.001, 0.01))
    span, gradients = RowSpace(arithmetic, states.shape[1] - 1), _gradients(phase.expand(point, shifted))
    while span.extend(next(gradients)):
        pass
    return span.rank


def _gradients(expansion: Expansion) -> Iterator[np.ndarray]:
    """Yield the outputs' gradients order by order, scaled so that rounding errors keep one size."""
    arithmetic, size = expansion.arithmetic, 1
    while True:
        size = max(size, arithmetic.magnitude(expansion.series[expansion.order]))
        yield expansion.outputs[:, 1:] * arithmetic.inverse(size)
        expansion.advance()
