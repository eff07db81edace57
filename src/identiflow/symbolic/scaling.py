"""Scaling symmetries: the weights that make every equation homogeneous (Hubert and Labahn 2013)."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import sympy

from identiflow.prose import listed
from identiflow.symbolic.arithmetic import Fractions
from identiflow.symbolic.row_space import RowSpace, sparse_vectors
from identiflow.symbolic.system import ObservedSystem

Weight = dict[sympy.Symbol, Fraction | int]  # a linear form in the weights of unknowns and states


@dataclass(frozen=True)
class Scaling:
    """Multiplying each unknown and state by any factor to its power changes no output."""

    unknowns: dict[sympy.Symbol, int]
    states: dict[sympy.Symbol, int]

    def __str__(self) -> str:
        if len(self.unknowns) == 1 and not self.states:
            return f"{next(iter(self.unknowns))} has no effect on what is observed."
        clauses: list[str] = []
        for power in sorted(set(self.unknowns.values()), key=lambda power: (power < 0, abs(power))):
            names = listed([symbol.name for symbol in self.unknowns if self.unknowns[symbol] == power])
            factor = "the same factor" if clauses else "any one factor"
            factor += f" to the power {abs(power)}" if abs(power) > 1 else ""
            clauses.append(f"{'multiply' if power > 0 else 'divide'} {names} by {factor}")
        hidden = (
            f" This only rescales {listed([state.name for state in self.states])}." if self.states else ""
        )
        return f"Nothing observed changes if you {', and '.join(clauses)}.{hidden}"


def find_scalings(system: ObservedSystem) -> list[Scaling]:
    """A basis of the scalings that move an unknown, each moving as few as can be found."""
    symbols = (*system.unknowns, *system.rates)
    weigh = _Weigher(set(symbols))
    for state, rate in system.rates.items():
        for expression in (rate, system.initial[state]):
            if expression != 0:
                weigh.equate({state: 1}, weigh(expression))
    for seen in (*system.outputs, *system.revealed):
        weigh.equate({}, weigh(seen))
    rows = sorted({tuple(form.get(symbol, 0) for symbol in symbols) for form in weigh.vanishing})
    flat = sympy.polys.matrices.DomainMatrix(
        {i: {j: sympy.QQ(x) for j, x in enumerate(row) if x} for i, row in enumerate(rows)},
        (len(rows), len(symbols)),
        sympy.QQ,
    )
    basis = [[Fraction(x.numerator, x.denominator) for x in row] for row in flat.nullspace().to_list()]

    count = len(system.unknowns)
    independent, scalings = RowSpace(Fractions(), count), []
    for vector in sparse_vectors(basis):
        if independent.extend([np.array(vector[:count], object)]):
            powers = {symbol: power for symbol, power in zip(symbols, vector, strict=True) if power}
            states = {symbol: power for symbol, power in powers.items() if symbol in system.rates}
            scalings.append(Scaling({s: power for s, power in powers.items() if s not in states}, states))
    return scalings


class _Weigher:
    """Gives the weight of an expression, and collects the forms that must vanish for it to have one."""

    def __init__(self, symbols: set[sympy.Symbol]) -> None:
        self._weights: dict[sympy.Expr, Weight] = {symbol: {symbol: 1} for symbol in symbols}
        self.vanishing: list[Weight] = []

    def __call__(self, expression: sympy.Expr) -> Weight:
        if expression not in self._weights:
            self._weights[expression] = self._weigh(expression)
        return self._weights[expression]

    def equate(self, left: Weight, right: Weight) -> None:
        if left != right:
            self.vanishing.append(_total([left, {symbol: -weight for symbol, weight in right.items()}]))

    def _weigh(self, expression: sympy.Expr) -> Weight:
        weights = [self(argument) for argument in expression.args if argument != 0]
        if expression.is_Mul:
            return _total(weights)
        if expression.is_Add or isinstance(expression, sympy.Min | sympy.Max):
            for other in weights[1:]:
                self.equate(weights[0], other)
            return weights[0]
        if expression.is_Pow and expression.exp.is_Rational:
            power = Fraction(expression.exp.p, expression.exp.q)
            return {symbol: weight * power for symbol, weight in weights[0].items()}
        if not isinstance(expression, sympy.Heaviside):  # a step only needs the sign of its argument
            for weight in weights:
                self.equate({}, weight)
        return {}


def _total(weights: list[Weight]) -> Weight:
    total: Weight = {}
    for weight in weights:
        for symbol, value in weight.items():
            total[symbol] = total.get(symbol, 0) + value
    return {symbol: value for symbol, value in total.items() if value}
