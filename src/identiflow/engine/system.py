"""A model as the integrator sees it: a state vector, rates, outputs and switching times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import sympy

from identiflow.engine.graph import Value, translate
from identiflow.model.expressions import TIME
from identiflow.model.model import Model, Observable


def bind_parameters(
    model: Model, estimated: Sequence[str], values: Sequence[Value]
) -> dict[sympy.Expr, Value]:
    """The estimated parameters take the given values, and the others their own."""
    known = {name: parameter.value for name, parameter in model.parameters.items()}
    merged = known | dict(zip(estimated, values, strict=True))
    return {sympy.Symbol(name): value for name, value in merged.items() if value is not None}


@dataclass(frozen=True)
class Switch:
    """A step function of time alone. The integrator stops where it flips, so that no pulse is missed."""

    step: sympy.Expr
    time: sympy.Expr
    rises: bool


@dataclass(frozen=True)
class System:
    """The model's states, followed by one integral for each incidence or cumulative observable."""

    model: Model
    estimated: tuple[str, ...]
    states: tuple[sympy.Expr, ...]
    rates: tuple[sympy.Expr, ...]
    initial: tuple[sympy.Expr, ...]
    outputs: tuple[sympy.Expr, ...]
    restarted: tuple[int, ...]  # incidence integrals start anew at each output, to keep small counts exact
    switches: tuple[Switch, ...]
    has_hidden_jumps: bool  # the rates jump at a time that moves with the parameters and is not a `Switch`

    @classmethod
    def of(cls, model: Model, estimated: Sequence[str], observables: Sequence[Observable]) -> Self:
        states = [sympy.Symbol(name) for name in model.states]
        rates, initial = list(model.equations.values()), list(model.initial.values())
        outputs, restarted = [], []
        for observable in observables:
            if observable.kind == "prevalence":
                outputs.append(observable.expression)
                continue
            if observable.kind == "incidence":
                restarted.append(len(states))
            states.append(sympy.Dummy())
            rates.append(observable.expression)
            initial.append(observable.initial)
            outputs.append(states[-1])

        steps = sorted(set().union(*(each.atoms(sympy.Heaviside) for each in rates + outputs)), key=str)
        switches = {step: switch for step in steps if (switch := _as_switch(step, set(states)))}
        free = {sympy.Symbol(name) for name in estimated}
        hidden = any(
            step.free_symbols & set(states) or (step.has(TIME) and step.free_symbols & free)
            for step in steps
            if step not in switches
        )
        vectors = map(tuple, (estimated, states, rates, initial, outputs, restarted, switches.values()))
        return cls(model, *vectors, has_hidden_jumps=hidden)  # type: ignore[arg-type,misc]

    def at_start(self, parameters: Sequence[Value]) -> tuple[list[Value], list[Value]]:
        """The initial state and the switching times."""
        bindings = bind_parameters(self.model, self.estimated, parameters)
        return translate(self.initial, bindings), translate([s.time for s in self.switches], bindings)

    def bind(
        self, time: Value, passed: Sequence[Value], state: Sequence[Value], parameters: Sequence[Value]
    ) -> dict[sympy.Expr, Value]:
        """`passed` is 1 for each switch whose time has come, and else 0."""
        flips = {s.step: on if s.rises else 1 - on for s, on in zip(self.switches, passed, strict=True)}
        states = dict(zip(self.states, state, strict=True))
        return bind_parameters(self.model, self.estimated, parameters) | states | flips | {TIME: time}


def _as_switch(step: sympy.Expr, states: set[sympy.Expr]) -> Switch | None:
    argument = step.args[0]
    if not argument.has(TIME) or argument.free_symbols & states:
        return None
    slope = argument.diff(TIME)
    if not slope.is_number or slope == 0:
        return None
    return Switch(step, -argument.subs(TIME, 0) / slope, bool(slope > 0))
