"""A model as its author wrote it, before any expansion, for the report to draw and print."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy

from identiflow.model.expressions import TIME, is_date, parse_as_written
from identiflow.model.names import qualified, stem
from identiflow.model.schema import ModelSpec, TrajectoryKind


@dataclass(frozen=True)
class WrittenStratum:
    """A division of the population: its labels, and the states that it divides."""

    labels: tuple[str, ...]
    states: tuple[str, ...]


@dataclass(frozen=True)
class WrittenParameter:
    """How a parameter is divided. `by` may name strata, `site` and labels of sites."""

    by: tuple[str, ...]
    changes: tuple[sympy.Expr, ...]
    between: Literal["step", "linear"]


@dataclass(frozen=True)
class WrittenFlow:
    """An arrow of the diagram. An end is a state, an element such as `S[child]`, or None for outside."""

    source: str | None
    target: str | None
    rate: sympy.Expr
    description: str


@dataclass(frozen=True)
class WrittenEvent:
    """The new values that some states, or elements of them, take at each of some times."""

    times: tuple[sympy.Expr, ...]
    assignments: Mapping[str, sympy.Expr]
    description: str


@dataclass(frozen=True)
class WrittenDelay:
    """The gamma delay of an observable."""

    mean: sympy.Expr
    stages: int


@dataclass(frozen=True)
class Written:
    """The parts of a model file under the names that it gives them. For display only.

    In its expressions, definitions and flows are still named, `I[child]` and a date are symbols of that name,
    `sum(x, age)` is `expressions.SUM(x, age)` and `M @ x` is `expressions.MIX(M, x)`.
    """

    strata: Mapping[str, WrittenStratum]
    parameters: Mapping[str, WrittenParameter]
    definitions: Mapping[str, sympy.Expr]
    flows: Mapping[str, WrittenFlow]
    other_terms: Mapping[str, sympy.Expr]  # what `equations` adds to the flows, by state
    stages: Mapping[str, int]
    events: Mapping[str, WrittenEvent]
    states: tuple[str, ...]
    initial: Mapping[str, sympy.Expr]  # only those that were given
    observables: Mapping[str, sympy.Expr]
    delays: Mapping[str, WrittenDelay]  # by observable
    derived: Mapping[str, sympy.Expr]
    trajectory_kinds: Mapping[str, TrajectoryKind]  # of those derived values that are read off the solution

    @property
    def equations(self) -> dict[str, sympy.Expr]:
        """Each state's flows and other terms, added up. This takes no account of strata or stages."""
        equations = {state: self.other_terms.get(state, sympy.S.Zero) for state in self.states}
        for flow in self.flows.values():
            for end, sign in ((flow.source, -1), (flow.target, 1)):
                if end:
                    equations[stem(end)] += sign * flow.rate
        return equations


def as_written(spec: ModelSpec) -> Written:
    """The display form of a model that has been expanded without a mistake."""
    names = {TIME.name, *spec.parameters, *spec.inputs, *spec.states, *spec.definitions, *spec.flows}
    names |= spec.derived.keys()

    def parse(text: str) -> sympy.Expr:
        return sympy.Symbol(text) if is_date(text) else parse_as_written(text, names)

    def block(texts: Mapping[str, str]) -> dict[str, sympy.Expr]:
        return {qualified(name): parse(text) for name, text in texts.items()}

    return Written(
        strata={
            name: WrittenStratum(each.values, spec.states if each.states is None else each.states)
            for name, each in spec.strata.items()
        },
        parameters={
            name: WrittenParameter(each.by, tuple(map(parse, each.changes)), each.between)
            for name, each in spec.parameters.items()
            if name == stem(name)
        },
        definitions=block(spec.definitions),
        flows={
            name: WrittenFlow(each.source, each.target, parse(each.rate), each.description)
            for name, each in spec.flows.items()
        },
        other_terms=block(spec.equations),
        stages=spec.stages,
        events={
            name: WrittenEvent(tuple(map(parse, each.at)), block(each.set), each.description)
            for name, each in spec.events.items()
        },
        states=spec.states,
        initial=block(spec.initial),
        observables={name: parse(getattr(each, each.kind)) for name, each in spec.observables.items()},
        delays={
            name: WrittenDelay(parse(each.delay.mean), each.delay.stages)
            for name, each in spec.observables.items()
            if each.delay
        },
        derived={name: parse(each.text) for name, each in spec.derived.items()},
        trajectory_kinds={
            name: kind for name, each in spec.derived.items() if (kind := each.trajectory_kind)
        },
    )
