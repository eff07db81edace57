"""Global verdicts for the locally identifiable, each reached modulo two primes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from identiflow.prose import listed
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.fibre import Fibre, FibreProblem, Twins, find_twins
from identiflow.symbolic.local_verdicts import Finding, LocalVerdicts
from identiflow.symbolic.msolve import Msolve
from identiflow.symbolic.phase import Point
from identiflow.symbolic.quantities import JudgedQuantity
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.site_rank import SiteTest
from identiflow.symbolic.terms import symbols_in

MAX_SHOWN = 4  # values in an example of a second solution
MAX_JOINT_UNKNOWNS = 30  # of several sites solved together

_ONLY_THE_OPENING = "the global test sees the run only up to its first switch or event"


@dataclass
class _Solved:
    """The fibres of some sites, over the unknowns that had not yet been shown to be unique."""

    columns: list[sympy.Symbol]
    span: RowSpace  # of the gradients that these sites show
    problem: FibreProblem
    fibres: list[Fibre]


class GlobalVerdicts:
    """Decides whether distant values give the same observations, for what is locally identifiable.

    What a part of the observations determines uniquely, all of them do. So the sites are solved one by one,
    each up to its first switch and with what the earlier ones determined taken as known; then those that
    still have unknowns are solved together. A second solution counts only if nothing was left out.

    Nothing is decided until `solve` is called. `cause` says why the test has not run to its end.
    """

    def __init__(self, local: LocalVerdicts, rng: np.random.Generator) -> None:
        self._local, self._rng = local, rng
        self._open = set(local.test.unknowns.symbols)  # not shown to be unique
        self._solved: list[_Solved] = []
        self._twins: Twins | str = "no other solution was sought"  # or why they were not found
        self._left_out: str | None = None  # why some observations were not used
        self.cause: str | None = "the global test is switched off (its deadline is 0)"

    @property
    def has_run(self) -> bool:
        """Whether any Gröbner basis was computed."""
        return bool(self._solved)

    def solve(self, seconds: float, memory_mb: int, used: float = 0) -> None:
        """Run the test within a deadline, of which `used` seconds have gone.

        Raises `UndecidedError` if it cannot finish; what it has shown by then still stands.
        """
        test, probes = self._local.test, self._local.probes
        if test.inexact_parts:
            parts = listed(test.inexact_parts)
            raise UndecidedError(f"the global test needs rational equations, and these have {parts}")
        usable = []
        for name, site in test.sites.items():
            ranks = [probe.sites[name] for probe in probes]
            failure = next((each.cause or "the series failed" for each in ranks if not each.opening), None)
            obstacle = site.obstacle or _obstacle(site) or failure
            usable += [] if obstacle else [name]
            is_whole = site.is_smooth and not site.switching_unknowns
            self._left_out = self._left_out or obstacle or (ranks[0].cause if is_whole else _ONLY_THE_OPENING)
        if not usable:
            raise UndecidedError(self._left_out)
        msolve = Msolve(seconds, memory_mb, used)
        for name in usable:
            self._solve_sites([name], msolve)
        unfinished = [name for name in usable if self._open & set(test.sites[name].unknowns)]
        if unfinished and len(usable) > 1:
            if len(self._open) > MAX_JOINT_UNKNOWNS:
                raise UndecidedError("the sites have too many unknowns for the global test to join them")
            self._solve_sites(unfinished, msolve)
        self.cause = None
        if not self._left_out and self._solved:
            self._twins = self._find_twins(self._solved[-1], msolve)

    def _solve_sites(self, names: list[str], msolve: Msolve) -> None:
        test, probe = self._local.test, self._local.probes[0]
        used = {symbol for name in names for symbol in test.sites[name].unknowns} & self._open
        if not (columns := [symbol for symbol in test.unknowns.symbols if symbol in used]):
            return
        arithmetic, ranks = probe.point.arithmetic, [probe.sites[name] for name in names]
        rows = (row for each in ranks if each.opening for row in each.opening.rows_by(each.unknowns, columns))
        span = RowSpace(arithmetic, len(columns), rows)
        pinned = RowSpace(arithmetic, len(columns) - span.rank)
        free = [s for s, column in zip(columns, span.kernel().T, strict=True) if not pinned.extend([column])]
        phases = [test.sites[name].schedules[0][0].as_written for name in names]
        problem = FibreProblem(phases, tuple(free), 1 + max(each.order for each in ranks))
        self._solved.append(_Solved(columns, span, problem, self._fibres(problem, msolve)))
        self._close_unique(self._solved[-1])

    def _fibres(self, problem: FibreProblem, msolve: Msolve) -> list[Fibre]:
        return [Fibre(problem, probe.point, msolve) for probe in self._local.probes]

    def _close_unique(self, solved: _Solved) -> None:
        self._open -= {symbol for symbol in solved.problem.free if self._proves(solved, symbol)}

    def _find_twins(self, solved: _Solved, msolve: Msolve) -> Twins | str:
        """Where a solution proves to be an artefact of cutting the series short, longer ones are solved."""
        problem, unknowns = solved.problem, self._local.test.unknowns
        try:
            while not all(map(solved.fibres[0].is_constant, problem.free)):
                twins = find_twins(problem, solved.fibres[0], unknowns, msolve, self._rng)
                if twins.parting <= problem.order:
                    return twins
                problem.order = twins.parting
                solved.fibres = self._fibres(problem, msolve)
                self._close_unique(solved)
        except (UndecidedError, ZeroDivisionError) as error:
            return f"other solutions exist that may be complex, and {str(error) or 'the test met a pole'}"
        return "the two primes disagree"

    def of(self, quantity: JudgedQuantity) -> Finding:
        """Judge a quantity that is locally identifiable."""
        if quantity.equivalent:
            return self.of_function(quantity.parts[0], quantity.branches)
        if all(self.is_unique(part) for part in quantity.parts):
            return Finding("identifiable")
        cause = "it is not a known function of globally identifiable quantities"
        return Finding("undetermined", self.cause or self._left_out or cause)

    def of_function(self, function: sympy.Expr, needs: Sequence[sympy.Expr] = ()) -> Finding:
        """Judge a locally identifiable rational function, among the solutions at which `needs` are real."""
        if self.is_unique(function):
            return Finding("identifiable")
        if cause := self.cause or self._left_out:
            return Finding("undetermined", cause)
        if isinstance(self._twins, str):
            return Finding("undetermined", self._twins)
        if others := self._twins.differing(function):
            if others := [other for other in others if _is_real(needs, other)]:
                return Finding("nonidentifiable", _example(self._twins.point, others))
            return Finding("undetermined", "other solutions exist, but it has no real value at those found")
        return Finding("undetermined", "other solutions exist, but at the point tested none of them is real")

    def is_unique(self, function: sympy.Expr) -> bool:
        """Tell whether a rational function is proved to take one value, among complex solutions too."""
        unsettled = symbols_in([function]) & self._open
        return not unsettled or any(
            unsettled <= set(solved.columns) and self._proves(solved, function) for solved in self._solved
        )

    def has_rivals(self, symbol: sympy.Symbol) -> bool:
        """Tell whether the equations that were solved give an unknown several values, but finitely many."""
        return symbol in self._open and any(self._shows(solved, symbol) for solved in self._solved)

    def _proves(self, solved: _Solved, function: sympy.Expr) -> bool:
        return self._shows(solved, function) and all(fibre.is_constant(function) for fibre in solved.fibres)

    def _shows(self, solved: _Solved, function: sympy.Expr) -> bool:
        if symbols_in([function]).isdisjoint(solved.columns):
            return False
        return self._local.probes[0].point.by(solved.columns).jets([function])[0, 1:] in solved.span


def _obstacle(site: SiteTest) -> str | None:
    """Say why the beginning of a site's run is not one known, smooth system that is observed."""
    first, *others = (schedule[0] for schedule in site.schedules)
    if first.time.free_symbols:
        return "the global test cannot follow the states through an estimated head start"
    if any(each.sight != "seen" or each.jumps for each in (first, *others)):
        return "the global test cannot follow the states through a switch or an event at or before the start"
    if any(each.as_written != first.as_written for each in others):
        return "the ranges leave open which equations hold at the start"
    return None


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
