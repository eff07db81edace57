"""The polynomial equations that say "these values give the same outputs as that point".

As in SIAN (Hong, Ovchinnikov, Pogudin and Yap 2020), the states' Taylor coefficients stay variables,
which keeps the degrees low.
"""

from collections.abc import Mapping

import sympy

from identiflow.symbolic.phase import Phase, Point
from identiflow.symbolic.polynomials import Polynomial, PolynomialSystem
from identiflow.symbolic.taylor import Expansion, TaylorProgram

Symbols = Mapping[sympy.Symbol, Polynomial]


def start_equations(equations: PolynomialSystem, phase: Phase, point: Point, parameters: Symbols) -> Symbols:
    """Add the equations for what is revealed directly, and return each symbol's polynomial at the start.

    `parameters` gives each parameter as a variable or a constant of the equations.
    """
    system, width, symbols = phase.system, len(point.unknowns), dict(parameters)
    program = TaylorProgram([*system.initial.values(), *system.revealed])
    truth = Expansion(program, point.arithmetic, point.seeds(width), width)
    coefficients = _Coefficients(equations, symbols, truth)
    for state, place in zip(system.initial, program.outputs, strict=False):
        symbols[state] = equations.named(coefficients.at(place, 0))
    for place in program.outputs[len(system.initial) :]:
        coefficients.match(place, 0)
    return symbols


def add_jet_equations(
    equations: PolynomialSystem, phase: Phase, point: Point, symbols: Symbols, order: int
) -> None:
    """Add equations that match the outputs' Taylor coefficients up to this order with those at the point."""
    expansion = phase.expand(point, phase.initial_states(point, len(point.unknowns)))
    expansion.advance_to(order)
    coefficients = _Coefficients(equations, symbols, expansion)
    for k in range(order + 1):
        for place in phase.program.outputs:
            coefficients.match(place, k)


class _Coefficients:
    """Taylor coefficients as polynomials, built only when needed. `truth` is the expansion at the point."""

    def __init__(self, equations: PolynomialSystem, symbols: Symbols, truth: Expansion) -> None:
        self.equations, self.symbols, self.truth = equations, symbols, truth
        self._known: dict[tuple[int, int], Polynomial] = {}

    def match(self, place: int, k: int) -> None:
        self.equations.equate(self.at(place, k), self._true(place, k))

    def at(self, place: int, k: int) -> Polynomial:
        if (place, k) not in self._known:
            # With no gradient at a random point it is a constant, such as the change in a conserved total.
            varies = self.truth.series[k, place, 1:].any()
            self._known[place, k] = self._build(place, k) if varies else self._true(place, k)
        return self._known[place, k]

    def _true(self, place: int, k: int) -> Polynomial:
        return self.equations.constant(self.truth.series[k, place, 0])

    def _build(self, place: int, k: int) -> Polynomial:
        equations, arithmetic, program = self.equations, self.equations.arithmetic, self.truth.program
        step = program.steps[place]
        if step.kind == "symbol" and k == 0:
            return self.symbols[step.expression]
        if step.kind == "symbol":
            return equations.named(
                equations.sum([(arithmetic.inverse(k), self.at(program.rates[place], k - 1))])
            )
        if step.kind == "sum":
            terms = zip(step.weights, step.operands, strict=True)
            return equations.sum((arithmetic.number(weight), self.at(term, k)) for weight, term in terms)
        if step.kind == "product":
            return self._convolution(step.operands[0], step.operands[1], k)
        self._known[place, k] = equations.variable()  # an inverse
        equations.equate(self._convolution(step.operands[0], place, k), equations.constant(int(k == 0)))
        return self._known[place, k]

    def _convolution(self, left: int, right: int, k: int) -> Polynomial:
        series = self.truth.series
        return self.equations.sum(
            (1, self.equations.product(self.at(left, j), self.at(right, k - j)))
            for j in range(k + 1)
            if series[j, left].any() and series[k - j, right].any()
        )
