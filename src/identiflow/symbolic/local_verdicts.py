"""Local verdicts, each reached at two independent random points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Arithmetic, Modular, Reals, UndecidedError
from identiflow.symbolic.quantities import JudgedQuantity
from identiflow.symbolic.rank import Probe, RankTest, Verdict
from identiflow.symbolic.system import irrational_parts
from identiflow.symbolic.taylor import Program

MAX_PROBES = 5


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    detail: str = ""  # for `undetermined`, the cause, worded to follow "because"


class LocalVerdicts:
    def __init__(self, test: RankTest, rng: np.random.Generator) -> None:
        self.test, self._rng = test, rng
        self.probes = self._agreeing_probes(lambda: test.arithmetic(rng))

    @cached_property
    def _real_probes(self) -> tuple[Probe, Probe]:
        return (
            self.probes
            if isinstance(self.probes[0].point.arithmetic, Reals)
            else self._agreeing_probes(Reals)
        )

    def _agreeing_probes(self, arithmetic: Callable[[], Arithmetic]) -> tuple[Probe, Probe]:
        """An unlucky point can only lower the rank, so the two best of a few are kept."""
        probes: list[Probe] = []
        while len(probes) < 2 or (probes[0].seen.rank > probes[1].seen.rank and len(probes) < MAX_PROBES):
            probes.append(self.test.probe(arithmetic(), self._rng))
            probes.sort(key=lambda probe: -probe.seen.rank)
        return probes[0], probes[1]

    def of(self, quantity: JudgedQuantity) -> Finding:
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
        probes = self._real_probes if irrational_parts(functions) else self.probes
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
        """A lower bound on the chance that all verdicts are right; None unless they are exact.

        A verdict is wrong at a point only if that is a root of one minor of the gradients. By the
        Schwartz–Zippel lemma the chance of this is at most the minor's degree over the prime.
        """
        fields = [probe.point.arithmetic for probe in self.probes]
        if self.probes[0].cause or not all(isinstance(field, Modular) for field in fields):
            return None
        parts = [part for quantity in quantities for part in quantity.parts]
        size = len(self.test.system.unknowns) + len(self.test.system.rates)
        minor = _degree(Program(parts))
        for phase in self.test.phases:
            start = _degree(Program([*phase.system.initial.values(), *phase.system.revealed]))
            minor += size * (2 * (self.probes[0].checked_to or size) + 3) * _degree(phase.program) * start
        unlucky = min(1, (len(parts) + 2) * minor / Modular.SMALLEST_PRIME)
        return 1 - unlucky**2


def _degree(program: Program) -> int:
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
