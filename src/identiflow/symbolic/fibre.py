"""Global identifiability: the fibre of all values that give the same outputs as a random point.

The unknowns of a transcendence basis are pinned, which leaves finitely many solutions and changes no
verdict (Ilmer, Ovchinnikov, Pogudin and Soto 2022).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import sympy
from sympy.polys.rings import PolyElement

from identiflow.symbolic.arithmetic import Fractions, Modular, Reals, UndecidedError
from identiflow.symbolic.elimination import EliminationError
from identiflow.symbolic.input_output import InputOutputEquations
from identiflow.symbolic.jets import add_jet_equations, start_equations
from identiflow.symbolic.msolve import Msolve
from identiflow.symbolic.phase import Phase, Point
from identiflow.symbolic.polynomials import PolynomialSystem
from identiflow.symbolic.system import Unknowns

SAME = 1e-200  # relative difference; solutions have over 300 digits


@dataclass
class FibreProblem:
    """The question which values of the `free` unknowns give these phases the outputs of a given point."""

    phases: Sequence[Phase]  # one for each site
    free: tuple[sympy.Symbol, ...]
    order: int  # of the last Taylor coefficient compared; too low a one can only add solutions
    may_eliminate: bool = True  # until that has been tried in vain
    _eliminated: dict[int, InputOutputEquations] = field(default_factory=dict, init=False)  # by position

    def equations(self, point: Point) -> PolynomialSystem:
        """Return the polynomial equations, whose first variables are the free unknowns."""
        equations, point = PolynomialSystem(point.arithmetic), point.by(self.free)
        parameters = {symbol: equations.constant(value) for symbol, value in point.values.items()}
        parameters |= {symbol: equations.variable() for symbol in self.free}
        for position, phase in enumerate(self.phases):
            symbols = start_equations(equations, phase, point, parameters)
            if position not in self._eliminated and self.may_eliminate:
                try:
                    self._eliminated[position] = InputOutputEquations(phase, point)
                except EliminationError:
                    self.may_eliminate = False
            if position in self._eliminated:
                self._eliminated[position].add_to(equations, point, symbols, self.order)
            else:
                add_jet_equations(equations, phase, point, symbols, self.order)
        return equations


class Fibre:
    """All complex solutions of a problem at one point, as a Gröbner basis modulo a prime."""

    def __init__(self, problem: FibreProblem, point: Point, msolve: Msolve) -> None:
        assert isinstance(point.arithmetic, Modular)
        self._point, prime = point, point.arithmetic.prime
        basis = msolve.groebner_basis(problem.equations(point), prime) if problem.free else []
        if any(polynomial.keys() == {()} for polynomial in basis):
            raise UndecidedError("msolve lost the solution that is known to exist")
        # A variable that a linear element gives in terms of lesser ones appears nowhere else.
        basis = [p for p in basis if max(map(len, p)) > 1 or max(p)[0] < len(problem.free)]
        used = sorted(
            {*range(len(problem.free)), *(index for p in basis for m in p for index in m)}, reverse=True
        )
        self._ring, *variables = sympy.ring([f"v{index}" for index in used], sympy.GF(prime), "grevlex")
        self._basis = [
            self._ring({tuple(map(m.count, used)): value for m, value in p.items()}) for p in basis
        ]
        self._symbols = {symbol: self._ring(value) for symbol, value in point.values.items()}
        self._symbols |= dict(zip(problem.free, reversed(variables), strict=False))

    def is_constant(self, function: sympy.Expr) -> bool:
        """Tell whether a rational function takes one value on the solutions that have the pinned values."""
        numerator, denominator = self._fraction(function)
        return not self._normal(numerator - denominator * int(self._point.jets([function])[0, 0]))

    def _normal(self, polynomial: PolyElement) -> PolyElement:
        return polynomial.rem(self._basis) if self._basis else polynomial

    def _fraction(self, function: sympy.Expr) -> tuple[PolyElement, PolyElement]:
        if function.is_Symbol:
            return self._normal(self._symbols[function]), self._ring.one
        if function.is_Rational:
            return self._ring(function.p), self._ring(function.q)
        if function.is_Pow:
            parts = [self._fraction(function.base)[:: 1 if function.exp > 0 else -1]] * abs(int(function.exp))
        else:
            parts = [self._fraction(argument) for argument in function.args]
        (top, bottom), *others = parts
        for above, below in others:
            top = top * below + above * bottom if function.is_Add else top * above
            top, bottom = self._normal(top), self._normal(bottom * below)
        return top, bottom


@dataclass(frozen=True)
class Twins:
    """A real point, and the other real points with its outputs."""

    point: Point
    others: Sequence[Point]
    parting: int  # the order at which a further candidate proved to differ; 0 if none did

    def differing(self, function: sympy.Expr) -> list[Point]:
        """Return those of the other points at which the function has another value."""
        value = self.point.jets([function])[0, 0]
        return [other for other in self.others if _differ(value, other.jets([function])[0, 0])]


def find_twins(
    problem: FibreProblem, fibre: Fibre, unknowns: Unknowns, msolve: Msolve, rng: np.random.Generator
) -> Twins:
    """Find the real solutions at a new point, over the rationals: a finite field cannot tell them apart.

    Only what varies on the fibre is left free, which makes this quick. Each solution is then checked
    against the model itself, far beyond the order that was solved.
    """
    exact, reals = Point.draw(unknowns, Fractions(), rng), Reals()
    point = replace(exact, arithmetic=reals, values={s: reals.number(x) for s, x in exact.values.items()})
    free = tuple(symbol for symbol in problem.free if not fibre.is_constant(symbol))
    others, parting = [], 0
    for solution in msolve.real_solutions(replace(problem, free=free, may_eliminate=False).equations(exact)):
        values = dict(zip(free, map(reals.number, solution), strict=False))
        if any(_differ(value, point.values[symbol]) for symbol, value in values.items()):
            candidate = replace(point, values={**point.values, **values})
            orders = [_first_difference(phase, problem.order, point, candidate) for phase in problem.phases]
            if partings := [order for order in orders if order is not None]:
                parting = max(parting, min(partings))
            else:
                others.append(candidate)
    return Twins(point, others, parting)


def _first_difference(phase: Phase, solved: int, point: Point, candidate: Point) -> int | None:
    first, second = (phase.expand(each, phase.initial_states(each, 0)) for each in (point, candidate))
    while first.order <= 2 * max(solved, first.last_waking) + len(phase.system.rates):
        size = point.arithmetic.magnitude(first.series[: first.order + 1])
        if (abs(first.outputs - second.outputs) > SAME * size).any():
            return first.order
        first.advance()
        second.advance()
    return None


def _differ(first: float, second: float) -> bool:
    return abs(first - second) > SAME * max(abs(first), abs(second))
