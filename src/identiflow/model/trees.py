"""Walks over SymPy expressions that visit a shared part, such as a force of infection, only once.

SymPy's own methods visit it each time it occurs, which takes minutes in a model with many strata.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import sympy

_REMEMBERED = 2**17
_NOT_REAL = (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo, sympy.I)


class Extent(NamedTuple):
    """How deep an expression is nested, how many names it holds, and whether its constants are all real."""

    depth: int
    names: int
    is_real: bool


@lru_cache(_REMEMBERED)
def extent(expression: sympy.Expr) -> Extent:
    """The size of an expression, as if its shared parts were written out."""
    if not expression.args:
        return Extent(0, int(expression.is_Symbol), expression.is_Symbol or expression not in _NOT_REAL)
    depths, names, real = zip(*map(extent, expression.args), strict=True)
    return Extent(1 + max(depths), sum(names), all(real))


@lru_cache(_REMEMBERED)
def names_used(expression: sympy.Expr) -> frozenset[str]:
    """The names of the symbols in an expression."""
    if expression.is_Symbol:
        return frozenset([expression.name])
    return frozenset().union(*map(names_used, expression.args))


def substitution(replacements: Mapping[sympy.Expr, sympy.Expr]) -> Callable[[sympy.Expr], sympy.Expr]:
    """A function that makes these replacements, and remembers its work from one expression to the next."""
    known = dict(replacements)

    def visit(expression: sympy.Expr) -> sympy.Expr:
        if expression not in known:
            parts = tuple(map(visit, expression.args))
            known[expression] = expression if parts == expression.args else expression.func(*parts)
        return known[expression]

    return visit if replacements else lambda expression: expression


def split_factor(expression: sympy.Expr, symbol: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr]:
    """`(a, b)` such that the expression is `a * symbol + b`, where `a` takes every term with that factor."""
    if expression == symbol:
        return sympy.S.One, sympy.S.Zero
    if expression.is_Add:
        factors, rests = zip(*(split_factor(term, symbol) for term in expression.args), strict=True)
        return sympy.Add(*factors), sympy.Add(*rests)
    if expression.is_Mul and symbol.name in names_used(expression):
        for part in sorted(expression.args, key=lambda part: part != symbol):
            factor, rest = split_factor(part, symbol) if symbol.name in names_used(part) else (0, part)
            if factor != 0:
                others = [other for other in expression.args if other is not part]
                # SymPy takes long to make sure that 0 times a large sum is 0.
                return sympy.Mul(factor, *others), rest if rest == 0 else sympy.Mul(rest, *others)
    return sympy.S.Zero, expression
