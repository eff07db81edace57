"""The sign of an expression over the parameters' ranges."""

import random
from collections.abc import Mapping
from functools import cached_property

import sympy

from identiflow.model.schema import Parameter
from identiflow.symbolic.system import exact

SAMPLES = 6


class Domain:
    """The values that the parameters can take. A symbol with no range or value is some positive number."""

    def __init__(self, parameters: Mapping[str, Parameter]) -> None:
        self._parameters = {sympy.Symbol(name): parameter for name, parameter in parameters.items()}

    @cached_property
    def constants(self) -> dict[sympy.Symbol, sympy.Expr]:
        return {
            symbol: exact(parameter.value)
            for symbol, parameter in self._parameters.items()
            if parameter.range is None and parameter.value is not None
        }

    @cached_property
    def zeros(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The constants that switch part of the model off."""
        return {symbol: value for symbol, value in self.constants.items() if value == 0}

    def above(self, symbol: sympy.Expr, limit: float) -> bool:
        """Whether it is a parameter whose range starts at the limit or higher."""
        limits = self._parameters.get(symbol, Parameter()).range
        return limits is not None and limits[0] >= limit

    def samples(self, expression: sympy.Expr) -> list[complex]:
        """Its values at a few points, the same for every expression. The first has the declared values."""
        symbols = expression.free_symbols
        values = (
            expression.xreplace({symbol: sympy.Float(self._sample(symbol, index)) for symbol in symbols})
            for index in range(SAMPLES)
        )
        return [complex(value) if value.is_finite else complex("nan") for value in map(sympy.S, values)]

    def _sample(self, symbol: sympy.Symbol, index: int) -> float:
        parameter = self._parameters.get(symbol, Parameter())
        if parameter.value is not None and (index == 0 or parameter.range is None):
            return parameter.value
        return random.Random(f"{symbol.name} {index}").uniform(*(parameter.range or (0.1, 0.9)))

    def plainly_nonnegative(self, expression: sympy.Expr) -> bool:
        """Whether it is built from non-negative parts without subtraction."""
        if expression.is_Symbol:
            parameter = self._parameters.get(expression, Parameter())
            return (parameter.range[0] if parameter.range else parameter.value or 0) >= 0
        if expression.is_number:
            return bool(expression.is_nonnegative)
        if expression.is_Pow:
            return bool(expression.exp.is_even) or self.plainly_nonnegative(expression.base)
        if expression.is_Add or expression.is_Mul:
            return all(map(self.plainly_nonnegative, expression.args))
        return isinstance(expression, sympy.exp | sympy.Heaviside)

    def settled(self, expression: sympy.Expr) -> sympy.Expr:
        """The expression without the steps, minima and maxima that go the same way all over the ranges."""
        if not expression.has(sympy.Heaviside, sympy.Min, sympy.Max):
            return expression
        arguments = [self.settled(argument) for argument in expression.args]
        if isinstance(expression, sympy.Heaviside):
            if arguments[0].xreplace(self.zeros) == 0:
                return arguments[1]
            if self.plainly_nonnegative(arguments[0]):
                return sympy.S.One
            if self.plainly_nonnegative(-arguments[0]):
                return sympy.S.Zero
        if isinstance(expression, sympy.Min | sympy.Max):
            sign = 1 if isinstance(expression, sympy.Max) else -1
            for winner in arguments:
                if all(self.plainly_nonnegative(sign * (winner - other)) for other in arguments):
                    return winner
        return expression.func(*arguments)
