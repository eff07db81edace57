"""The one description of a model that feeds the solver, the structural tests, R0 and the report."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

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
