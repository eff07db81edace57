"""A model at one site, reduced to what decides its identifiability."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import sympy

from identiflow.model.conditions import Conditions, InputCurve
from identiflow.model.expressions import TIME
from identiflow.model.model import Model, Observable
from identiflow.model.schema import Parameter
from identiflow.symbolic.inputs import input_expression, knots_between
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.terms import SWITCHES, Expressions, Substitution, exact, irrational_parts, symbols_in


class Jump(NamedTuple):
    """An event: its time, and the new values of the states that it sets."""

    time: sympy.Expr
    values: Expressions


@dataclass(frozen=True)
class ObservedSystem:
    """The equations of one site and what is seen of them, with the known constants put in.

    Parameters go by their names in the study, such as I0[yap], so that the sites share exactly the symbols
    that are fitted in common.
    """

    rates: Expressions  # with time as a state
    initial: Expressions
    initial_time: sympy.Expr
    start: sympy.Rational  # observation begins here; any time before it is a head start
    end: sympy.Rational | None  # the time of the last observation, if that is known
    inputs: Mapping[sympy.Symbol, InputCurve]  # those that vary during the run
    jumps: tuple[Jump, ...] = ()
    settling: Expressions | None = None  # the rates under which the run first reaches a steady state
    outputs: tuple[sympy.Expr, ...] = ()  # seen at all times
    snapshots: tuple[sympy.Expr, ...] = ()  # the outputs that are seen at an instant, not over a period
    revealed: tuple[sympy.Expr, ...] = ()  # functions of the parameters that are seen directly

    @property
    def expressions(self) -> tuple[sympy.Expr, ...]:
        """Every expression that the system holds."""
        jumps = [each for jump in self.jumps for each in (jump.time, *jump.values.values())]
        dynamics = [*self.rates.values(), *self.initial.values(), *(self.settling or {}).values()]
        return (*dynamics, self.initial_time, *jumps, *self.outputs, *self.revealed)

    @property
    def inexact_parts(self) -> list[str]:
        """The names of what a finite field cannot compute in the system, such as exp."""
        parts = [part for part in irrational_parts(self.expressions) if part not in SWITCHES.values()]
        return [*parts, "a steady state"] if self.settling else parts

    def observing(self, observables: Iterable[Observable], rename: Substitution) -> Self:
        """Return the system in which these are observed too; `rename` is the site's `site_symbols`.

        An incidence shows its rate and a prevalence its value. A running total also shows where it started.
        """
        system = self
        for each in observables:
            seen, first = rename(each.expression), rename(each.initial)
            if each.kind == "prevalence":
                system = replace(system, snapshots=(*system.snapshots, seen))
            elif each.kind == "cumulative" and self.initial_time == self.start:
                system = replace(system, revealed=(*system.revealed, first))
            elif each.kind == "cumulative":  # it has been counting unseen during the head start
                total = sympy.Symbol(f"(total {len(system.outputs)})")
                rates, initial = {**system.rates, total: seen}, {**system.initial, total: first}
                system, seen = replace(system, rates=rates, initial=initial), total
            system = replace(system, outputs=(*system.outputs, seen))
        return system

    def substituted(self, substitute: Substitution) -> Self:
        """Return the system with the substitution applied to each of its expressions."""

        def each_of(values: Expressions) -> Expressions:
            return {state: substitute(value) for state, value in values.items()}

        return replace(
            self,
            rates=each_of(self.rates),
            initial=each_of(self.initial),
            initial_time=substitute(self.initial_time),
            jumps=tuple(Jump(substitute(time), each_of(values)) for time, values in self.jumps),
            settling=None if self.settling is None else each_of(self.settling),
            outputs=tuple(map(substitute, self.outputs)),
            snapshots=tuple(map(substitute, self.snapshots)),
            revealed=tuple(map(substitute, self.revealed)),
        )

    def pruned(self) -> Self:
        """Return the system without the states that stay at 0 for ever, or that no output depends on."""
        system = self.substituted(Substitution(empty_states(self.initial, self._changes)))
        seen: set[sympy.Symbol] = set()
        pending = symbols_in(system.outputs)
        while pending := (pending & system.rates.keys()) - seen:
            seen |= pending
            pending = symbols_in(each[s] for each in system._changes for s in pending if s in each)

        def kept(values: Expressions) -> Expressions:
            return {state: value for state, value in values.items() if state in seen}

        used = replace(
            system,
            rates=kept(system.rates),
            initial=kept(system.initial),
            jumps=tuple(Jump(time, kept(values)) for time, values in system.jumps if kept(values)),
            settling=kept(system.settling or {}) or None,
        )
        symbols = symbols_in(used.expressions)
        return replace(used, inputs={name: curve for name, curve in self.inputs.items() if name in symbols})

    @property
    def _changes(self) -> list[Expressions]:
        return [self.rates, self.settling or {}, *(jump.values for jump in self.jumps)]


def empty_states(initial: Expressions, changes: Collection[Expressions]) -> Expressions:
    """Return, with the value 0, the states that start empty and that none of the rates or jumps fills."""
    empty = {state: value for state, value in initial.items() if value == 0}
    while True:
        emptied = Substitution(empty)
        filled = {s for each in changes for s in empty if s in each and emptied(each[s]) != 0}
        if not filled:
            return empty
        empty = {state: value for state, value in empty.items() if state not in filled}


def site_symbols(model: Model, site: Conditions, free: Collection[str], end: float | None) -> Substitution:
    """Return the substitution that turns an expression of the model into one of this site.

    A parameter becomes its exact value, or its name in the study if that is among the `free` ones. An input
    that is constant up to the time `end` becomes that constant.
    """
    values: dict[sympy.Expr, sympy.Expr] = {}
    for name, parameter in model.parameters.items():
        if name in site.constants:
            values[sympy.Symbol(name)] = exact(site.constants[name])
        elif (alias := site.aliases.get(name, name)) in free:
            values[sympy.Symbol(name)] = sympy.Symbol(alias)
        elif parameter.value is not None:
            values[sympy.Symbol(name)] = exact(parameter.value)
    first = Domain.at(model, site).extent(site.initial_time)[0] if site.inputs else site.start
    for name, curve in site.inputs.items():
        levels = curve.at(knots_between(curve, first, np.inf if end is None else end))
        if not np.ptp(levels):
            values[sympy.Symbol(name)] = exact(levels[0])
    return Substitution(values)


def build_system(model: Model, site: Conditions, rename: Substitution, end: float | None) -> ObservedSystem:
    """Return a site's equations, with nothing observed yet. `rename` is the site's `site_symbols`."""
    time = site.initial_time
    first, last = Domain.at(model, site).extent(time)
    held = {sympy.Symbol(name): input_expression(c, time, first, last) for name, c in site.inputs.items()}
    at_first = Substitution({TIME: time, **held})
    rates = {sympy.Symbol(state): rate for state, rate in model.equations.items()}
    changed = Substitution({sympy.Symbol(name): x for name, x in (site.equilibrate or {}).items()})
    settling = None
    if site.equilibrate is not None:
        settling = {state: at_first(changed(rate)) for state, rate in rates.items()}
    system = ObservedSystem(
        rates=rates | {TIME: sympy.S.One},
        initial={sympy.Symbol(state): at_first(changed(x)) for state, x in model.initial.items()}
        | {TIME: time},
        initial_time=time,
        start=sympy.Rational(str(site.start)),
        end=None if end is None or end <= site.start else exact(end),
        inputs={sympy.Symbol(name): curve for name, curve in site.inputs.items()},
        jumps=tuple(
            Jump(event.time, {sympy.Symbol(state): value for state, value in event.assignments.items()})
            for event in model.events
        ),
        settling=settling,
    )
    return system.substituted(rename)


@dataclass(frozen=True)
class Unknowns:
    """The symbols that the systems leave open: those to determine, and those known at a generic value."""

    symbols: tuple[sympy.Symbol, ...]  # to determine
    parameters: Mapping[str, Parameter]  # the range and value of each, and of the known ones

    def limits(self, near_values: bool = False) -> dict[sympy.Symbol, tuple[float, float]]:
        """Return the limits between which to draw real values: the ranges, or near the declared values."""
        limits = {}
        for name, parameter in self.parameters.items():
            centre = parameter.value or 0.5
            reach = abs(centre) * (0.05 if near_values else 0.5)
            by_range = None if near_values and parameter.value else parameter.range
            limits[sympy.Symbol(name)] = by_range or (centre - reach, centre + reach)
        return limits

    @property
    def domain(self) -> Domain:
        """The values that the symbols can take. None counts as a constant, even without a range."""
        return Domain({symbol.name: Parameter(range=limits) for symbol, limits in self.limits().items()})
