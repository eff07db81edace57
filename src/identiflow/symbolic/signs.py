"""The sign of an expression over the parameters' ranges."""

import random
from collections.abc import Mapping
from functools import cached_property
from typing import Self

import numpy as np
import sympy

from identiflow.model.conditions import Conditions
from identiflow.model.model import Model
from identiflow.model.schema import Parameter
from identiflow.symbolic.evaluation import Evaluation, Floats
from identiflow.symbolic.terms import exact

SAMPLES = 6
SCATTERED = 256


class Domain:
    """The values that the parameters can take. A symbol with no range or value is some positive number."""

    def __init__(self, parameters: Mapping[str, Parameter]) -> None:
        self._parameters = {sympy.Symbol(name): parameter for name, parameter in parameters.items()}
        self._evaluate = Evaluation(self._samples_of)

    @classmethod
    def at(cls, model: Model, site: Conditions) -> Self:
        """Return the domain of a model at one site: with that site's constants, and its inputs' ranges."""
        parameters = dict(model.parameters)
        parameters |= {name: Parameter(value=value) for name, value in site.constants.items()}
        for name, curve in site.inputs.items():
            low, high = float(curve.values.min()), float(curve.values.max())
            parameters[name] = Parameter(range=(low, high)) if low < high else Parameter(value=low)
        return cls(parameters)

    @cached_property
    def constants(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The exact value of each parameter that has a value and no range."""
        return {
            symbol: exact(parameter.value)
            for symbol, parameter in self._parameters.items()
            if parameter.range is None and parameter.value is not None
        }

    @cached_property
    def zeros(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The constants that are 0, and so switch part of the model off."""
        return {symbol: value for symbol, value in self.constants.items() if value == 0}

    def above(self, symbol: sympy.Expr, limit: float) -> bool:
        """Tell whether the expression is a parameter whose range starts at the limit or higher."""
        limits = self._parameters.get(symbol, Parameter()).range
        return limits is not None and limits[0] >= limit

    def samples(self, expression: sympy.Expr) -> Floats:
        """Return the expression's values at `SAMPLES` points, which are the same for every expression.

        The first point has the declared values. A value that is not real and finite is NaN.
        """
        values = np.broadcast_to(self._evaluate(expression), SAMPLES)
        return np.where(np.isfinite(values), values, np.nan)

    def _samples_of(self, symbol: sympy.Symbol) -> list[float]:
        parameter = self._parameters.get(symbol, Parameter())
        return [
            parameter.value
            if parameter.value is not None and (index == 0 or parameter.range is None)
            else random.Random(f"{symbol.name} {index}").uniform(*(parameter.range or (0.1, 0.9)))
            for index in range(SAMPLES)
        ]

    def scattered(self, count: int) -> Evaluation:
        """Return an evaluation at `count` points, for expressions whose order or extent matters.

        Every other point lies just inside a corner of the ranges: on the corner itself, a switching time
        whose range ends at the start would coincide with it.
        """

        def values_of(symbol: sympy.Symbol) -> Floats:
            parameter = self._parameters.get(symbol, Parameter())
            if parameter.range is None and parameter.value is not None:
                return np.array(parameter.value)
            (low, high), draw = parameter.range or (0.1, 0.9), random.Random(symbol.name)
            shares = [draw.random() for _ in range(count)]
            shares[1::2] = [abs(round(share) - 1e-9 * (1 + share)) for share in shares[1::2]]
            return low + (high - low) * np.array(shares)

        return Evaluation(values_of)

    def extent(self, expression: sympy.Expr) -> tuple[float, float]:
        """Return the least and the greatest value of the expression at many points in the ranges."""
        values = self.scattered(SCATTERED)(expression)
        return float(np.nanmin(values)), float(np.nanmax(values))

    def plainly_nonnegative(self, expression: sympy.Expr) -> bool:
        """Tell whether the expression is built from non-negative parts without subtraction."""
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
        """Return the expression without the steps, minima and maxima that go one way all over the ranges."""
        if not expression.has(sympy.Heaviside, sympy.Min, sympy.Max):
            return expression
        arguments = [self.settled(argument) for argument in expression.args]
        if isinstance(expression, sympy.Heaviside):
            if arguments[0].xreplace(self.zeros) == 0:
                return arguments[1]
            if self._never_negative(arguments[0]):
                return sympy.S.One
            if self._never_negative(-arguments[0]):
                return sympy.S.Zero
        if isinstance(expression, sympy.Min | sympy.Max):
            sign = 1 if isinstance(expression, sympy.Max) else -1
            for winner in arguments:
                if all(self._never_negative(sign * (winner - other)) for other in arguments):
                    return winner
        return expression.func(*arguments)

    def _never_negative(self, expression: sympy.Expr) -> bool:
        """Like `plainly_nonnegative`, but also for a weighted sum such as T − 2020, by the ranges."""
        if self.plainly_nonnegative(expression):
            return True
        least = 0.0
        for term, weight in expression.as_coefficients_dict().items():
            value = term if term == 1 else self.constants.get(term)
            limits = self._parameters.get(term, Parameter()).range if value is None else (value, value)
            if limits is None:
                return False
            least += min(float(weight * limit) for limit in limits)
        return least >= 0
