"""Taylor series of a system's solution, with their gradients, one order at a time.

The recurrences are those of automatic differentiation (Griewank and Walther 2008, chapter 13).
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Arithmetic, UndecidedError

MAX_STORED = 40_000_000  # numbers in one expansion

Kind = Literal["symbol", "number", "sum", "product", "inverse", "function"]


@dataclass(frozen=True)
class Instruction:
    """One operation of a program, on the results of earlier ones, which `operands` gives by position."""

    kind: Kind
    expression: sympy.Expr
    operands: tuple[int, ...] = ()
    weights: tuple[sympy.Rational, ...] = ()  # of a sum's operands
    varies: bool = False  # with time


class TaylorProgram:
    """Expressions as a straight-line program, in which a repeated subexpression is computed once.

    `outputs` holds the position of each expression, and `rates` maps that of each state to that of its rate.
    The states and the `inputs` vary with time, and every other symbol is a constant.
    """

    def __init__(
        self,
        outputs: Iterable[sympy.Expr],
        rates: Mapping[sympy.Symbol, sympy.Expr] | None = None,
        inputs: Collection[sympy.Symbol] = (),
    ) -> None:
        self.steps: list[Instruction] = []
        self.slopes: dict[int, int] = {}  # function: the step that holds its derivative
        self._places: dict[sympy.Expr, int] = {}
        rates = rates or {}
        self._varying = {*rates, *inputs}
        self.rates = {self._place(state): self._place(rate) for state, rate in rates.items()}
        self.outputs = [self._place(output) for output in outputs]

    def _place(self, expression: sympy.Expr) -> int:
        if expression not in self._places:
            self._places[expression] = place = self._compile(expression)
            if self.steps[place].kind == "function" and self.steps[place].varies:
                self.slopes[place] = self._place(self.steps[place].expression.fdiff())
        return self._places[expression]

    def _compile(self, expression: sympy.Expr) -> int:
        if expression.is_Symbol:
            return self._add("symbol", expression)
        if expression.is_Rational or expression.is_NumberSymbol:
            return self._add("number", expression)
        if expression.is_Add or (expression.is_Mul and expression.args[0].is_Rational):
            weights, terms = zip(*(t.as_coeff_Mul() for t in sympy.Add.make_args(expression)), strict=True)
            return self._add("sum", expression, map(self._place, terms), weights)
        if expression.is_Mul:
            # Constant factors go first: their products with each other cost nothing beyond order 0.
            place, *others = sorted(map(self._place, expression.args), key=lambda at: self.steps[at].varies)
            for other in others:
                place = self._add("product", expression, (place, other))
            return place
        if expression.is_Pow:
            return self._power(expression)
        if isinstance(expression, sympy.tanh):
            return self._place(1 - 2 / (sympy.exp(2 * expression.args[0]) + 1))
        if isinstance(expression, sympy.exp | sympy.log | sympy.sin | sympy.cos):
            return self._add("function", expression, [self._place(expression.args[0])])
        if expression.is_number:
            raise UndecidedError("the known values make part of the model infinite or complex")
        raise UndecidedError(f"{expression} has no Taylor series")

    def _power(self, power: sympy.Pow) -> int:
        base, exponent = power.args
        if not exponent.is_Integer:
            exponential = sympy.exp(exponent * sympy.log(base, evaluate=False), evaluate=False)
            self._places[exponential] = self._add("function", exponential, [self._place(exponential.exp)])
            return self._places[exponential]
        if exponent == -1:
            return self._add("inverse", power, [self._place(base)])
        half = int(exponent / 2)
        return self._add("product", power, (self._place(base**half), self._place(base ** (exponent - half))))

    def _add(
        self,
        kind: Kind,
        expression: sympy.Expr,
        operands: Iterable[int] = (),
        weights: tuple[sympy.Rational, ...] = (),
    ) -> int:
        operands = tuple(operands)
        varies = expression in self._varying or any(self.steps[place].varies for place in operands)
        self.steps.append(Instruction(kind, expression, operands, weights, varies))
        return len(self.steps) - 1


class Expansion:
    """The Taylor series in time of each step of a program, computed as far as `order`.

    `series[k, step]` is a jet: the coefficient of tᵏ, followed by the `width` entries of its gradient.
    `seeds` holds each symbol's jet at order 0, and `input_term` gives an input's jets at the higher orders.
    """

    def __init__(
        self,
        program: TaylorProgram,
        arithmetic: Arithmetic,
        seeds: Mapping[sympy.Symbol, np.ndarray],
        width: int,
        input_term: Callable[[sympy.Symbol, int], np.ndarray] | None = None,
    ) -> None:
        self.program, self.arithmetic = program, arithmetic
        self._input_term = input_term
        self.order = self._work = 0
        self.last_waking = 0  # the last order at which a value or a derivative first differed from zero
        self.series: np.ndarray = np.zeros((1, len(program.steps), 1 + width), arithmetic.dtype)
        self._varying = [(place, step) for place, step in enumerate(program.steps) if step.varies]
        self._weights: dict[int, np.ndarray] = {
            place: np.array([[arithmetic.number(weight)] for weight in step.weights], arithmetic.dtype)
            for place, step in enumerate(program.steps)
            if step.kind == "sum"
        }
        for place, step in enumerate(program.steps):
            self.series[0, place] = seeds[step.expression] if step.kind == "symbol" else self._first(place)
        self._awake = self.series[0] != 0

    @property
    def outputs(self) -> np.ndarray:
        """The jets of the outputs at the order reached."""
        return self.series[self.order, self.program.outputs]

    def advance_to(self, order: int) -> None:
        """Compute the series up to and including this order."""
        while self.order < order:
            self.advance()

    def advance(self) -> None:
        """Compute one more order. Raises `UndecidedError` once that is too much work."""
        self.order += 1
        if self.order == len(self.series):
            self.series = np.concatenate([self.series, np.zeros_like(self.series)])
        if self._work > self.arithmetic.work_limit or self.series.size > MAX_STORED:
            raise UndecidedError("the model is too large for the series that the test needs")
        for place, step in self._varying:
            self.series[self.order, place] = self._next(place, step)
        if (woken := (self.series[self.order] != 0) & ~self._awake).any():
            self._awake |= woken
            self.last_waking = self.order

    def _first(self, place: int) -> np.ndarray:
        step, arithmetic = self.program.steps[place], self.arithmetic
        if step.kind in ("sum", "product"):
            return self._next(place, step)
        if step.kind == "number":
            jet = np.zeros_like(self.series[0, place])
            jet[0] = arithmetic.number(step.expression)
            return jet
        argument = self.series[0, step.operands[0]]
        if step.kind == "inverse":
            value = arithmetic.inverse(argument[0])
            slope = arithmetic.reduce(-value * value)
        else:
            value, slope = arithmetic.function(type(step.expression).__name__, argument[0])
        return np.concatenate([[value], arithmetic.reduce(argument[1:] * slope)])

    def _next(self, place: int, step: Instruction) -> np.ndarray:
        series, k, reduce = self.series, self.order, self.arithmetic.reduce
        if step.kind == "symbol" and self._input_term and place not in self.program.rates:
            return self._input_term(step.expression, k)
        if step.kind == "symbol":
            return reduce(series[k - 1, self.program.rates[place]] * self.arithmetic.inverse(k))
        if step.kind == "sum":
            return reduce(reduce(self._weights[place] * series[k, step.operands]).sum(axis=0))
        first = step.operands[0]
        if step.kind == "product":
            terms = k + 1 if self.program.steps[first].varies else 1
            return self._dot(series[:terms, first], series[k::-1, step.operands[1]][:terms])
        if step.kind == "inverse":  # from w u = 1
            lower = self._dot(series[1 : k + 1, first], series[k - 1 :: -1, place])
            return reduce(-self._dot(series[:1, place], lower[None]))
        rise = series[1 : k + 1, first] * np.arange(1, k + 1).astype(object)[:, None]  # from w' = f'(u) u'
        return self._dot(rise, series[k - 1 :: -1, self.program.slopes[place]]) * self.arithmetic.inverse(k)

    def _dot(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """The sum of products of two lists of jets."""
        self._work += 2 * left.size
        products = left[:, :1] * right
        products[:, 1:] += right[:, :1] * left[:, 1:]
        reduce = self.arithmetic.reduce
        return reduce(products[0] if len(products) == 1 else reduce(products).sum(axis=0))
