"""Verdicts on numbers read off the solution, such as a final size or the time of a peak."""

from dataclasses import replace

import numpy as np
import sympy

from identiflow.model.schema import Parameter
from identiflow.symbolic.local_verdicts import Finding, LocalVerdicts
from identiflow.symbolic.rank import Probe, Verdict
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.site_rank import SiteTest
from identiflow.symbolic.system import ObservedSystem, Unknowns
from identiflow.symbolic.terms import symbols_in

_FACTOR = sympy.Symbol("(factor)")  # no parameter can have this name


class Course:
    """The course over time of an expression at one site, judged by asking what observing it would add.

    If it would add nothing, the data determine the whole course. If it would add only a constant factor, they
    determine the time of its peak, and not its height. `unknowns` are those that it can depend on.
    """

    def __init__(self, expression: sympy.Expr, system: ObservedSystem, local: LocalVerdicts) -> None:
        self._expression, self._local = expression, local
        self._system = replace(system, outputs=(expression,), snapshots=(expression,), revealed=())
        self._pruned = self._system.pruned()
        symbols = symbols_in(self._pruned.expressions)
        self.unknowns = [symbol for symbol in local.test.unknowns.symbols if symbol in symbols]

    def local_finding(self, kind: str, rng: np.random.Generator) -> Finding:
        """Judge the `final` value, `total`, `peak` or `peak_time` of the course."""
        if all(each.verdict == "identifiable" for each in self._local.of_functions(self.unknowns)):
            return Finding("identifiable")
        unknowns = self._local.test.unknowns
        scaled = (_FACTOR * self._expression,)
        with_factor = Unknowns(
            (*unknowns.symbols, _FACTOR), {**unknowns.parameters, _FACTOR.name: Parameter()}
        )
        plain = SiteTest(self._system, unknowns)
        shape = SiteTest(replace(self._system, outputs=scaled, snapshots=scaled), with_factor)
        probes = self._local.probes_for(exact=not self._pruned.inexact_parts)
        first, second = (_verdict(kind, plain, shape, probe, rng) for probe in probes)
        if first == second != "undetermined":
            return Finding(first)
        cause = plain.obstacle or probes[0].cause
        return Finding(
            "undetermined",
            cause or "it depends on unknowns that are not identifiable, and may not change with them",
        )


def _verdict(kind: str, plain: SiteTest, shape: SiteTest, probe: Probe, rng: np.random.Generator) -> Verdict:
    point = probe.point
    course = plain.at(point, rng)
    if all(row in probe.seen for row in course.possible.rows_by(course.unknowns, point.unknowns)):
        return "identifiable"
    changes = any(row not in probe.possible for row in course.seen.rows_by(course.unknowns, point.unknowns))
    if changes and plain.is_smooth and kind in ("final", "total"):
        return "nonidentifiable"  # an analytic curve that changes does so at almost every time

    columns = (*point.unknowns, _FACTOR)
    scaled = shape.at(replace(point, values={**point.values, _FACTOR: point.arithmetic.number(1)}), rng)
    together = RowSpace(point.arithmetic, len(columns), probe.seen.rows_by(point.unknowns, columns))
    together.extend(scaled.possible.rows_by(scaled.unknowns, columns))
    if together.rank > probe.seen.rank + 1 or not course.seen.rank:
        return "undetermined"
    return "identifiable" if kind == "peak_time" else "nonidentifiable" if changes else "undetermined"
