"""A model reduced to what decides its identifiability: unknowns, dynamics and what is seen of them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import sympy

from identiflow.model.expressions import TIME
from identiflow.model.model import Model
from identiflow.model.schema import Parameter

Expressions = Mapping[sympy.Symbol, sympy.Expr]

_SWITCHES = {"Heaviside": "step or pulse", "Min": "min", "Max": "max"}


@dataclass(frozen=True)
class ObservedSystem:
    unknowns: tuple[sympy.Symbol, ...]
    known: tuple[sympy.Symbol, ...]  # at generic values
    constants: Expressions  # known at these values, and already substituted
    limits: Mapping[sympy.Symbol, tuple[float, float]]  # where to draw real values from
    rates: Expressions  # with time as a state
    initial: Expressions
    outputs: tuple[sympy.Expr, ...]  # seen at all times
    revealed: tuple[sympy.Expr, ...]  # functions of the unknowns that are seen directly
    start: sympy.Expr  # the time at which the initial values hold
    end: sympy.Expr | None  # the time of the last observation, if that is known

    @property
    def expressions(self) -> tuple[sympy.Expr, ...]:
        return (*self.rates.values(), *self.initial.values(), *self.outputs, *self.revealed)

    def substituted(self, values: Mapping[sympy.Expr, sympy.Expr]) -> Self:
        return replace(
            self,
            rates={state: rate.xreplace(values) for state, rate in self.rates.items()},
            initial={state: value.xreplace(values) for state, value in self.initial.items()},
            outputs=tuple(output.xreplace(values) for output in self.outputs),
            revealed=tuple(value.xreplace(values) for value in self.revealed),
        )

    def pruned(self) -> Self:
        """Without the states that stay at 0 for ever, or that no output depends on."""
        empty = {state: value for state, value in self.initial.items() if value == 0}
        while filled := [state for state in empty if self.rates[state].xreplace(empty) != 0]:
            empty = {state: value for state, value in empty.items() if state not in filled}
        system = self.substituted(empty)
        seen: set[sympy.Symbol] = set()
        pending = symbols_in(system.outputs)
        while pending := (pending & system.rates.keys()) - seen:
            seen |= pending
            pending = symbols_in(system.rates[state] for state in pending)
        return replace(
            system,
            rates={state: rate for state, rate in system.rates.items() if state in seen},
            initial={state: value for state, value in system.initial.items() if state in seen},
        )


def build_system(
    model: Model,
    unknowns: Collection[str],
    known: Collection[str],
    observed: Iterable[str],
    start: float,
    end: float | None = None,
) -> ObservedSystem:
    """Incidence shows its rate and prevalence its value. A running total also shows where it started."""
    observables = [model.observables[name] for name in observed]
    constants = {
        sympy.Symbol(name): exact(parameter.value)
        for name, parameter in model.parameters.items()
        if name not in unknowns and name not in known and parameter.value is not None
    }
    system = ObservedSystem(
        unknowns=tuple(map(sympy.Symbol, unknowns)),
        known=tuple(map(sympy.Symbol, known)),
        constants=constants,
        limits={sympy.Symbol(name): _limits(model.parameters[name]) for name in (*unknowns, *known)},
        rates={sympy.Symbol(state): rate for state, rate in model.equations.items()} | {TIME: sympy.S.One},
        initial={sympy.Symbol(state): x for state, x in model.initial.items()} | {TIME: exact(start)},
        outputs=tuple(each.expression for each in observables),
        revealed=tuple(each.initial for each in observables if each.kind == "cumulative"),
        start=exact(start),
        end=None if end is None else exact(end),
    )
    return system.substituted(constants).pruned()


def with_free_initial_values(model: Model) -> Model:
    """The model in which each state starts at a parameter of its own, named like S(0).

    A running total then starts at a value of its own too, which says nothing about the states.
    """
    free = {state: sympy.Symbol(f"{state}(0)") for state in model.states}
    tied = symbols_in(model.initial.values())
    return replace(
        model,
        parameters={**model.parameters, **{symbol.name: Parameter() for symbol in free.values()}},
        initial=free,
        observables={
            name: replace(each, initial=sympy.S.Zero) if each.initial.free_symbols & tied else each
            for name, each in model.observables.items()
        },
    )


def exact(value: float) -> sympy.Rational:
    """The fraction that was meant, so that 1/3 and 2/3 still add up to 1."""
    simple = Fraction(value).limit_denominator(10**6)
    return sympy.Rational(simple if float(simple) == value else Fraction(repr(float(value))))


def symbols_in(expressions: Iterable[sympy.Expr]) -> set[sympy.Symbol]:
    return set().union(*(expression.free_symbols for expression in expressions))


def irrational_parts(expressions: Iterable[sympy.Expr]) -> list[str]:
    """The names of the operations other than + - * / and whole powers."""
    found, seen, pending = set(), set(), list(expressions)
    while pending:
        if (node := pending.pop()) in seen:
            continue
        seen.add(node)
        pending += node.args
        if node.is_Pow and not node.exp.is_Integer:
            found.add("a non-integer power")
        elif node.is_Function or isinstance(node, sympy.Min | sympy.Max):
            found.add(_SWITCHES.get(type(node).__name__, type(node).__name__))
        elif node.is_NumberSymbol:
            found.add("pi" if node is sympy.pi else "exp")
    return sorted(found)


def is_piecewise_rational(system: ObservedSystem) -> bool:
    return set(irrational_parts(system.expressions)) <= set(_SWITCHES.values())


def _limits(parameter: Parameter) -> tuple[float, float]:
    if parameter.range:
        return parameter.range
    centre = parameter.value or 0.5
    return centre - abs(centre) / 2, centre + abs(centre) / 2
