"""A model as the integrator sees it: states, rates, outputs, and the times at which something jumps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import sympy

from identiflow.engine.variables import Variables
from identiflow.model.conditions import Conditions
from identiflow.model.expressions import TIME
from identiflow.model.model import Event, Model, Observable, TrajectoryQuantity
from identiflow.model.trees import names_used

Output: TypeAlias = Observable | TrajectoryQuantity

SUMMED = ("incidence", "total")  # the kinds of output that are integrals over a period
PEAKS = ("peak", "peak_time")


@dataclass(frozen=True)
class Switch:
    """A step function of time alone. The integrator stops where it flips, so that no pulse is missed."""

    step: sympy.Expr
    time: sympy.Expr
    rises: bool


@dataclass(frozen=True)
class System:
    """One set of equations for all sites, which differ only in the values of `variables` and inputs.

    The states are those of the model on which the outputs depend, and an integral for each output that needs
    one. They are ordered so that loops can take the first `summed` (the integrals over periods), the first
    `observed` (all that outputs read), or the `coupled` ones (all that the rates read).
    The engine's own symbols have a space in their names, which no model's can.
    """

    model: Model
    estimated: tuple[str, ...]
    variables: Variables
    states: tuple[sympy.Symbol, ...]
    rates: tuple[sympy.Expr, ...]
    initial: tuple[sympy.Expr, ...]
    initial_time: sympy.Expr
    summed: int
    observed: int
    coupled: range
    outputs: Mapping[Output, sympy.Expr]
    inputs: tuple[str, ...]
    switches: tuple[Switch, ...]
    events: tuple[Event, ...]
    thresholds: tuple[sympy.Expr, ...]  # the step functions of states in the rates, the innermost first
    overrides: Mapping[str, sympy.Expr] | None  # of parameters while settling; None if no site equilibrates
    has_hidden_jumps: bool  # the rates jump at a time that moves with the parameters and is not a `Switch`

    @classmethod
    def of(
        cls,
        model: Model,
        estimated: Sequence[str],
        outputs: Iterable[Output],
        sites: Sequence[Conditions] = (Conditions(),),
    ) -> Self:
        """The system that gives these outputs, for points that hold the `estimated` parameters."""
        rates = {sympy.Symbol(name): rate for name, rate in model.equations.items()}
        initial = {sympy.Symbol(name): value for name, value in model.initial.items()}
        formulas: dict[Output, sympy.Expr] = {}
        for output in dict.fromkeys(outputs):
            formulas[output] = output.expression
            if output.kind in (*SUMMED, "cumulative"):
                formulas[output] = integral = sympy.Symbol(f"integral {len(rates)}")
                rates[integral] = output.expression
                initial[integral] = output.initial if output.kind == "cumulative" else sympy.S.Zero
        summed = [formula for output, formula in formulas.items() if output.kind in SUMMED]
        read = _names_in(formulas.values())
        # Outputs that read no state, such as a function of an input, still need one to step through time.
        anchors = read & {state.name for state in rates} or {next(iter(rates)).name}
        needed = _upstream(anchors, rates, model.events)
        rates, initial = ({state: each[state] for state in needed} for each in (rates, initial))
        events = tuple(_restricted(event, {state.name for state in needed}) for event in model.events)
        coupled = _names_in(rates.values())
        states = sorted(
            needed,
            key=lambda x: (x not in summed, x.name not in read, (x.name in coupled) == (x.name in read)),
        )
        positions = [i for i, state in enumerate(states) if state.name in coupled]

        state_names, dynamics = {state.name for state in states}, [*rates.values(), *formulas.values()]
        steps = _steps_in(dynamics)
        switches = {step: each for step in steps if (each := _as_switch(step, {*state_names, *model.inputs}))}
        jumps = [part for event in events for part in (event.time, *event.assignments.values())]
        used = _names_in([*dynamics, *initial.values(), *jumps])
        parameters = used - {*state_names, *model.inputs, TIME.name}

        own: dict[str, list[float]] = {}
        initial_time = _by_site("initial time", [site.initial_time for site in sites], own)
        settled = [site.equilibrate or {} for site in sites]
        overrides = {
            name: _by_site(f"settled {name}", [each.get(name, sympy.Symbol(name)) for each in settled], own)
            for name in sorted(parameters & set().union(*settled))
        }
        by_site = [parameters | _names_in([s.head_start, *(s.equilibrate or {}).values()]) for s in sites]
        variables = Variables.of(model, estimated, sites, by_site, own)

        free, clocks = set(variables.names[: variables.seeded]), {TIME.name, *model.inputs}
        unplanned = [names_used(step) for step in steps if step not in switches]
        return cls(
            model=model,
            estimated=tuple(estimated),
            variables=variables,
            states=tuple(states),
            rates=tuple(rates[state] for state in states),
            initial=tuple(initial[state] for state in states),
            initial_time=initial_time,
            summed=len(summed),
            observed=len(state_names & read),
            coupled=range(positions[0], positions[-1] + 1) if positions else range(0),
            outputs=formulas,
            inputs=tuple(name for name in model.inputs if name in used),
            switches=tuple(switches.values()),
            events=events,
            thresholds=tuple(step for step in _steps_in(rates.values()) if names_used(step) & state_names),
            overrides=overrides if any(site.equilibrate is not None for site in sites) else None,
            has_hidden_jumps=any(
                names & state_names or (names & clocks and names & free) for names in unplanned
            ),
        )


def _names_in(expressions: Iterable[sympy.Expr]) -> set[str]:
    return set().union(*(names_used(sympy.sympify(each)) for each in expressions))


def _upstream(
    names: set[str], rates: Mapping[sympy.Symbol, sympy.Expr], events: Sequence[Event]
) -> list[sympy.Symbol]:
    """The states among these names, and all that those depend on, in their order."""
    causes = {state.name: set(names_used(rate)) for state, rate in rates.items()}
    for event in events:
        for name, value in event.assignments.items():
            causes[name] |= names_used(value)
    found: set[str] = set()
    while new := (names & causes.keys()) - found:
        found, names = found | new, set().union(*(causes[name] for name in new))
    return [state for state in rates if state.name in found]


def _restricted(event: Event, states: set[str]) -> Event:
    return replace(
        event, assignments={name: value for name, value in event.assignments.items() if name in states}
    )


def _steps_in(expressions: Iterable[sympy.Expr]) -> list[sympy.Expr]:
    """The step functions, each after those inside it. A shared part is visited once."""
    visited: dict[sympy.Expr, None] = {}

    def visit(expression: sympy.Expr) -> None:
        if expression not in visited:
            for part in expression.args:
                visit(part)
            visited[expression] = None

    for expression in expressions:
        visit(expression)
    return [each for each in visited if isinstance(each, sympy.Heaviside)]


def _as_switch(step: sympy.Expr, changing: set[str]) -> Switch | None:
    argument = step.args[0]
    if TIME.name not in names_used(argument) or names_used(argument) & changing:
        return None
    slope = argument.diff(TIME)
    if not slope.is_number or slope == 0:
        return None
    return Switch(step, -argument.subs(TIME, 0) / slope, bool(slope > 0))


def _by_site(label: str, expressions: Sequence[sympy.Expr], own: dict[str, list[float]]) -> sympy.Expr:
    """One expression that equals each site's own, by way of new variables, which are added to `own`."""
    numbers, forms = zip(*(sympy.sympify(each).as_coeff_Add() for each in expressions), strict=True)
    own[label], terms = [float(number) for number in numbers], [sympy.Symbol(label)]
    for index, form in enumerate(dict.fromkeys(forms)):
        if form != 0:
            own[f"{label} {index}"] = [float(each == form) for each in forms]
            terms.append(sympy.Symbol(f"{label} {index}") * form)
    return sympy.Add(*terms)
