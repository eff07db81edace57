"""Structural identifiability: what perfect, continuous observations would determine."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from identiflow.analyses.structural import wording
from identiflow.analyses.structural.advice import Remedy, fixes, further_observations, site_information
from identiflow.analyses.structural.question import Question
from identiflow.analyses.structural.remedies import order_remedies
from identiflow.problem.observations import Observations
from identiflow.study.ingest import ingest
from identiflow.study.scenario import Scenario
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.combinations import find_combinations
from identiflow.symbolic.deadline import Deadline
from identiflow.symbolic.global_verdicts import GlobalVerdicts
from identiflow.symbolic.local_verdicts import Finding, LocalVerdicts
from identiflow.symbolic.quantities import JudgedQuantity
from identiflow.symbolic.rank import RankTest
from identiflow.symbolic.trajectories import Course

T = TypeVar("T")

LEAST_SECONDS = 20  # that the step has, so that a short deadline for the global test spares the local one
CLOSING_SECONDS = 2  # for the combinations, if the global test has used up the time


@dataclass(frozen=True)
class StructuralResult:
    """The tables and the summary of the structural step; docs/structural.md explains each."""

    table: pd.DataFrame  # quantity, local, global, reason
    combinations: pd.DataFrame  # expression, local, global
    remedies: pd.DataFrame  # action (fix, observe), quantities, left_to_fix, resolves, caveat, influence
    site_information: pd.DataFrame  # site, parameter, informs
    summary: dict[str, Any]


def analyse_structure(
    scenario: Scenario,
    rng: np.random.Generator,
    influence: Mapping[str, float] | None = None,
    observations: Observations | None = None,
) -> StructuralResult:
    """Run the local and the global test on a scenario. What the deadline cuts short is `undetermined`.

    Of the `observations`, only the clocks, the inputs and the last time at each site are used; they are
    read from the scenario's files if not given. `influence`, each parameter's Sobol total index, orders the
    remedies as `order_remedies` does.
    """
    settings = scenario.analyses.structural
    question = Question(scenario, observations or ingest(scenario, {}))
    deadline = Deadline(max(settings.deadline, LEAST_SECONDS))
    # Separate streams, so that a part that runs out of time changes nothing else.
    local_rng, global_rng, combination_rng, remedy_rng, course_rng = rng.spawn(5)
    summary = {
        "initial": settings.initial,
        "observed": list(scenario.data),
        "unknowns": len(question.unknowns.symbols),
    }
    try:
        with deadline.kept():
            local = LocalVerdicts(RankTest(question.systems(), question.unknowns), local_rng)
            symmetries = [str(scaling) for scaling in local.test.scalings]
    except UndecidedError as error:
        return _without_verdicts(question, summary, str(error))

    judged = {name: _judge(name, question, local, deadline, course_rng) for name in question.names}
    cut_short: list[str] = []
    remedies = _until(deadline, fixes(local, influence or {}), "sets of quantities to fix", cut_short)
    further = further_observations(question, local.probes[0], remedy_rng)
    remedies += _until(deadline, further, "further observations", cut_short)
    overall = GlobalVerdicts(local, global_rng)
    try:
        with deadline.kept():
            if settings.deadline:
                overall.solve(settings.deadline, settings.memory_mb, deadline.used)
    except UndecidedError as error:
        overall.cause = str(error)
    combinations = _until(
        deadline, _combinations(local, overall, combination_rng), "combinations", cut_short, CLOSING_SECONDS
    )

    probe = local.probes[0]
    notes = [*wording.rank_notes(local, overall), *cut_short, *wording.assumptions(question, local.test)]
    summary |= {
        "rank": None if probe.cause else probe.seen.rank,
        "must_fix": None if probe.cause else len(probe.blind),
        "probability": _probability(local, [each.quantity for each in judged.values()]),
        "global_test": overall.has_run,
        "symmetries": symmetries,
        "notes": [*notes, *wording.remedy_notes(question, local, remedies)],
    }
    rows = [_row(each, local, overall) for each in judged.values()]
    return _result(summary, rows, combinations, remedies, site_information(question, local), influence)


@dataclass(frozen=True)
class _Judged:
    """A quantity with its local verdict."""

    quantity: JudgedQuantity
    finding: Finding


def _judge(
    name: str, question: Question, local: LocalVerdicts, deadline: Deadline, rng: np.random.Generator
) -> _Judged:
    try:
        with deadline.kept():
            quantity = question.quantity(name)
            own_name, site_name = question.scenario.computed.get(name, ("", ""))
            if quantity.obstacle or own_name not in question.model.trajectory_quantities:
                return _Judged(quantity, local.of(quantity))
            read, site = question.model.trajectory_quantities[own_name], question.sites[site_name]
            course = Course(site.rename(read.expression), site.system, local)
            # Globally, it is unique if all that it depends on is.
            quantity = JudgedQuantity(name, tuple(course.unknowns), False)
            return _Judged(quantity, course.local_finding(read.kind, rng))
    except UndecidedError as error:
        return _Judged(JudgedQuantity(name, (), False), Finding("undetermined", str(error)))


def _row(judged: _Judged, local: LocalVerdicts, overall: GlobalVerdicts) -> tuple[str, str, str, str]:
    quantity, near = judged.quantity, judged.finding
    far = overall.of(quantity) if near.verdict == "identifiable" else near
    return quantity.name, near.verdict, far.verdict, wording.reason(quantity, near, far, local.test)


def _probability(local: LocalVerdicts, quantities: list[JudgedQuantity]) -> float | None:
    try:
        return local.probability(quantities)
    except UndecidedError:  # a phase that the test did not need has no series
        return None


def _combinations(
    local: LocalVerdicts, overall: GlobalVerdicts, rng: np.random.Generator
) -> Iterator[tuple[str, str, str]]:
    for function in find_combinations(local, overall, rng):
        yield str(function).replace("**", "^"), "identifiable", overall.of_function(function).verdict


def _until(
    deadline: Deadline, rows: Iterable[T], what: str, notes: list[str], at_least: float = 0.1
) -> list[T]:
    """Return the rows that come before the deadline, and add a note if there may be more."""
    found: list[T] = []
    try:
        with deadline.kept(at_least):
            found.extend(rows)
    except UndecidedError as error:
        notes.append(f"The search for {what} ended early, because {error}.")
    return found


def _without_verdicts(question: Question, summary: dict[str, Any], cause: str) -> StructuralResult:
    rows = [(name, "undetermined", "undetermined", wording.undetermined(cause)) for name in question.names]
    unknown = dict.fromkeys(["rank", "must_fix", "probability"])
    notes = [f"The rank is undetermined, because {cause}."]
    return _result(summary | unknown | {"global_test": False, "symmetries": [], "notes": notes}, rows)


def _result(
    summary: dict[str, Any],
    verdicts: Iterable[tuple[str, ...]],
    combinations: Iterable[tuple[str, ...]] = (),
    remedies: Iterable[Remedy] = (),
    sites: Iterable[tuple[str, ...]] = (),
    influence: Mapping[str, float] | None = None,
) -> StructuralResult:
    return StructuralResult(
        table=pd.DataFrame(list(verdicts), columns=["quantity", "local", "global", "reason"]),
        combinations=pd.DataFrame(list(combinations), columns=["expression", "local", "global"]),
        remedies=order_remedies(pd.DataFrame(list(remedies), columns=Remedy._fields), influence or {}),
        site_information=pd.DataFrame(list(sites), columns=["site", "parameter", "informs"]),
        summary=summary,
    )
