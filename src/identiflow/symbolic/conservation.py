"""Weighted sums of states that never change."""

from collections.abc import Collection, Iterable, Sequence

import sympy
from sympy.polys.matrices import DomainMatrix

from identiflow.symbolic.linearisation import blocks
from identiflow.symbolic.terms import Expressions


def conserved_totals(rates: Expressions) -> int:
    """Count the independent weighted sums of the states that never change."""
    return len(rates) - _flows(rate.expand() for rate in rates.values()).rank()


def with_conservation_laws(rates: Expressions, start: Expressions) -> dict[sympy.Symbol, sympy.Expr]:
    """Return, for each state, an expression that vanishes at an equilibrium reached from `start`.

    It is the state's rate, except that each conserved total replaces the rate furthest downstream among those
    that it makes redundant.
    """
    expanded = {state: rate.expand() for state, rate in rates.items()}
    order = blocks({state: rate.free_symbols for state, rate in expanded.items()})
    states = [state for block in reversed(order) for state in block]
    laws, pivots = _flows(expanded[state] for state in states).nullspace().rref()
    totals = laws.to_Matrix() * sympy.Matrix(len(states), 1, [state - start[state] for state in states])
    return expanded | {states[pivot]: total for pivot, total in zip(pivots, totals, strict=True)}


def balances(rates: Sequence[sympy.Expr], states: Collection[sympy.Symbol]) -> list[list[sympy.Expr]]:
    """Return a basis of the weights, polynomial in the parameters, with which the rates add up to 0."""
    terms: dict[sympy.Expr, list[sympy.Expr]] = {}
    for column, rate in enumerate(rates):
        for term in sympy.Add.make_args(rate.expand()):
            weight, flow = term.as_independent(*states, as_Add=False)
            terms.setdefault(flow, [sympy.S.Zero] * len(rates))[column] += weight
    kernel = DomainMatrix.from_list_sympy(len(terms), len(rates), list(terms.values())).to_field().nullspace()
    rows = kernel.rref()[0].to_Matrix().tolist()  # each has a 1, so its weights have no common factor
    scales = (sympy.lcm([sympy.denom(sympy.cancel(weight)) for weight in row]) for row in rows)
    return [[sympy.cancel(weight * scale) for weight in row] for row, scale in zip(rows, scales, strict=True)]


def _flows(rates: Iterable[sympy.Expr]) -> DomainMatrix:
    """Return a row for each term, with its coefficient in each of the expanded rates."""
    terms: dict[sympy.Expr, dict[int, sympy.Expr]] = {}
    columns = list(rates)
    for column, rate in enumerate(columns):
        for term, coefficient in rate.as_coefficients_dict().items():
            if coefficient:
                terms.setdefault(term, {})[column] = sympy.QQ.convert(coefficient)
    return DomainMatrix(dict(enumerate(terms.values())), (len(terms), len(columns)), sympy.QQ)
