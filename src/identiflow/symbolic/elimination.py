"""Eliminates the states from a system one by one, as long as each can be solved for linearly."""

import heapq
from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, neg

import sympy
from sympy.polys.rings import PolyElement, PolyRing

from identiflow.symbolic.terms import Expressions

MAX_WORK = 300_000  # operations on terms, about a second; then the elimination is given up
MAX_TERMS = 20_000


class EliminationError(Exception):
    """The states cannot be eliminated linearly, or not within the limits on work."""


class Elimination:
    """Differentiates each `seen` expression until it holds no state that has not been solved for.

    Each of `seen` and `conserved` vanishes along a solution; the second kind needs no differentiating. Then
    the `relations` vanish at all times too, as do the `solved` polynomials, and the `divisors` do not.
    `value` gives a polynomial's value at the start of one solution, which shows what may be divided by.
    """

    def __init__(
        self,
        ring: PolyRing,
        states: Sequence[sympy.Symbol],
        rates: Expressions,
        seen: Sequence[sympy.Expr],
        conserved: Sequence[sympy.Expr],
        value: Callable[[PolyElement], int],
    ) -> None:
        self._ring, self._states, self._value, self._work = ring, list(map(ring, states)), value, 0
        self.solved: list[tuple[PolyElement, PolyElement]] = []
        self.relations: list[PolyElement] = []
        self.divisors: list[PolyElement] = []
        self._rates = {ring(symbol): self._fraction(rate) for symbol, rate in rates.items()}
        pending = [(self._fraction(each)[0], each in seen) for each in (*seen, *conserved)]
        while pending:
            polynomial, differentiate = pending.pop(0)
            polynomial = self._reduced(polynomial)
            if any(polynomial.degree(state) > 0 for state in self._states):
                self._solve(polynomial)
                pending += [(self._derivative(polynomial), True)] if differentiate else []
            elif polynomial:
                self.relations.append(polynomial)

    def _fraction(self, expression: sympy.Expr) -> tuple[PolyElement, PolyElement]:
        numerator, denominator = map(self._polynomial, expression.as_numer_denom())
        self._divide_by(denominator)
        return numerator, denominator

    def _polynomial(self, expression: sympy.Expr) -> PolyElement:
        if expression.is_Add:
            return sum(map(self._polynomial, expression.args))
        if expression.is_Mul:
            return reduce(self._times, map(self._polynomial, expression.args))
        if expression.is_Pow:
            return reduce(self._times, [self._polynomial(expression.base)] * int(expression.exp))
        return self._ring(expression)

    def _divide_by(self, divisor: PolyElement) -> None:
        if not self._value(divisor):
            raise EliminationError
        content = tuple(map(min, zip(*divisor.monoms(), strict=True)))
        factors = [gen for gen, power in zip(self._ring.gens, content, strict=True) if power]
        for factor in (*factors, self._cancelled(divisor.quo_term((content, 1)))):
            if not factor.is_ground and factor not in self.divisors:
                self.divisors.append(factor)

    def _cancelled(self, polynomial: PolyElement) -> PolyElement:
        if not polynomial:
            return polynomial
        lowest = zip(self._ring.gens, map(min, zip(*polynomial, strict=True)), strict=True)
        polynomial = polynomial.quo_term((tuple(power * (gen in self.divisors) for gen, power in lowest), 1))
        for divisor in self.divisors:
            while len(divisor) > 1 and (quotient := self._quotient(polynomial, divisor)):
                polynomial = quotient
        return polynomial.primitive()[1]

    def _quotient(self, polynomial: PolyElement, divisor: PolyElement) -> PolyElement | None:
        """Exact division, with a heap. SymPy's looks through all terms for each one of the quotient."""
        (leading, factor), *tail = divisor.terms()
        if self._ring.monomial_div(max(polynomial), leading) is None:
            return None
        quotient, rest = self._ring.zero, dict(polynomial)
        heap = sorted(tuple(map(neg, powers)) for powers in rest)
        while heap:
            if not (coefficient := rest.pop(powers := tuple(map(neg, heapq.heappop(heap))))):
                continue
            if coefficient % factor or (shift := self._ring.monomial_div(powers, leading)) is None:
                return None
            self._spend(len(divisor))
            quotient[shift] = coefficient // factor
            for lower, weight in tail:
                if (product := tuple(map(add, lower, shift))) not in rest:
                    heapq.heappush(heap, tuple(map(neg, product)))
                rest[product] = rest.get(product, 0) - weight * quotient[shift]
        return quotient

    def _solve(self, polynomial: PolyElement) -> None:
        slopes = {state: polynomial.diff(state) for state in self._states if polynomial.degree(state) == 1}
        if not (usable := [state for state, slope in slopes.items() if self._value(slope)]):
            raise EliminationError
        state = min(usable, key=lambda state: len(slopes[state]))
        self._divide_by(slopes[state])
        self.solved.append((state, polynomial))

    def _reduced(self, polynomial: PolyElement) -> PolyElement:
        """With each solved state substituted, by Horner's rule, and the denominators cleared."""
        for state, solved in self.solved:
            if (top := polynomial.degree(state)) > 0:
                root, slope = -solved.coeff_wrt(state, 0), solved.coeff_wrt(state, 1)
                result, scale = polynomial.coeff_wrt(state, top), self._ring.one
                for power in reversed(range(top)):
                    scale = self._times(scale, slope)
                    result = self._times(result, root) + self._times(
                        polynomial.coeff_wrt(state, power), scale
                    )
                polynomial = self._cancelled(result)
        return polynomial

    def _derivative(self, polynomial: PolyElement) -> PolyElement:
        by_denominator: dict[PolyElement, PolyElement] = {}
        for variable, (numerator, denominator) in self._rates.items():
            if polynomial.degree(variable) > 0:
                term = self._times(polynomial.diff(variable), numerator)
                by_denominator[denominator] = by_denominator.get(denominator, 0) + term
        total, common = self._ring.zero, self._ring.one
        for denominator, term in by_denominator.items():
            total, common = (
                self._times(total, denominator) + self._times(term, common),
                self._times(common, denominator),
            )
        return total

    def _times(self, left: PolyElement, right: PolyElement) -> PolyElement:
        self._spend(len(left) * len(right))
        if len(result := left * right) > MAX_TERMS:
            raise EliminationError
        return result

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise EliminationError
