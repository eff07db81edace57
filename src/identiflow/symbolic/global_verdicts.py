"""Global verdicts for the locally identifiable, each reached modulo two primes."""

from collections.abc import Sequence

import numpy as np
import sympy

from identiflow.prose import listed
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.fibre import Fibre, FibreProblem, Twins, find_twins
from identiflow.symbolic.local_verdicts import Finding, LocalVerdicts
from identiflow.symbolic.msolve import Msolve
from identiflow.symbolic.quantities import JudgedQuantity
from identiflow.symbolic.rank import Point
from identiflow.symbolic.system import irrational_parts

MAX_SHOWN = 4  # values in an example of a second solution


class GlobalVerdicts:
    def __init__(
        self, local: LocalVerdicts, rng: np.random.Generator, seconds: float, memory_mb: int
    ) -> None:
        self._local, self._rng = local, rng
        self._fibres: list[Fibre] = []
        self._twins: Twins | str | None = None  # or why they were not found
        self.cause: str | None = None  # why there are no verdicts
        try:
            if seconds == 0:
                raise UndecidedError("the global test is switched off (its deadline is 0)")
            if irrational := irrational_parts(local.test.system.expressions):
                raise UndecidedError(
                    f"the global test needs rational equations, and these have {listed(irrational)}"
                )
            if cause := local.probes[0].cause or local.probes[1].cause:
                raise UndecidedError(cause)
            self._msolve = Msolve(seconds, memory_mb)
            self._problem = FibreProblem.from_probe(local.test.phases[0], local.probes[0])
            self._fibres = self._solve()
        except UndecidedError as error:
            self.cause = str(error)

    def of(self, quantity: JudgedQuantity) -> Finding:
        """For a quantity that is locally identifiable."""
        if quantity.equivalent:
            return self.of_function(quantity.parts[0], quantity.branches)
        if all(self.is_unique(part) for part in quantity.parts):
            return Finding("identifiable")
        cause = "it is not a rational function of globally identifiable quantities"
        return Finding("undetermined", self.cause or cause)

    def of_function(self, function: sympy.Expr, needs: Sequence[sympy.Expr] = ()) -> Finding:
        """For a rational function that is locally identifiable, among solutions where `needs` are real."""
        if self.is_unique(function):
            return Finding("identifiable")
        if self.cause:
            return Finding("undetermined", self.cause)
        if self._twins is None:
            self._twins = self._find_twins()
            return self.of_function(function, needs)
        if isinstance(self._twins, str):
            return Finding("undetermined", self._twins)
        if others := self._twins.differing(function):
            if others := [other for other in others if _is_real(needs, other)]:
                return Finding("nonidentifiable", _example(self._twins.point, others))
            return Finding("undetermined", "other solutions exist, but it has no real value at those found")
        return Finding("undetermined", "other solutions exist, but at the point tested none of them is real")

    def is_unique(self, function: sympy.Expr) -> bool:
        """Whether it is proved to take one value, among complex solutions too."""
        if function.free_symbols.isdisjoint(self._local.test.system.unknowns):
            return True
        if self.cause or self._local.of_functions([function])[0].verdict != "identifiable":
            return False
        return all(fibre.is_constant(function) for fibre in self._fibres)

    def _solve(self) -> list[Fibre]:
        return [Fibre(self._problem, probe.point, self._msolve) for probe in self._local.probes]

    def _find_twins(self) -> Twins | str:
        """Where a solution proves to be an artefact of cutting the series short, longer ones are solved."""
        try:
            while True:
                twins = find_twins(self._problem, self._fibres[0], self._msolve, self._rng)
                if twins.parting <= self._problem.order:
                    return twins
                self._problem.order = twins.parting
                self._fibres = self._solve()
        except (UndecidedError, ZeroDivisionError) as error:
            return f"other solutions exist that may be complex, and {str(error) or 'the test met a pole'}"


def _is_real(functions: Sequence[sympy.Expr], point: Point) -> bool:
    values = {symbol: sympy.Float(value) for symbol, value in point.values.items()}
    return all(sympy.N(function.xreplace(values)).is_real for function in functions)


def _example(point: Point, others: Sequence[Point]) -> str:
    def changed(other: Point) -> list[sympy.Symbol]:
        return [s for s, value in point.values.items() if abs(other.values[s] - value) > 1e-9 * abs(value)]

    def turned_negative(other: Point) -> list[sympy.Symbol]:
        return [s for s in changed(other) if other.values[s] < 0 < point.values[s]]

    other = min(others, key=lambda other: (len(turned_negative(other)), len(changed(other))))
    shown = changed(other)[:MAX_SHOWN]
    before, after = (
        ", ".join(f"{s} = {float(each.values[s]):.4g}" for s in shown) for each in (point, other)
    )
    rest = ", … " if len(changed(other)) > MAX_SHOWN else " "
    example = f"For example, {before}{rest}gives the same observations as {after}{rest.rstrip()}."
    if negative := turned_negative(other):
        example += f" The second has a negative {negative[0]}, so the ranges may rule it out."
    return example.replace("….", "…")
