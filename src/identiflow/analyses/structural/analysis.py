"""Structural identifiability: what perfect, continuous observations would determine."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Self

import numpy as np
import pandas as pd
import sympy

from identiflow.analyses.structural.remedies import SEPARATOR, order_remedies
from identiflow.model.conditions import Conditions
from identiflow.model.expressions import TIME
from identiflow.model.model import Model
from identiflow.model.schema import Parameter
from identiflow.problem.observations import Observations
from identiflow.prose import listed
from identiflow.study.scenario import Scenario
from identiflow.symbolic.arithmetic import Reals
from identiflow.symbolic.combinations import find_combinations
from identiflow.symbolic.global_verdicts import GlobalVerdicts
from identiflow.symbolic.local_verdicts import Finding, LocalVerdicts
from identiflow.symbolic.quantities import JudgedQuantity, list_quantities
from identiflow.symbolic.rank import Probe, RankTest
from identiflow.symbolic.remedies import MAX_OBSERVABLES, observables_to_add, sets_to_fix
from identiflow.symbolic.system import (
    Expressions,
    ObservedSystem,
    build_system,
    exact,
    irrational_parts,
    is_piecewise_rational,
    symbols_in,
    with_free_initial_values,
)

MAX_SETS_TO_FIX = 1000


@dataclass(frozen=True)
class StructuralResult:
    table: pd.DataFrame  # quantity, local, global, reason
    combinations: pd.DataFrame  # expression, local, global
    remedies: pd.DataFrame  # action (fix, observe), quantities, left_to_fix, resolves, caveat, influence
    summary: dict[str, Any]


@dataclass(frozen=True)
class _Question:
    """A scenario as the structural tests see it."""

    model: Model
    unknowns: list[str]
    known: list[str]  # at generic values
    aliases: Expressions  # parameter: the free initial value that it stood for
    observed: list[str]
    start: float
    end: float | None

    @classmethod
    def of(cls, scenario: Scenario, observations: Observations | None) -> Self:
        settings, model = scenario.analyses.structural, scenario.model
        start = scenario.start if isinstance(scenario.start, int | float) else 0
        end = None
        if observations:
            start, end = observations.start, float(observations.times.max())
        # Without a range, a value would pass for a known constant.
        freed = {name: Parameter() for name in scenario.estimate if model.parameters[name].range is None}
        model = replace(model, parameters={**model.parameters, **freed})
        if settings.initial == "declared":
            return cls(model, list(scenario.estimate), [], {}, list(scenario.data), start, end)

        free = with_free_initial_values(model)
        starts = [*model.initial.values()]
        starts += [o.initial for name, o in model.observables.items() if o != free.observables[name]]
        uses = {name: symbols_in([each.expression, each.initial]) for name, each in free.observables.items()}
        kept = symbols_in(free.equations.values()).union(*(uses[name] for name in scenario.data))
        replaced = (symbols_in(starts) - kept) & set(map(sympy.Symbol, scenario.estimate))
        known = [free.initial[state].name for state in settings.known_initial]
        unknowns = [name for name in scenario.estimate if sympy.Symbol(name) not in replaced]
        unknowns += [symbol.name for symbol in free.initial.values() if symbol.name not in known]
        aliases = {
            value: free.initial[state]
            for state, value in model.initial.items()
            if value in replaced and list(model.initial.values()).count(value) == 1
        }
        usable = {name: each for name, each in free.observables.items() if not uses[name] & replaced}
        free = replace(free, observables=usable)
        return cls(free, unknowns, known, aliases, list(scenario.data), start, end)

    def system(self, also_observed: tuple[str, ...] = ()) -> ObservedSystem:
        return build_system(
            self.model, self.unknowns, self.known, [*self.observed, *also_observed], self.start, self.end
        )


def analyse_structure(
    scenario: Scenario,
    rng: np.random.Generator,
    influence: Mapping[str, float] | None = None,
    observations: Observations | None = None,
) -> StructuralResult:
    """`influence`, each parameter's Sobol total index, orders the remedies, as `order_remedies` does."""
    question, settings = _Question.of(scenario, observations), scenario.analyses.structural
    # Separate streams, so that a global test that runs out of time changes nothing else.
    local_rng, global_rng, combination_rng, remedy_rng = rng.spawn(4)
    test = RankTest(question.system())
    names = list(dict.fromkeys([*scenario.estimate, *question.unknowns, *scenario.model.computed_quantities]))
    quantities = list_quantities(
        question.model, names, test.system, question.aliases, Conditions(question.start)
    )
    local = LocalVerdicts(test, local_rng)
    overall = GlobalVerdicts(local, global_rng, settings.deadline, settings.memory_mb)

    table = [_row(quantity, local, overall) for quantity in quantities]
    combinations = [
        (str(function).replace("**", "^"), "identifiable", overall.of_function(function).verdict)
        for function in find_combinations(local, overall, combination_rng)
    ]
    remedies = pd.DataFrame(
        [*_fixes(question, local.probes[0], influence or {}), *_observations(question, local, remedy_rng)],
        columns=["action", "quantities", "left_to_fix", "resolves", "caveat"],
    ).astype({"left_to_fix": "Int64"})
    probe = local.probes[0]
    return StructuralResult(
        table=pd.DataFrame(table, columns=["quantity", "local", "global", "reason"]),
        combinations=pd.DataFrame(combinations, columns=["expression", "local", "global"]),
        remedies=order_remedies(remedies, influence or {}),
        summary={
            "initial": settings.initial,
            "observed": question.observed,
            "unknowns": len(question.unknowns),
            "rank": None if probe.cause else probe.seen.rank,
            "must_fix": None if probe.cause else len(probe.blind),
            "probability": local.probability(quantities),
            "global_test": not overall.cause,
            "symmetries": [str(scaling) for scaling in test.scalings],
            "notes": list(_notes(scenario, question, local, overall, remedies)),
        },
    )


