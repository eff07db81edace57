"""A scenario as the structural tests see it: a system for each site, the unknowns, and what to judge."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy

from identiflow.model.conditions import Conditions, InputCurve
from identiflow.model.model import R0, Model, Observable
from identiflow.model.names import qualified, stem
from identiflow.model.schema import Parameter
from identiflow.problem.noise.levels import MEAN
from identiflow.problem.observations import Observations
from identiflow.study.noise import resolved_noise
from identiflow.study.scenario import Scenario
from identiflow.study.sites import site_conditions
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.quantities import JudgedQuantity, judged_quantity
from identiflow.symbolic.r0 import reproduction_number
from identiflow.symbolic.system import ObservedSystem, Unknowns, build_system, site_symbols
from identiflow.symbolic.terms import SWITCHES, Substitution, exact, nodes_in, symbols_in

# It stands for an input without values, which a study may have if `structural` is its only step.
_ANY_CURVE = InputCurve(np.array([-1e6, 1e6]), np.array([0.613, 0.871]))


@dataclass(frozen=True)
class AskedSite:
    """One site: its conditions, how the model's symbols read there, and what it observes."""

    conditions: Conditions
    rename: Substitution
    observed: tuple[str, ...]  # the model's observables
    system: ObservedSystem


class Question:
    """What the structural step is asked. A site without data is watched from its start for ever.

    With `initial: unknown`, each state starts at an unknown of its own, named like S(0). An estimated
    parameter that only set initial values is then no longer among the unknowns.
    """

    def __init__(self, scenario: Scenario, observations: Observations) -> None:
        self.scenario, settings = scenario, scenario.analyses.structural
        self._is_free = settings.initial == "unknown"
        self.model = _without_values(scenario)
        self._observables = _without_initial_states(self.model) if self._is_free else self.model.observables
        conditions = site_conditions(scenario, observations)
        self._unmeasured = {
            name for each in conditions.values() for name in self.model.inputs.keys() - each.inputs.keys()
        }
        self.sites = {name: self._site(name, each, observations) for name, each in conditions.items()}

        estimated = [name for name in scenario.estimate if sympy.Symbol(name) not in self._replaced]
        states = self.model.states if self._is_free else ()
        free = {_free_value(state, site).name: state for site in self.sites for state in states}
        names = [*estimated, *(name for name, state in free.items() if state not in settings.known_initial)]
        parameters = {name: scenario.parameters[name] for name in estimated} | dict.fromkeys(
            free, Parameter()
        )
        self.unknowns = Unknowns(tuple(map(sympy.Symbol, names)), parameters)

    def _site(self, name: str, conditions: Conditions, observations: Observations) -> AskedSite:
        conditions = replace(
            conditions, inputs=dict.fromkeys(self.model.inputs, _ANY_CURVE) | dict(conditions.inputs)
        )
        series = {
            key: origin.observable for key, origin in self.scenario.series.items() if origin.site == name
        }
        ends = [float(each.times.max()) for each in observations.series if each.observable in series]
        end = max(ends) if ends and len(ends) == len(series) else None
        rename = site_symbols(self.model, conditions, set(self.scenario.estimate), end)
        system = build_system(self.model, conditions, rename, end)
        if self._is_free:
            free = {sympy.Symbol(state): _free_value(state, name) for state in self.model.states}
            system = replace(system, initial={**system.initial, **free}, settling=None)
        system = system.observing((self._observables[each] for each in series.values()), rename)
        levels = [level for key in series for level in self._noise_levels(key)]
        system = replace(system, revealed=(*system.revealed, *levels))
        return AskedSite(conditions, rename, tuple(series.values()), system)

    def _noise_levels(self, series: str) -> Iterator[sympy.Expr]:
        """Endless data show how they scatter too: each level, at as many values of the series as needed."""
        for formula in resolved_noise(
            self.scenario, series, self.scenario.data[series].noise
        ).formulas.values():
            level = sympy.S(formula.expression)
            level = level.xreplace({number: exact(float(number)) for number in level.atoms(sympy.Float)})
            for root in range(2, 2 + (len(level.free_symbols) if level.has(MEAN) else 1)):
                shown = level.xreplace({MEAN: sympy.S(root**2)})
                simpler = judged_quantity(series, [shown], shown.free_symbols)
                yield simpler.parts[0] if simpler.equivalent else shown

    @cached_property
    def _replaced(self) -> set[sympy.Symbol]:
        """The estimated parameters whose place the free initial values have taken."""
        if not self._is_free:
            return set()
        starts = [*self.model.initial.values()]
        starts += [o.initial for name, o in self.model.observables.items() if o != self._observables[name]]
        declared = symbols_in(
            site.rename(value)
            for site in self.sites.values()
            for value in (*starts, *(site.conditions.equilibrate or {}).values())
        )
        kept = symbols_in(each for site in self.sites.values() for each in site.system.expressions)
        return (declared - kept) & set(map(sympy.Symbol, self.scenario.estimate))

    @cached_property
    def _stand_ins(self) -> Substitution:
        """Gives the free initial value for a parameter that was that one state's initial value."""
        states: dict[sympy.Expr, list[sympy.Symbol]] = {}
        for name, site in self.sites.items():
            for state, value in self.model.initial.items():
                states.setdefault(site.rename(value), []).append(_free_value(state, name))
        return Substitution(
            {x: each[0] for x, each in states.items() if x in self._replaced and len(each) == 1}
        )

    @property
    def names(self) -> list[str]:
        """The rows of the table: the estimated parameters, any free initial values, and the computed ones."""
        unknowns = (symbol.name for symbol in self.unknowns.symbols)
        return list(dict.fromkeys([*self.scenario.estimate, *unknowns, *self.scenario.computed]))

    def quantity(self, name: str) -> JudgedQuantity:
        """Return one of `names` in the form in which the tests judge it.

        For a number read off the solution, this holds only what prevents a verdict, if anything does.
        """
        available = set(map(sympy.Symbol, self.unknowns.parameters))
        if not (computed := self.scenario.computed.get(name)):
            return judged_quantity(name, [self._stand_ins(sympy.Symbol(name))], available)
        own_name, site = computed.quantity, self.sites[computed.site]
        if own_name in self.model.trajectory_quantities:
            used = symbols_in([site.rename(self.model.trajectory_quantities[own_name].expression)])
            return judged_quantity(name, sorted(used & self._replaced, key=str), available, closed=False)
        if own_name != R0:
            inputs, closed = [self.model.derived[own_name]], True
        else:
            number = reproduction_number(self.model, site.conditions)
            assert number is not None
            closed = number.formula is not None
            inputs = (
                [number.formula] if closed else [*number.transmissions.values(), *number.transitions.values()]
            )
        inputs = [self._stand_ins(site.rename(each)) for each in inputs]
        return judged_quantity(name, inputs, available, closed, nonnegative=own_name == R0)

    @cached_property
    def unused(self) -> dict[str, list[str]]:
        """The observables that some site does not observe. A wholly unused family goes by its bare name."""
        sites = self.sites.values()
        seen = {stem(name) for site in sites for name in site.observed}
        groups: dict[str, list[str]] = {}
        for name, each in self._observables.items():
            used = symbols_in(site.rename(part) for site in sites for part in (each.expression, each.initial))
            if used.isdisjoint(self._replaced) and any(name not in site.observed for site in sites):
                groups.setdefault(name if stem(name) in seen else stem(name), []).append(name)
        return groups

    def systems(self, also_observed: Collection[str] = ()) -> dict[str, ObservedSystem]:
        """Return each site's system, in which these of the `unused` are observed as well."""
        expressions = [
            *self.model.equations.values(),
            *(each.expression for each in self._observables.values()),
        ]
        switches = (node for node in nodes_in(expressions) if type(node) in SWITCHES)
        if lacking := sorted(self._unmeasured & {symbol.name for symbol in symbols_in(switches)}):
            raise UndecidedError(f"a step, min or max depends on the input {lacking[0]}, which has no values")
        added = [name for group in also_observed for name in self.unused[group]]
        return {
            name: site.system.observing(
                (self._observables[x] for x in added if x not in site.observed), site.rename
            )
            for name, site in self.sites.items()
        }


def _free_value(state: str, site: str) -> sympy.Symbol:
    return sympy.Symbol(f"{qualified(state, site)}(0)")


def _without_values(scenario: Scenario) -> Model:
    """The value of an estimated parameter that has no range would pass for a known constant."""
    model, estimated = scenario.model, set(scenario.estimate)
    estimated |= {name for plan in scenario.sites.values() for name in plan.aliases}
    freed = {
        name: Parameter() for name, each in model.parameters.items() if name in estimated and not each.range
    }
    return replace(model, parameters={**model.parameters, **freed})


def _without_initial_states(model: Model) -> Mapping[str, Observable]:
    """A running total that began at a state's declared value now says nothing about the free one."""
    tied = symbols_in(model.initial.values())
    return {
        name: replace(each, initial=sympy.S.Zero) if each.initial.free_symbols & tied else each
        for name, each in model.observables.items()
    }
