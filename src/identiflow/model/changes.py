"""Parameters that take new values at given times, in steps or along straight lines."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product

import sympy

from identiflow.errors import InputError
from identiflow.model.expressions import TIME
from identiflow.model.strata import Stratified
from identiflow.model.trees import names_used

_MOST_VARIED = 8  # parameters in the gap between two times, whose 2^n extremes are all tried


def over_time(pieces: Stratified, times: Sequence[sympy.Expr], linear: bool) -> Stratified:
    """The parameter as a function of time, from the symbols of its pieces, which are its last axis.

    In steps, there is one piece more than there are times. With straight lines there is one for each time,
    and the first and last hold beyond the ends.
    """
    passed = [sympy.Heaviside(TIME - time, 1) for time in times]
    windows = [1 - passed[0], *(begun * (1 - ended) for begun, ended in pairwise(passed)), passed[-1]]
    values = {}
    for cell in dict.fromkeys(cell[:-1] for cell in pieces.values):
        levels = [pieces.values[(*cell, number)] for number in pieces.axes[-1].labels]
        if linear:
            knots = pairwise(zip(times, levels, strict=True))
            lines = [low + (high - low) * (TIME - a) / (b - a) for (a, low), (b, high) in knots]
            levels = [levels[0], *lines, levels[-1]]
        values[cell] = sympy.Add(*(level * window for level, window in zip(levels, windows, strict=True)))
    return Stratified(pieces.axes[:-1], values, parts=pieces)


def check_order(times: Sequence[sympy.Expr], spans: Mapping[str, tuple[float, float]]) -> None:
    """Refuse times of change that are out of order, or that could be within the spans of their parameters.

    A pair of times that holds a parameter without a span is passed over.
    """
    for number, (earlier, later) in enumerate(pairwise(times), 1):
        gap = later - earlier
        names = sorted(names_used(gap))
        varied = [name for name in names if name in spans and spans[name][0] < spans[name][1]]
        if not spans.keys() >= set(names) or len(varied) > _MOST_VARIED:
            continue
        for corner in product(*(set(spans[name]) for name in names)):
            size = gap.xreplace({sympy.Symbol(k): sympy.Float(v) for k, v in zip(names, corner, strict=True)})
            # Ranges that only touch leave an empty piece, at one point of the search.
            if size.is_negative or (size.is_zero and not varied):
                raise InputError(
                    f"change {number + 1} {'can come before' if varied else 'is not after'} change {number}",
                    hint="Keep their ranges apart, or write the later time as the earlier plus a gap."
                    if varied
                    else "List the times in order.",
                )
