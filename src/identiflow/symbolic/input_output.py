"""Input–output equations (Ljung and Glad 1994), for systems whose states can be eliminated linearly.

With the outputs' series put in, they give many equations in the unknowns alone. Their Gröbner basis takes
milliseconds where that of the Taylor coefficients can take minutes.
"""

import math
from functools import cache, reduce

import numpy as np
import sympy
from sympy.polys.rings import PolyElement

from identiflow.symbolic.conservation import balances
from identiflow.symbolic.elimination import Elimination, EliminationError
from identiflow.symbolic.jets import Symbols
from identiflow.symbolic.phase import Phase, Point
from identiflow.symbolic.polynomials import Polynomial, PolynomialSystem
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.taylor import TaylorProgram
from identiflow.symbolic.terms import symbols_in

MAX_STATES = 12
SPARE_ORDERS = 60, 300  # the fewest and the most; each adds an equation and no variable


class InputOutputEquations:
    """The relations between a phase's outputs, its inputs and the parameters, found at a modular point.

    Raises `EliminationError` if the states cannot be eliminated.
    """

    def __init__(self, phase: Phase, point: Point) -> None:
        system, self._phase, self._depth = phase.system, phase, len(phase.system.rates) + 1
        if len(system.rates) > MAX_STATES:
            raise EliminationError
        self._program = TaylorProgram(
            [*system.outputs, *phase.input_levels], system.rates, phase.input_levels
        )
        curves = [*(sympy.Dummy() for _ in system.outputs), *phase.input_levels]
        # For each output and input: its integral from the start, its value, and its derivatives.
        jets = [[sympy.Dummy(), each, *(sympy.Dummy() for _ in range(self._depth - 1))] for each in curves]
        states, series = self._series(point, 4 * self._depth + SPARE_ORDERS[0])
        totals = self._constant_sums([each[0] for each in jets[: len(system.outputs)]], states, point)
        self._names = [sympy.Dummy() for _ in totals]

        used = symbols_in(system.expressions)
        parameters = {symbol: value for symbol, value in point.values.items() if symbol in used}
        self._symbols = [*system.rates, *parameters, *self._names]
        ring = sympy.ring([*self._symbols, *(jet for each in jets for jet in each)], sympy.ZZ)[0]
        self._totals = list(map(ring, totals))
        start = [*states[0].tolist(), *parameters.values(), *[0] * len(totals), *(int(x[0]) for x in series)]

        def value(polynomial: PolyElement) -> int:
            terms = (c * math.prod(map(pow, start, powers)) for powers, c in polynomial.items())
            return int(point.arithmetic.reduce(sum(terms)))

        start[len(self._symbols) - len(totals) : len(self._symbols)] = map(value, self._totals)
        self._elimination = Elimination(
            ring,
            list(system.rates),
            {**system.rates, **{each[j]: each[j + 1] for each in jets for j in range(self._depth)}},
            [output - curve for output, curve in zip(system.outputs, curves, strict=False)],
            [total - name for total, name in zip(totals, self._names, strict=True)],
            value,
        )

    def add_to(self, equations: PolynomialSystem, point: Point, symbols: Symbols, order: int) -> None:
        """Add what must hold if `symbols` give the outputs of this point, to at least that order."""
        found, symbols, count = self._elimination, dict(symbols), len(self._symbols)
        unknown_terms = max((len({powers[:count] for powers in each}) for each in found.relations), default=0)
        series = self._series(point, order + int(np.clip(unknown_terms, *SPARE_ORDERS)))[1]

        def at_start(polynomial: PolyElement) -> Polynomial:
            terms, values = self._along(polynomial, [each[:1] for each in series], equations, symbols)
            return equations.sum(zip(values[0].tolist(), terms, strict=True))

        for name, total in zip(self._names, self._totals, strict=True):
            symbols[name] = equations.named(at_start(total))
        for _, solved in found.solved:
            equations.equate(at_start(solved), {})
        for divisor in found.divisors:
            equations.equate(
                equations.product(at_start(divisor), equations.variable()), equations.constant(1)
            )
        for relation in found.relations:
            terms, rows = self._along(relation, series, equations, symbols)
            for row in RowSpace(point.arithmetic, len(terms), rows).rows:
                equations.equate(equations.sum((int(row[at]), terms[at]) for at in np.flatnonzero(row)), {})

    def _series(self, point: Point, length: int) -> tuple[np.ndarray, list[np.ndarray]]:
        """Return the states' Taylor coefficients in columns, and those of each jet of a curve."""
        arithmetic, truth = (
            point.arithmetic,
            self._phase.run(self._program, point, self._phase.initial_states(point, 0)),
        )
        truth.advance_to(length + self._depth)
        coefficients, orders = truth.series[: truth.order + 1, :, 0], np.arange(1, truth.order + 2)
        inverses, series = np.array(list(map(arithmetic.inverse, orders))), []
        for curve in coefficients[:, self._program.outputs].T:
            series += [np.r_[0, arithmetic.reduce(curve * inverses)], curve]
            for _ in range(self._depth - 1):
                series.append(arithmetic.reduce(series[-1][1:] * orders[: len(series[-1]) - 1]))
        return coefficients[:, list(self._program.rates)], [each[:length] for each in series]

    def _constant_sums(
        self, integrals: list[sympy.Symbol], series: np.ndarray, point: Point
    ) -> list[sympy.Expr]:
        """Return weighted sums of the states and of the outputs' integrals that keep their initial value.

        In a closed population, say, the susceptibles are what the cases so far have left. Each such sum
        eliminates a state without a further derivative. Some hold only from the declared initial values, as
        when mosquitoes begin at their equilibrium; the states' `series` show those.
        """
        system, arithmetic = self._phase.system, point.arithmetic
        weights = balances([*system.rates.values(), *system.outputs], [*system.rates, *system.inputs])
        for row in RowSpace(arithmetic, len(system.rates), series[1:]).kernel():
            signs = [arithmetic.fraction(entry) for entry in row]
            if all(sign in (-1, 0, 1) for sign in signs):
                weights.append(list(map(sympy.S, signs)))
        summands = [*system.rates, *integrals]
        sums = (sympy.Add(*(w * x for w, x in zip(each, summands, strict=False))) for each in weights)
        return list(dict.fromkeys(total.as_numer_denom()[0] for total in sums))

    def _along(
        self, polynomial: PolyElement, series: list[np.ndarray], equations: PolynomialSystem, symbols: Symbols
    ) -> tuple[list[Polynomial], np.ndarray]:
        """Return the monomials in the symbols, and in columns the series in time that multiplies each."""
        count, length, normal = len(self._symbols), len(series[0]), equations.arithmetic.reduce

        @cache
        def series_of(powers: tuple[int, ...]) -> np.ndarray:
            if not any(powers):
                return np.array([1] + [0] * (length - 1))
            last = max(index for index, power in enumerate(powers) if power)
            rest = series_of((*powers[:last], powers[last] - 1, *powers[last + 1 :]))
            # In halves, so that the sums of products stay within 64 bits.
            high, low = (np.convolve(rest, half)[:length] for half in divmod(series[last], 2**16))
            return normal(normal(high) * 2**16 + low)

        columns: dict[tuple[int, ...], np.ndarray] = {}
        for powers, coefficient in polynomial.terms():
            term = int(normal(coefficient)) * series_of(powers[count:])
            columns[powers[:count]] = normal(columns.get(powers[:count], 0) + term)
        factors = (
            [
                symbols[symbol]
                for symbol, power in zip(self._symbols, powers, strict=True)
                for _ in range(power)
            ]
            for powers in columns
        )
        terms = [reduce(equations.product, each, equations.constant(1)) for each in factors]
        return terms, np.array(list(columns.values())).T