def _row(
    quantity: JudgedQuantity, local: LocalVerdicts, overall: GlobalVerdicts
) -> tuple[str, str, str, str]:
    near = local.of(quantity)
    far = overall.of(quantity) if near.verdict == "identifiable" else near
    return quantity.name, near.verdict, far.verdict, _reason(quantity, near, far, local.test)


def _reason(quantity: JudgedQuantity, near: Finding, far: Finding, test: RankTest) -> str:
    if near.verdict == "undetermined":
        return f"Undetermined, because {near.detail}."
    if near.verdict == "nonidentifiable":
        scalings = [each for each in test.scalings if quantity.parts[0] in each.unknowns]
        how = f" {scalings[0]}" if scalings and quantity.equivalent else ""
        return f"Infinitely many values give the same observations.{how}"
    if far.verdict == "undetermined":
        return f"No nearby value gives the same observations. Distant ones are not ruled out: {far.detail}."
    if far.verdict == "nonidentifiable":
        return f"Finitely many values, but more than one, give the same observations. {far.detail}"
    if symbols_in(quantity.parts).isdisjoint(test.system.unknowns):
        return "It follows from known values alone."
    return "No other value gives the same observations."


def _fixes(question: _Question, probe: Probe, influence: Mapping[str, float]) -> Iterator[tuple[Any, ...]]:
    unknowns = probe.point.system.unknowns
    special = _special_values(question.model, probe.point.system)
    preferred = sorted(unknowns, key=lambda symbol: (symbol in special, influence.get(symbol.name, np.inf)))
    blind = _moved(probe)
    for chosen in islice(sets_to_fix(probe, preferred), MAX_SETS_TO_FIX):
        names = [symbol.name for symbol in unknowns if symbol in chosen]
        caveats = [
            f"Fixing {s} at its value of {special[s]:g} may not be enough." for s in chosen if s in special
        ]
        caveats += ["More may need fixing, as the rank is undetermined."] if probe.cause else []
        resolves = [] if probe.cause else [name for name in blind if name not in names]
        yield (
            "fix",
            SEPARATOR.join(names),
            None if probe.cause else 0,
            SEPARATOR.join(resolves),
            " ".join(caveats),
        )


def _special_values(model: Model, system: ObservedSystem) -> dict[sympy.Symbol, float]:
    """Declared values that remove terms, as 0 does, and 1 in 1 - p. Fixing there may pin nothing down."""
    sums = {each for expression in system.expressions for each in expression.atoms(sympy.Add)}
    sums = {each for each in sums if len(each.free_symbols) == 1}
    return {
        symbol: value
        for symbol in system.unknowns
        if (value := model.parameters[symbol.name].value) is not None
        and any(each.xreplace({symbol: exact(value)}) == 0 for each in (symbol, *sums))
    }


def _observations(
    question: _Question, local: LocalVerdicts, rng: np.random.Generator
) -> Iterator[tuple[Any, ...]]:
    def probe_with(names: tuple[str, ...]) -> Probe:
        test = RankTest(question.system(names))
        return test.probe(test.arithmetic(rng), rng)

    current = local.probes[0]
    if current.cause or not len(current.blind):
        return
    unused = [name for name in question.model.observables if name not in question.observed]
    for names, probe in observables_to_add(unused, probe_with, current).items():
        if probe.cause:
            yield "observe", SEPARATOR.join(names), None, "", f"Undetermined, because {probe.cause}."
        else:
            resolves = [name for name in _moved(current) if name not in _moved(probe)]
            yield "observe", SEPARATOR.join(names), len(probe.blind), SEPARATOR.join(resolves), ""


def _moved(probe: Probe) -> list[str]:
    """The unknowns that are certainly not identifiable."""
    columns = zip(probe.point.system.unknowns, probe.blind.T, strict=True)
    return [symbol.name for symbol, column in columns if probe.point.arithmetic.pivot(column) is not None]


def _notes(
    scenario: Scenario,
    question: _Question,
    local: LocalVerdicts,
    overall: GlobalVerdicts,
    remedies: pd.DataFrame,
) -> Iterator[str]:
    probe, system = local.probes[0], local.test.system
    if probe.cause:
        limits = f"between {probe.seen.rank} and {len(system.unknowns) - len(probe.blind)}"
        yield f"The rank is undetermined ({limits}), because {probe.cause}."
    elif overall.cause:
        yield f"Global verdicts are undetermined, because {overall.cause}."
    if not is_piecewise_rational(system):
        yield (
            f"The model has {listed(irrational_parts(system.expressions))}, so the rank was found with "
            f"{Reals.DIGITS}-digit numbers at two random points, not in a finite field."
        )
    if probe.checked_to:
        yield (
            "The solution stays at special values, where no bound on the order of the series is known. "
            f"The rank did not change from order {probe.order} to order {probe.checked_to}."
        )
    if not probe.cause and len(local.test.phases) > 1:
        yield "The verdicts assume observations before, between and after the model's switches."
    if TIME in system.rates and scenario.start is None and question.end is None:
        yield "The model uses time, which is taken to start at 0. Give `start` if it does not."
    if (remedies["action"] == "fix").sum() == MAX_SETS_TO_FIX:
        yield f"Only the first {MAX_SETS_TO_FIX:,} sets of quantities to fix are listed."
    if (remedies["action"] == "observe").any() and len(scenario.model.observables) - len(
        scenario.data
    ) > MAX_OBSERVABLES:
        yield f"Only the first {MAX_OBSERVABLES} unused observables were tried as remedies."
