"""The one description of a model that feeds the solver, the structural tests, R0 and the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import sympy

from identiflow.model.expressions import TIME
from identiflow.model.priors import Prior
from identiflow.model.schema import ObservableKind, Parameter, TimeUnit, TrajectoryKind
from identiflow.model.trees import names_used, substitution
from identiflow.model.written import Written

R0 = "R0"


@dataclass(frozen=True)
class Observable:
    """Something that could be measured: a rate to integrate, or a value at the time of observation."""

    kind: ObservableKind
    expression: sympy.Expr
    initial: sympy.Expr = sympy.S.Zero
    description: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Input:
    """A measured function of time, such as temperature. Expressions hold it as `Symbol(name)`."""

    description: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Event:
    """A jump of some states at one time, such as a vaccination campaign.

    `time` is an expression in parameters. Each new value is computed from the values just before, and an
    observation at the same time sees the new ones. An event before the initial values hold does not happen.
    """

    name: str
    time: sympy.Expr
    assignments: Mapping[str, sympy.Expr]  # by state


@dataclass(frozen=True)
class TrajectoryQuantity:
    """A number read off the solution between the start and the last observation.

    It is the `final` value of the expression, its `peak`, the `peak_time`, or the `total` of it as a rate.
    """

    kind: TrajectoryKind
    expression: sympy.Expr


@dataclass(frozen=True)
class Model:
    """A system of differential equations, with its flows, strata, stages, delays and changes written out.

    Expressions have their definitions substituted: they hold only `Symbol(name)` of parameters, states and
    inputs, and `TIME`. `step` and `pulse` appear as `Heaviside(x, 1)`. A name need not be an identifier: it
    may be that of an element, such as `I[child]`.
    """

    title: str
    description: str
    time_unit: TimeUnit
    parameters: Mapping[str, Parameter]
    equations: Mapping[str, sympy.Expr]
    initial: Mapping[str, sympy.Expr]  # one for every state
    observables: Mapping[str, Observable]
    infected: tuple[str, ...]
    new_infections: Mapping[str, sympy.Expr]
    disease_free: Mapping[str, sympy.Expr]
    derived: Mapping[str, sympy.Expr]
    written: Written
    inputs: Mapping[str, Input] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    trajectory_quantities: Mapping[str, TrajectoryQuantity] = field(default_factory=dict)
    derived_priors: Mapping[str, Prior] = field(default_factory=dict)  # by name as written, without labels
    derived_descriptions: Mapping[str, str] = field(default_factory=dict)  # likewise
    doubts: tuple[str, ...] = ()  # what may be a slip in the file, in sentences

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in the order of the equations."""
        return tuple(self.equations)

    @property
    def names_in_dynamics(self) -> frozenset[str]:
        """The names that the equations, the observables and the new values of events use."""
        expressions = [*self.equations.values(), *(each.expression for each in self.observables.values())]
        expressions += [value for event in self.events for value in event.assignments.values()]
        return frozenset().union(*map(names_used, expressions))

    @property
    def uses_time(self) -> bool:
        """Whether it matters which moment is called time 0."""
        return bool(self.events) or TIME.name in self.names_in_dynamics

    def switched(self, at: sympy.Expr, settings: Mapping[str, sympy.Expr]) -> Self:
        """The model in which, from time `at`, each named parameter takes the value of its expression."""
        on = sympy.Heaviside(TIME - at, 1)
        swap = substitution(
            {sympy.Symbol(name): (1 - on) * sympy.Symbol(name) + on * new for name, new in settings.items()}
        )
        return replace(
            self,
            equations={state: swap(rate) for state, rate in self.equations.items()},
            observables={k: replace(v, expression=swap(v.expression)) for k, v in self.observables.items()},
            events=tuple(
                replace(event, assignments={state: swap(new) for state, new in event.assignments.items()})
                for event in self.events
            ),
            trajectory_quantities={
                k: replace(v, expression=swap(v.expression)) for k, v in self.trajectory_quantities.items()
            },
        )
