"""Floating-point values of expressions, for many points at once."""

from collections.abc import Callable
from functools import reduce

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_OPERATIONS: dict[type, Callable[..., Floats]] = {
    sympy.Add: lambda *terms: reduce(np.add, terms),
    sympy.Mul: lambda *factors: reduce(np.multiply, factors),
    sympy.Min: lambda *arguments: reduce(np.minimum, arguments),
    sympy.Max: lambda *arguments: reduce(np.maximum, arguments),
    sympy.Pow: np.power,
    sympy.Heaviside: np.heaviside,
    sympy.Abs: np.abs,
    sympy.exp: np.exp,
    sympy.log: np.log,
    sympy.sin: np.sin,
    sympy.cos: np.cos,
    sympy.tanh: np.tanh,
}


class Evaluation:
    """Evaluates expressions with NumPy, computing a subexpression that they share only once.

    `value_of` gives a symbol's number or array, and arrays are broadcast against each other. The result is
    NaN or infinite wherever the expression has no real, finite value.
    """

    def __init__(self, value_of: Callable[[sympy.Symbol], ArrayLike]) -> None:
        self._value_of = value_of
        self._known: dict[sympy.Expr, Floats] = {}

    def __call__(self, expression: sympy.Expr) -> Floats:
        if expression not in self._known:
            self._known[expression] = np.asarray(self._evaluate(expression), dtype=float)
        return self._known[expression]

    def _evaluate(self, expression: sympy.Expr) -> ArrayLike:
        if expression.is_Symbol:
            return self._value_of(expression)
        if not expression.args:
            return float(expression) if expression.is_extended_real else np.nan
        if expression.func not in _OPERATIONS:  # such as the arcsine in the root of an equation
            return np.nan
        arguments = list(map(self, expression.args))
        with np.errstate(all="ignore"):
            return _OPERATIONS[expression.func](*arguments)
