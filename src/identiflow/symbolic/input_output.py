"""Input–output equations (Ljung and Glad 1994), for systems whose states can be eliminated linearly.

With the outputs' series put in, they give many equations in the unknowns alone. Their Gröbner basis takes
milliseconds where that of the Taylor coefficients can take minutes.
"""

import math
from functools import reduce

import numpy as np
import sympy
from sympy.polys.rings import PolyElement

from identiflow.symbolic.arithmetic import Number
from identiflow.symbolic.jets import Symbols
from identiflow.symbolic.phase import Phase, Point
from identiflow.symbolic.polynomials import Equations, Polynomial
from identiflow.symbolic.taylor import Program
from identiflow.symbolic.terms import symbols_in

MAX_STATES = 12
MAX_WORK = 400_000  # operations on terms, about half a second; then the elimination is given up
MAX_TERMS = 1_000
SPARE_ORDERS = 60  # each adds an equation and no variable


class _GaveUpError(Exception):
    pass


def add_input_output_equations(
    equations: Equations, phase: Phase, point: Point, symbols: Symbols, order: int
) -> bool:
    """Add equations with the solutions of `add_jet_equations`, and tell whether the states allowed that."""
    if len(phase.system.rates) > MAX_STATES:
        return False
    try:
        chain = _Chain(phase, point, order + SPARE_ORDERS)
    except _GaveUpError:
        return False
    for _, solved in chain.solved:
        equations.equate(chain.at_start(solved, equations, symbols), {})
    for divisor in chain.divisors:
        value = chain.at_start(divisor, equations, symbols)
        equations.equate(equations.product(value, equations.variable()), equations.constant(1))
    for relation in chain.relations:
        terms, series = chain.along_outputs(relation, equations, symbols)
        for row in series:
            equations.equate(equations.sum(zip(row.tolist(), terms, strict=True)), {})
    return True


class _Chain:
    """Differentiates each output until it holds no state that has not been solved for.

    A solution of the model reproduces the outputs exactly if the `relations` hold at all times, and at the
    start the `solved` polynomials vanish and the `divisors` do not.
    """

    def __init__(self, phase: Phase, point: Point, length: int) -> None:
        system, self._arithmetic, self._length = phase.system, point.arithmetic, length
        self._work, depth = 0, len(system.rates) + 1
        jets = [[sympy.Dummy() for _ in range(depth)] for _ in system.outputs]
        jets += [[name, *(sympy.Dummy() for _ in range(depth - 1))] for name in phase.input_levels]
        used = symbols_in(system.expressions)
        parameters = {symbol: value for symbol, value in point.values.items() if symbol in used}
        self._symbols = [*system.rates, *parameters]
        self._ring = sympy.ring([*self._symbols, *(jet for each in jets for jet in each)], sympy.ZZ)[0]
        self._states = self._ring.gens[: len(system.rates)]

        program = Program([*system.outputs, *phase.input_levels], system.rates, phase.input_levels)
        truth = phase.run(program, point, phase.initial_states(point, 0))
        truth.advance_to(length + depth)
        self._series = [
            np.array(
                [math.perm(k + j, j) * truth.series[k + j, place].tolist()[0] for k in range(length)], object
            )
            for place in program.outputs
            for j in range(depth)
        ]
        self._start = [*truth.series[0, list(program.rates), 0].tolist(), *parameters.values()]
        self._start += [series[0] for series in self._series]

        self.solved: list[tuple[PolyElement, PolyElement]] = []
        self.relations: list[PolyElement] = []
        self.divisors: list[PolyElement] = []
        rates = {**system.rates, **{each[j]: each[j + 1] for each in jets for j in range(depth - 1)}}
        self._rates = {self._ring(symbol): self._fraction(rate) for symbol, rate in rates.items()}
        pending = [
            self._fraction(output - each[0])[0] for output, each in zip(system.outputs, jets, strict=False)
        ]
        while pending:
            polynomial = self._reduced(pending.pop(0))
            if any(polynomial.degree(state) > 0 for state in self._states):
                self._solve(polynomial)
                pending.append(self._derivative(polynomial))
            elif polynomial:
                self.relations.append(polynomial)

    def at_start(self, polynomial: PolyElement, equations: Equations, symbols: Symbols) -> Polynomial:
        terms, series = self.along_outputs(polynomial, equations, symbols, length=1)
        return equations.sum(zip(series[0].tolist(), terms, strict=True))

    def along_outputs(
        self, polynomial: PolyElement, equations: Equations, symbols: Symbols, length: int | None = None
    ) -> tuple[list[Polynomial], np.ndarray]:
        """The monomials in the symbols, and in columns the series in time that multiplies each."""
        count, length, normal = len(self._symbols), length or self._length, self._arithmetic.reduce
        products = {(0,) * len(self._series): np.array([1] + [0] * (length - 1), object)}

        def series_of(powers: tuple[int, ...]) -> np.ndarray:
            if powers not in products:
                last = max(index for index, power in enumerate(powers) if power)
                rest = series_of((*powers[:last], powers[last] - 1, *powers[last + 1 :]))
                products[powers] = normal(np.convolve(rest, normal(self._series[last][:length]))[:length])
            return products[powers]

        columns: dict[tuple[int, ...], np.ndarray] = {}
        for powers, coefficient in polynomial.terms():
            columns[powers[:count]] = columns.get(powers[:count], 0) + coefficient * series_of(powers[count:])
        factors = [
            [
                symbols[symbol]
                for symbol, power in zip(self._symbols, powers, strict=True)
                for _ in range(power)
            ]
            for powers in columns
        ]
        terms = [reduce(equations.product, each, equations.constant(1)) for each in factors]
        return terms, normal(np.array(list(columns.values())).T)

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

    def _value(self, polynomial: PolyElement) -> Number:
        terms = (c * math.prod(map(pow, self._start, powers)) for powers, c in polynomial.terms())
        return self._arithmetic.reduce(sum(terms))

    def _divide_by(self, divisor: PolyElement) -> None:
        if not self._value(divisor):
            raise _GaveUpError
        content = tuple(map(min, zip(*divisor.monoms(), strict=True)))
        factors = [gen for gen, power in zip(self._ring.gens, content, strict=True) if power]
        for factor in (*factors, self._cancelled(divisor.quo_term((content, 1)))):
            if not factor.is_ground and factor not in self.divisors:
                self.divisors.append(factor)

    def _cancelled(self, polynomial: PolyElement) -> PolyElement:
        for divisor in self.divisors:
            while polynomial and (quotient := self._quotient(polynomial, divisor)):
                polynomial = quotient
        return polynomial.primitive()[1]

    def _quotient(self, polynomial: PolyElement, divisor: PolyElement) -> PolyElement | None:
        """Exact division. SymPy's would go on to compute the remainder, at great cost."""
        quotient, rest, (leading, factor) = self._ring.zero, polynomial, divisor.LT
        while rest:
            powers, coefficient = rest.LT
            if coefficient % factor or (shift := self._ring.monomial_div(powers, leading)) is None:
                return None
            self._spend(len(divisor) + len(rest) // 20)
            quotient[shift] = coefficient // factor
            rest = rest - divisor.mul_term((shift, quotient[shift]))
        return quotient

    def _solve(self, polynomial: PolyElement) -> None:
        slopes = {state: polynomial.diff(state) for state in self._states if polynomial.degree(state) == 1}
        if not (usable := [state for state, slope in slopes.items() if self._value(slope)]):
            raise _GaveUpError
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
            raise _GaveUpError
        return result

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise _GaveUpError
