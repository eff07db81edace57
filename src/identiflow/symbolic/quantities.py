"""The quantities to judge, each tied to rational functions of the unknowns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from identiflow.symbolic.terms import irrational_parts, symbols_in


@dataclass(frozen=True)
class JudgedQuantity:
    """A parameter, a derived value or R0, in the form in which the tests can judge it."""

    name: str
    parts: tuple[sympy.Expr, ...]  # rational functions that together determine it
    equivalent: bool  # it determines its one part as well
    branches: tuple[sympy.Expr, ...] = ()  # everywhere it equals one of these
    obstacle: str | None = None  # why it cannot be judged at all


def judged_quantity(
    name: str,
    inputs: list[sympy.Expr],
    available: set[sympy.Symbol],
    closed: bool = True,
    nonnegative: bool = False,
) -> JudgedQuantity:
    """Prepare a quantity for the tests, which know only the `available` symbols.

    If it is `closed`, `inputs` holds its one formula. Otherwise it is some function of all of them, as a
    spectral radius is of the entries of a matrix. One that is `nonnegative` is determined by its square.
    """
    if missing := sorted(symbol.name for symbol in symbols_in(inputs) - available):
        obstacle = f"{missing[0]} only sets initial values, which are taken as free"
        return JudgedQuantity(name, (), False, obstacle=obstacle)
    if any(each.has(sympy.zoo, sympy.nan, sympy.I) for each in inputs):
        return JudgedQuantity(name, (), False, obstacle="the known values leave it undefined")
    if closed and not irrational_parts([core := _core(inputs[0], nonnegative)]):
        return JudgedQuantity(name, (core,), True, (inputs[0],))
    parts = tuple(dict.fromkeys(part for each in inputs for part in _rational_parts(each)))
    if not closed:
        return JudgedQuantity(name, parts, False)
    return JudgedQuantity(
        name, parts, False, inputs[0].args if isinstance(inputs[0], sympy.Max | sympy.Min) else (*inputs,)
    )


def _core(expression: sympy.Expr, nonnegative: bool) -> sympy.Expr:
    """What is left without the outer operations that can be undone, such as the root in R0."""
    if expression.is_number:
        return sympy.S.One
    if not irrational_parts([expression]):
        return expression
    varying = [argument for argument in expression.args if not argument.is_number]
    invertible = (
        expression.is_Add or expression.is_Mul or isinstance(expression, sympy.exp | sympy.log | sympy.tanh)
    )
    if len(varying) == 1 and (invertible or (expression.is_Pow and not expression.exp.is_Integer)):
        return _core(varying[0], nonnegative=False)
    if expression.is_Mul and nonnegative:
        powers = [factor.as_base_exp() for factor in varying]
        if all(exponent.is_Rational for _, exponent in powers):
            whole = math.lcm(*(exponent.q for _, exponent in powers))
            return sympy.Mul(*(base ** (exponent * whole) for base, exponent in powers))
    return expression


def _rational_parts(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    if expression.is_number:
        return
    rational = [argument for argument in expression.args if not irrational_parts([argument])]
    if not irrational_parts([expression]):
        yield expression
    elif (expression.is_Add or expression.is_Mul) and len(rational) > 1:
        yield from _rational_parts(expression.func(*rational))
        yield from (
            part for each in expression.args if each not in rational for part in _rational_parts(each)
        )
    else:
        yield from (part for each in expression.args for part in _rational_parts(each))
