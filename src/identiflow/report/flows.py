"""The arrows of the compartment diagram: the flows that a model names, and those in its equations.

In the equations, a term that leaves one state and enters another is a transfer. What is left over enters or
leaves the system. Strata and stages are not written out, so each arrow joins two states as they were named.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import sympy

from identiflow.model.expressions import MIX, SUM, TIME
from identiflow.model.model import Model
from identiflow.model.names import stem
from identiflow.report.equations import with_sign_inside

_MOST_FACTORED = 60  # operations
_TOTAL = 3  # a sum of this many states is a population, whose parts are not drawn as drivers


@dataclass(frozen=True)
class Flow:
    """One arrow of the diagram."""

    source: str | None  # None for an inflow
    target: str | None  # None for an outflow
    rate: sympy.Expr  # per head of the source, where the flow is proportional to it
    per_head: bool
    drivers: tuple[str, ...]  # other states that raise the rate without being used up


def find_flows(model: Model) -> list[Flow]:
    """List the arrows of a model, with all that passes from one state to another as one."""
    terms = _Terms(model)
    totals: dict[tuple[str | None, str | None], sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
    for flow in model.written.flows.values():
        source, target = (end and stem(end) for end in (flow.source, flow.target))
        if source != target:  # ageing and the like stay within a box
            totals[source, target] += flow.rate
    for moving, coefficients in terms.by_moving_part().items():
        for source, target, coefficient in terms.matched(moving, coefficients):
            totals[source, target] += coefficient * moving
    flows = []
    for (source, target), total in totals.items():
        own = sympy.Symbol(source) if source else sympy.S.One
        terms_of_total = sympy.Add.make_args(sympy.expand_mul(total))
        per_head = bool(source) and all(own in sympy.Mul.make_args(term) for term in terms_of_total)
        rate = _shortest(sympy.expand_mul(total / own) if per_head else total)
        drivers = [state for state in terms.drivers(rate) if state != source and (source or state != target)]
        if len(drivers) >= _TOTAL and not (source and target):
            drivers = []
        flows.append(Flow(source, target, rate, per_head, tuple(drivers)))
    return flows


class _Terms:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.definitions: dict[sympy.Symbol, sympy.Expr] = {}
        written = {sympy.Symbol(name): value for name, value in model.written.definitions.items()}
        written |= {sympy.Symbol(name): flow.rate for name, flow in model.written.flows.items()}
        for symbol, value in written.items():
            self.definitions[symbol] = _spelt_out(value, written)

        self.states = {sympy.Symbol(state) for state in model.written.states}
        used = set().union(
            *(each.free_symbols for each in (*written.values(), *model.written.other_terms.values()))
        )
        varying = (
            self.states | {TIME} | {x for x in used if stem(x.name) in (*model.written.states, *model.inputs)}
        )
        self.moving = varying | {
            name for name, value in self.definitions.items() if value.free_symbols & varying
        }
        # A sum, such as a population's total, keeps its name. A product may be a flow, and is spelt out.
        self.products = {
            name: value for name, value in written.items() if name in self.moving and not value.is_Add
        }
        # Signs are read at typical values. A parameter that is 0 there still has its arrow.
        self.typical = {
            sympy.Symbol(key): sympy.Float(each.value or sum(each.range or (0, 0)) / 2 or 1e-3)
            for name, each in model.parameters.items()
            for key in (stem(name), name)
        }

    def by_moving_part(self) -> dict[sympy.Expr, dict[str, sympy.Expr]]:
        """For each product of states, its coefficient in each equation."""
        table: dict[sympy.Expr, dict[str, sympy.Expr]] = defaultdict(
            lambda: defaultdict(lambda: sympy.S.Zero)
        )
        for element, rate in self.model.written.other_terms.items():
            state = stem(element)
            for term in sympy.Add.make_args(_spelt_out(rate, self.products)):
                for coefficient, moving in self._pieces(term, sympy.Symbol(state)):
                    table[moving][state] += coefficient
        return table

    def matched(
        self, moving: sympy.Expr, coefficients: dict[str, sympy.Expr]
    ) -> Iterator[tuple[str | None, str | None, sympy.Expr]]:
        """Pair the losses of one product of states with its gains, as source, target and coefficient."""
        losses = {state: -c for state, c in coefficients.items() if self._value(c) < 0}
        for target, gain in coefficients.items():
            if target in losses or gain == 0:
                continue
            sources = [state for state, loss in losses.items() if self._is_share(gain, loss, moving, state)]
            if sources:
                losses[sources[0]] = sympy.expand_mul(losses[sources[0]] - gain)
            yield (sources[0] if sources else None), target, gain
        yield from ((state, None, loss) for state, loss in losses.items() if loss != 0)

    def drivers(self, rate: sympy.Expr) -> list[str]:
        """Name the states with which a rate rises."""
        found = {stem(each.name) for each in _above_the_line(rate.xreplace(self.definitions))}
        return [state for state in self.model.written.states if state in found]

    def _pieces(self, term: sympy.Expr, own: sympy.Symbol) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
        coefficient, moving = term.as_independent(*self.moving, as_Add=False)
        sums = [
            factor
            for factor in sympy.Mul.make_args(moving)
            if factor.is_Add and factor.free_symbols & self.moving
        ]
        if not sums or (self._value(coefficient) > 0 and self._is_birth(moving, sums, own)):
            yield coefficient, moving
            return
        for part in sums[0].args:
            yield from self._pieces(coefficient * (moving / sums[0]) * part, own)

    def _is_birth(self, moving: sympy.Expr, sums: list[sympy.Expr], own: sympy.Symbol) -> bool:
        """Births to a whole population, or slowed by crowding, are one inflow and move nobody."""
        own_terms = [term for each in sums for term in each.args if term.has(own)]
        if any(term.could_extract_minus_sign() for term in own_terms):
            return not moving.is_Add  # by itself, N − S holds births and deaths
        return bool(own_terms) and not self.states.intersection(sympy.Mul.make_args(moving))

    def _is_share(self, gain: sympy.Expr, loss: sympy.Expr, moving: sympy.Expr, source: str) -> bool:
        """Shedding at the rate ξ·I takes nobody out of I, although I also loses γ·I."""
        if loss == 0 or self._value(gain) > self._value(loss) * (1 + 1e-9):
            return False
        return bool(
            moving != sympy.Symbol(source)
            or gain.free_symbols & loss.free_symbols
            or (loss - gain).is_number
            or gain in loss.args
        )

    def _value(self, coefficient: sympy.Expr) -> float:
        plain = coefficient.xreplace(self.definitions).replace(SUM, lambda x, *_: x).replace(MIX, sympy.Mul)
        value = plain.xreplace(self.typical).evalf()
        return float(value) if value.is_extended_real and value.is_number else 0.0


def _shortest(rate: sympy.Expr) -> sympy.Expr:
    forms = [sympy.factor_terms(rate)]
    if sympy.count_ops(rate) <= _MOST_FACTORED and (factored := sympy.factor(rate)).is_Mul:
        # `factor` writes 1 − θ as −(θ − 1).
        forms.append(with_sign_inside(factored))
    return min(forms, key=sympy.count_ops)


def _spelt_out(expression: sympy.Expr, definitions: dict[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    while expression.free_symbols & definitions.keys():
        expression = expression.xreplace(definitions)
    return expression


def _above_the_line(expression: sympy.Expr) -> set[sympy.Symbol]:
    if expression.is_Pow and expression.exp.is_negative:
        return set()
    return {expression} if expression.is_Symbol else set().union(*map(_above_the_line, expression.args))
