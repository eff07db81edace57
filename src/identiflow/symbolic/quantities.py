"""The quantities to judge, each tied to rational functions of the unknowns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from identiflow.model.conditions import Conditions
from identiflow.model.model import R0, Model
from identiflow.symbolic.r0 import reproduction_number
from identiflow.symbolic.system import Expressions, ObservedSystem, irrational_parts


@dataclass(frozen=True)
class JudgedQuantity:
    name: str
    parts: tuple[sympy.Expr, ...]  # rational functions that together determine it
    equivalent: bool  # it determines its one part as well
    branches: tuple[sympy.Expr, ...] = ()  # everywhere it equals one of these
    obstacle: str | None = None  # why it cannot be judged at all


def list_quantities(
    model: Model, names: list[str], system: ObservedSystem, aliases: Expressions, site: Conditions
) -> list[JudgedQuantity]:
    """`aliases` gives the unknown that stands for a parameter which the system does not have."""
    quantities = []
    for name in names:
        inputs: list[sympy.Expr]
        if name == R0 and (number := reproduction_number(model, site)):
            closed = number.formula is not None
            inputs = (
                [number.formula] if closed else [*number.transmissions.values(), *number.transitions.values()]
            )
        else:
            closed, inputs = True, [model.derived.get(name, sympy.Symbol(name))]
        inputs = [each.xreplace({**system.constants, **aliases}) for each in inputs]
        quantities.append(_quantity(name, inputs, closed, {*system.unknowns, *system.known}))
    return quantities


def _quantity(
    name: str, inputs: list[sympy.Expr], closed: bool, available: set[sympy.Symbol]
) -> JudgedQuantity:
    if missing := sorted({symbol.name for each in inputs for symbol in each.free_symbols - available}):
        return JudgedQuantity(
            name, (), False, obstacle=f"{missing[0]} only sets initial values, which are taken as free"
        )
    if any(each.has(sympy.zoo, sympy.nan, sympy.I) for each in inputs):
        return JudgedQuantity(name, (), False, obstacle="the known values leave it undefined")
    if closed and not irrational_parts([core := _core(inputs[0], nonnegative=name == R0)]):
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
