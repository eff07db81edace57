"""Scaling symmetries: the weights that make every equation homogeneous (Hubert and Labahn 2013)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy.polys.matrices import DomainMatrix

from identiflow.prose import listed
from identiflow.symbolic.row_space import sparse_matrix, sparse_vectors
from identiflow.symbolic.system import ObservedSystem

MAX_NAMED = 8  # symbols in one clause of a scaling's description

Weight = dict[int, Fraction | int]  # a linear form in the weights of unknowns and states, by their position


@dataclass(frozen=True)
class Scaling:
    """Multiplying each of these unknowns by one factor, raised to the unknown's power, changes no output."""

    unknowns: dict[sympy.Symbol, int]
    states: tuple[sympy.Symbol, ...]  # those that are rescaled along with them

    def __str__(self) -> str:
        if len(self.unknowns) == 1 and not self.states:
            return f"{next(iter(self.unknowns))} has no effect on what is observed."
        clauses: list[str] = []
        for power in sorted(set(self.unknowns.values()), key=lambda power: (power < 0, abs(power))):
            names = listed(
                [symbol.name for symbol in self.unknowns if self.unknowns[symbol] == power], MAX_NAMED
            )
            factor = "the same factor" if clauses else "any one factor"
            factor += f" to the power {abs(power)}" if abs(power) > 1 else ""
            clauses.append(f"{'multiply' if power > 0 else 'divide'} {names} by {factor}")
        hidden = (
            f" This only rescales {listed([state.name for state in self.states], MAX_NAMED)}."
            if self.states
            else ""
        )
        return f"Nothing observed changes if you {', and '.join(clauses)}.{hidden}"


def find_scalings(systems: Sequence[ObservedSystem], unknowns: Sequence[sympy.Symbol]) -> list[Scaling]:
    """Return a basis of the scalings that move an unknown and that none of the systems notices.

    Each moves as few symbols as can be found. Every system may rescale its states in its own way.
    """
    columns: list[sympy.Symbol] = list(unknowns)
    forms: list[Weight] = []
    for system in systems:
        own = {symbol: position for position, symbol in enumerate(system.rates, start=len(columns))}
        columns += system.rates
        weigh = _Weigher({symbol: position for position, symbol in enumerate(unknowns)} | own)
        for values in (
            system.rates,
            system.initial,
            system.settling or {},
            *(j.values for j in system.jumps),
        ):
            for state, expression in values.items():
                if expression != 0:
                    weigh.equate(weigh(state), weigh(expression))
        for fixed in (
            *system.outputs,
            *system.revealed,
            system.initial_time,
            *(j.time for j in system.jumps),
        ):
            weigh.equate({}, weigh(fixed))
        forms += weigh.vanishing
    distinct = sorted({tuple(sorted(form.items())) for form in forms if form})
    rows = {i: {j: sympy.QQ(x.numerator, x.denominator) for j, x in form} for i, form in enumerate(distinct)}
    kernel = DomainMatrix(rows, (len(rows), len(columns)), sympy.QQ).nullspace().to_list()
    count = len(unknowns)
    vectors = sparse_vectors([row for row in kernel if any(row)])
    moves = sparse_matrix([vector[:count] for vector in vectors], count)
    return [
        Scaling(
            {symbol: power for symbol, power in zip(unknowns, vector, strict=False) if power},
            tuple(
                dict.fromkeys(s for s, power in zip(columns[count:], vector[count:], strict=True) if power)
            ),
        )
        for vector in (vectors[index] for index in moves.transpose().rref()[1])
    ]


class _Weigher:
    """Gives the weight of an expression, and collects the forms that must vanish for it to have one."""

    def __init__(self, positions: Mapping[sympy.Symbol, int]) -> None:
        self._weights: dict[sympy.Expr, Weight] = {symbol: {at: 1} for symbol, at in positions.items()}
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
            return weights[0] if weights else {}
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
