"""Linear parts of expressions, and sparse linear systems with symbolic coefficients."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TypeVar

import sympy
from sympy.utilities.iterables import strongly_connected_components

Gradient = dict[sympy.Symbol, sympy.Expr]
Node = TypeVar("Node", bound=Hashable)


class Linearisation:
    """Gives an expression's value and gradient where `variables` are all 0.

    It works forwards and keeps shared subexpressions: `sympy.diff` takes minutes on an age-structured model.
    """

    def __init__(self, variables: Iterable[sympy.Symbol]) -> None:
        self._known: dict[sympy.Expr, tuple[sympy.Expr, Gradient]] = {
            variable: (sympy.S.Zero, {variable: sympy.S.One}) for variable in variables
        }

    def __call__(self, expression: sympy.Expr) -> tuple[sympy.Expr, Gradient]:
        if expression not in self._known:
            self._known[expression] = self._linearise(expression) if expression.args else (expression, {})
        return self._known[expression]

    def _linearise(self, expression: sympy.Expr) -> tuple[sympy.Expr, Gradient]:
        values, gradients = zip(*map(self, expression.args), strict=True)
        terms: dict[sympy.Symbol, list[sympy.Expr]] = {}
        for position, gradient in enumerate(gradients):
            if gradient and (slope := _slope(expression, values, position)) != 0:
                for variable, inner in gradient.items():
                    terms.setdefault(variable, []).append(slope * inner)
        value = expression if values == expression.args else expression.func(*values)
        return value, {variable: sympy.Add(*parts) for variable, parts in terms.items()}


def _slope(expression: sympy.Expr, values: tuple[sympy.Expr, ...], position: int) -> sympy.Expr:
    """The derivative of the outermost operation by one of its arguments."""
    if expression.is_Add:
        return sympy.S.One
    if expression.is_Mul:
        return sympy.Mul(*values[:position], *values[position + 1 :])
    if expression.is_Pow and position == 0:
        base, exponent = values
        return sympy.nan if base == 0 and not exponent.is_number else exponent * base ** (exponent - 1)
    if isinstance(expression, sympy.Heaviside):
        return sympy.S.Zero
    argument = sympy.Dummy()
    outer = expression.func(*values[:position], argument, *values[position + 1 :])
    return outer.diff(argument).xreplace({argument: values[position]})


def degree(expression: sympy.Expr, variables: Collection[sympy.Expr]) -> float:
    """Bound the total degree in `variables` without expanding. It is infinite unless polynomial."""
    if expression in variables:
        return 1
    degrees = [degree(argument, variables) for argument in expression.args]
    if not any(degrees):
        return 0
    if expression.is_Add:
        return max(degrees)
    if expression.is_Mul:
        return sum(degrees)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return degrees[0] * int(expression.exp)
    return math.inf


def blocks(needs: Mapping[Node, Collection[Node]]) -> list[list[Node]]:
    """Return the strongly connected components of a graph, each after those that it needs."""
    order = {node: position for position, node in enumerate(needs)}
    edges = [
        (node, other)
        for node in needs
        for other in sorted(order.keys() & set(needs[node]), key=order.__getitem__)
    ]
    return [sorted(block, key=order.__getitem__) for block in strongly_connected_components((order, edges))]


def solve_linear(equations: Mapping[sympy.Symbol, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr] | None:
    """Return the root of a few affine expressions, one for each unknown; None unless there is just one."""
    linearise = Linearisation(equations)
    constants, rows = zip(*map(linearise, equations.values()), strict=True)
    matrix = sympy.Matrix([[row.get(unknown, 0) for unknown in equations] for row in rows])
    if len(equations) == 1:
        pivot = sympy.factor_terms(-matrix[0])
        return None if pivot == 0 else dict.fromkeys(equations, sympy.factor_terms(constants[0]) / pivot)
    determinant = sympy.factor(matrix.det(method="berkowitz"))
    if determinant == 0:
        return None
    numerators = matrix.adjugate() * -sympy.Matrix(constants)
    return {
        name: sympy.factor(value) / determinant for name, value in zip(equations, numerators, strict=True)
    }
