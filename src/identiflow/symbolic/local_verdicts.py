"""Local verdicts, each reached at two independent random points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Arithmetic, Modular, Reals, UndecidedError
from identiflow.symbolic.quantities import JudgedQuantity
from identiflow.symbolic.rank import Probe, RankTest, Verdict
from identiflow.symbolic.taylor import TaylorProgram
from identiflow.symbolic.terms import irrational_parts

MAX_PROBES = 5


@dataclass(frozen=True)
class Finding:
    """A verdict, with its cause or with an example."""

    verdict: Verdict
    detail: str = ""  # for `undetermined`, the cause, worded to follow "because"


class LocalVerdicts:
    """Runs the rank test until two random points agree, and then answers for any function of the unknowns."""

    def __init__(self, test: RankTest, rng: np.random.Generator) -> None:
        self.test, self._rng = test, rng
        self.probes = self._agreeing_probes(lambda: test.arithmetic(rng))
        self.cause = self.probes[0].cause or self.probes[1].cause  # why the rank is not settled

    def probes_for(self, exact: bool) -> tuple[Probe, Probe]:
        """Return the two probes, or two in real numbers if the question is not `exact` in a finite field."""
        return self.probes if exact or self.test.inexact_parts else self._real_probes

    @cached_property
    def _real_probes(self) -> tuple[Probe, Probe]:
        return self._agreeing_probes(Reals)

    def _agreeing_probes(self, arithmetic: Callable[[], Arithmetic]) -> tuple[Probe, Probe]:
        """An unlucky point can only lower the rank, so the two best of a few are kept."""
        probes: list[Probe] = []
        while len(probes) < 2 or (probes[0].seen.rank > probes[1].seen.rank and len(probes) < MAX_PROBES):
            probes.append(self.test.probe(arithmetic(), self._rng))
            probes.sort(key=lambda probe: -probe.seen.rank)
        return probes[0], probes[1]

    def of(self, quantity: JudgedQuantity) -> Finding:
        """Judge a quantity by the rational functions that determine it."""
        if quantity.obstacle:
            return Finding("undetermined", quantity.obstacle)
        parts = self.of_functions(quantity.parts)
        if quantity.equivalent:
            return parts[0]
        if all(part.verdict == "identifiable" for part in parts):
            return Finding("identifiable")
        if not quantity.branches:
            return Finding(
                "undetermined", "it has no closed form, and some of the rates in it are not identifiable"
            )
        first, *others = self.of_functions(quantity.branches)
        if all(other.verdict == first.verdict for other in others):
            return first
        return Finding("undetermined", "the answer depends on which argument of its min or max prevails")

    def of_functions(self, functions: Sequence[sympy.Expr]) -> list[Finding]:
        """Judge each of these expressions in the unknowns."""
        probes = self.probes_for(exact=not irrational_parts(functions))
        try:
            first, second = (probe.verdicts(functions) for probe in probes)
        except (UndecidedError, ZeroDivisionError) as error:
            return [Finding("undetermined", str(error) or "it divides by zero")] * len(functions)
        cause = probes[0].cause or probes[1].cause or "the answer differs between random points"
        return [
            Finding(a) if a == b != "undetermined" else Finding("undetermined", cause)
            for a, b in zip(first, second, strict=True)
        ]

    def probability(self, quantities: Sequence[JudgedQuantity]) -> float | None:
        """Bound from below the chance that all verdicts are right; None with events, or unless exact.

        A verdict is wrong at a point only if that is a root of one minor of the gradients. By the
        Schwartz–Zippel lemma the chance of this is at most the minor's degree over the prime.
        """
        sites = self.test.sites.values()
        if self.cause or self.test.inexact_parts or any(site.obstacle or site.system.jumps for site in sites):
            return None
        parts = [part for quantity in quantities for part in quantity.parts]
        minor = _degree(TaylorProgram(part for part in parts if not irrational_parts([part])))
        for site, rank in zip(sites, self.probes[0].sites.values(), strict=True):
            size = len(site.unknowns) + len(site.system.rates)
            for segment in (segment for schedule in site.schedules for segment in schedule):
                phase = segment.as_written
                start = _degree(
                    TaylorProgram([*phase.system.initial.values(), *phase.system.revealed, segment.time])
                )
                minor += size * (2 * (rank.checked_to or size) + 3) * _degree(phase.program) * start
        unlucky = min(1, (len(parts) + 2) * minor / Modular.SMALLEST_PRIME)
        return 1 - unlucky**2


def _degree(program: TaylorProgram) -> int:
    """A bound on the degree of the program's results over their common denominator."""
    degrees: list[int] = []  # counting each inverse as a variable
    powers: list[dict[int, int]] = []  # of each inverse
    for place, step in enumerate(program.steps):
        combine = sum if step.kind == "product" else max
        if step.kind in ("sum", "product"):
            degrees.append(combine(degrees[each] for each in step.operands))
            inverses = {inverse for each in step.operands for inverse in powers[each]}
            powers.append({i: combine(powers[each].get(i, 0) for each in step.operands) for i in inverses})
        elif step.kind == "inverse":
            [operand] = step.operands
            degrees.append(degrees[operand] + sum(degrees[i] * power for i, power in powers[operand].items()))
            powers.append({place: 1})
        else:
            degrees.append(int(step.kind == "symbol"))
            powers.append({})
    highest = {inverse: max(each.get(inverse, 0) for each in powers) for inverse in set().union(*powers)}
    return max(degrees, default=0) + sum(degrees[inverse] * power for inverse, power in highest.items()) or 1
