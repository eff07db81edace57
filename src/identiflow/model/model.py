"""The one description of a model that feeds the solver, the structural tests, R0 and the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import sympy

from identiflow.model.expressions import TIME
from identiflow.model.schema import ObservableKind, Parameter, TimeUnit

R0 = "R0"


@dataclass(frozen=True)
class Observable:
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

    kind: Literal["final", "peak", "peak_time", "total"]
    expression: sympy.Expr


@dataclass(frozen=True)
class Written:
    """The expressions as their author wrote them, with definitions still named. For display only."""

    definitions: Mapping[str, sympy.Expr]
    equations: Mapping[str, sympy.Expr]
    observables: Mapping[str, sympy.Expr]


@dataclass(frozen=True)
class Model:
    """Expressions have their definitions substituted: they hold only `Symbol(name)` of parameters and
    states, and `TIME`. `step` and `pulse` appear as `Heaviside(x, 1)`."""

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

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.equations)

    @property
    def computed_quantities(self) -> tuple[str, ...]:
        """The quantities that follow from the parameters: derived values, then R0 if the model has it."""
        return (*self.derived, *([R0] if self.infected else []))

    @property
    def uses_time(self) -> bool:
        dynamics = [*self.equations.values(), *(each.expression for each in self.observables.values())]
        return any(expression.has(TIME) for expression in dynamics)

    def switched(self, at: float, settings: Mapping[str, sympy.Expr]) -> Self:
        """The model in which, from time `at`, each named parameter takes the value of its expression."""
        on = sympy.Heaviside(TIME - sympy.Rational(at), 1)
        swaps = {
            sympy.Symbol(name): (1 - on) * sympy.Symbol(name) + on * new for name, new in settings.items()
        }
        return replace(
            self,
            equations={state: rate.xreplace(swaps) for state, rate in self.equations.items()},
            observables={
                name: replace(observable, expression=observable.expression.xreplace(swaps))
                for name, observable in self.observables.items()
            },
        )
