"""Parameters that take new values at given times, in steps or along straight lines."""

from collections.abc import Mapping, Sequence
from itertools import pairwise, product

import sympy

from identiflow.errors import InputError
from identiflow.model.expressions import TIME
from identiflow.model.strata import Stratified
from identiflow.model.trees import names_used

_MOST_VARIED = 8  # parameters in one expression, whose 2^n extremes are all tried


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


def extremes(expression: sympy.Expr, spans: Mapping[str, tuple[float, float]]) -> tuple[float, float] | None:
    """The least and the greatest value of an expression with each parameter at one end of its span.

    None if a parameter has no span, or if too many vary.
    """
    names = sorted(names_used(expression))
    if (
        not spans.keys() >= set(names)
        or sum(spans[name][0] < spans[name][1] for name in names) > _MOST_VARIED
    ):
        return None
    values = [
        expression.xreplace({sympy.Symbol(k): sympy.Float(v) for k, v in zip(names, corner, strict=True)})
        for corner in product(*(set(spans[name]) for name in names))
    ]
    return (float(min(values)), float(max(values))) if all(each.is_real for each in values) else None


def check_order(times: Sequence[sympy.Expr], spans: Mapping[str, tuple[float, float]]) -> None:
    """Refuse times of change that are out of order, or that could be within the spans of their parameters."""
    for number, (earlier, later) in enumerate(pairwise(times), 1):
        least, most = extremes(later - earlier, spans) or (1, 1)
        if most <= 0:
            raise InputError(
                f"change {number + 1} is not after change {number}", hint="List the times in order."
            )
        if least < 0:
            raise InputError(
                f"change {number + 1} can come before change {number}",
                hint="Keep their ranges apart, or write the later time as the earlier plus a gap.",
            )
