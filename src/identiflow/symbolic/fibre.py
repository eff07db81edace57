"""Global identifiability: the fibre of all values that give the same outputs as a random point.

The unknowns of a transcendence basis are pinned, which leaves finitely many solutions and changes no
verdict (Ilmer, Ovchinnikov, Pogudin and Soto 2022).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy
from sympy.polys.rings import PolyElement

from identiflow.symbolic.arithmetic import Fractions, Modular, Reals, UndecidedError
from identiflow.symbolic.input_output import input_output_equations
from identiflow.symbolic.jets import jet_equations
from identiflow.symbolic.msolve import Msolve
from identiflow.symbolic.polynomials import Equations
from identiflow.symbolic.rank import Phase, Point, Probe
from identiflow.symbolic.row_space import RowSpace

SAME = 1e-200  # relative difference; solutions have over 300 digits


@dataclass
class FibreProblem:
    phase: Phase
    free: tuple[sympy.Symbol, ...]
    order: int  # of the last Taylor coefficient compared; too low a one can only add solutions
    may_eliminate: bool = True  # until that has been tried in vain

    @classmethod
    def from_probe(cls, phase: Phase, probe: Probe) -> "FibreProblem":
        pinned = RowSpace(probe.point.arithmetic, len(probe.blind))
        columns = zip(phase.system.unknowns, probe.blind.T, strict=True)
        return cls(
            phase, tuple(symbol for symbol, column in columns if not pinned.extend([column])), probe.order + 1
        )

    def equations(self, point: Point) -> Equations:
        arguments = (self.phase, point, self.free, self.order)
        if self.may_eliminate and (equations := input_output_equations(*arguments)):
            return equations
        self.may_eliminate = False
        return jet_equations(*arguments)


class Fibre:
    """The complex solutions, as a Gröbner basis modulo a prime."""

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
        """Whether a rational function takes one value on the solutions that have the pinned values."""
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
        value = self.point.jets([function])[0, 0]
        return [other for other in self.others if _differ(value, other.jets([function])[0, 0])]


def find_twins(problem: FibreProblem, fibre: Fibre, msolve: Msolve, rng: np.random.Generator) -> Twins:
    """Solves over the rationals, as a finite field cannot tell a real solution from a complex one.

    Only what varies on the fibre is left free, which makes this quick. Each solution is then checked
    against the model itself, far beyond the order that was solved.
    """
    exact, reals = Point.draw(problem.phase.system, Fractions(), rng), Reals()
    point = Point(
        exact.system, reals, {symbol: reals.number(value) for symbol, value in exact.values.items()}
    )
    free = [symbol for symbol in problem.free if not fibre.is_constant(symbol)]
    others, parting = [], 0
    for solution in msolve.real_solutions(jet_equations(problem.phase, exact, free, problem.order)):
        values = dict(zip(free, map(reals.number, solution), strict=False))
        if any(_differ(value, point.values[symbol]) for symbol, value in values.items()):
            candidate = replace(point, values={**point.values, **values})
            if (order := _first_difference(problem, point, candidate)) is None:
                others.append(candidate)
            else:
                parting = max(parting, order)
    return Twins(point, others, parting)


def _first_difference(problem: FibreProblem, point: Point, candidate: Point) -> int | None:
    first, second = (problem.phase.expand(each, 0) for each in (point, candidate))
    while first.order <= 2 * max(problem.order, first.last_waking) + len(problem.phase.system.rates):
        size = point.arithmetic.magnitude(first.series[: first.order + 1])
        if (abs(first.outputs - second.outputs) > SAME * size).any():
            return first.order
        first.advance()
        second.advance()
    return None


def _differ(first: float, second: float) -> bool:
    return abs(first - second) > SAME * max(abs(first), abs(second))
