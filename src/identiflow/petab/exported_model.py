"""A problem's model and sites as one SBML model and PEtab's conditions.

PEtab observes only values at a time. For incidence, two states count the flow and take turns: an event
empties one where a reporting period opens, and it is read where that period closes. The event that opens the
next period empties the other, so it does not matter whether a tool observes before or after an event.
"""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import sympy

from identiflow.errors import InputError
from identiflow.model.conditions import InputCurve
from identiflow.model.expressions import TIME
from identiflow.model.trees import names_used, substitution
from identiflow.petab.formulas import literal
from identiflow.petab.sbml_writer import CLOCK, Identifiers, SbmlWriter
from identiflow.problem.problem import Problem


class ExportedModel:
    """The SBML text of a problem, and the `columns` of its condition table, each with a cell for each site.

    `origins` has the model time at which each site's simulation begins, and `settling` the column that is 1
    while a site runs to its steady state.
    """

    def __init__(self, problem: Problem, identifiers: Identifiers) -> None:
        self._problem, self._identifiers, model = problem, identifiers, problem.model
        self._sites = {name: site.conditions for name, site in problem.sites.items()}
        self.sbml = SbmlWriter(model.title, model.time_unit, identifiers)
        self.columns: dict[str, dict[str, str]] = {}
        self.settling: dict[str, str] = {}
        self.origins: dict[str, float] = {}
        for site, conditions in self._sites.items():
            if (origin := self._known(conditions.initial_time, site)) is None:
                raise InputError(
                    "an estimated `head_start` cannot be exported", hint="Give it a known value."
                )
            self.origins[site] = origin
        self._origin = self._by_site("start time", self.origins)
        meanings = {sympy.Symbol(name): self._add_parameter(name) for name in model.parameters}
        self._running, overridden = self._add_settling(meanings)
        now = self._origin + self._running * CLOCK  # time stands still on the way to a steady state
        self.translated = substitution(meanings | overridden | {TIME: now})
        for name in model.inputs:
            self._add_input(name, now)
        for state, rate in model.equations.items():
            self.sbml.add_state(state, self.translated(model.initial[state]), self.translated(rate))
        self._add_events()
        self._readings: dict[str, list[sympy.Expr]] = {}

    def readings(self, observable: str) -> list[sympy.Expr]:
        """What to read for an observable: one expression, or for incidence two that the rows take in turn."""
        if observable not in self._readings:
            spec = self._problem.model.observables[observable]
            value = self.translated(spec.expression)
            counters = {"prevalence": [], "cumulative": ["total"], "incidence": ["odd", "even"]}[spec.kind]
            names = [f"{observable} {counter}" for counter in counters]
            for name in names:
                self.sbml.add_state(name, self.translated(spec.initial), self._running * value)
            if spec.kind == "incidence":
                self._add_resets(observable, names)
            self._readings[observable] = list(map(sympy.Symbol, names)) or [value]
        return self._readings[observable]

    def _meaning(self, name: str, site: str) -> float | str:
        """A parameter's value at a site, or its name among those that are estimated."""
        conditions = self._sites[site]
        if name not in conditions.constants and conditions.aliases.get(name, name) in self._problem.names:
            return conditions.aliases.get(name, name)
        return conditions.constants.get(name, self._problem.model.parameters[name].value or 0.0)

    def _known(self, expression: sympy.Expr, site: str) -> float | None:
        values = {sympy.Symbol(name): self._meaning(name, site) for name in names_used(expression)}
        return (
            None if any(isinstance(each, str) for each in values.values()) else float(expression.subs(values))
        )

    def _by_site(self, name: str, cells: Mapping[str, float | str]) -> sympy.Expr:
        """A number, if it is the same at all sites; otherwise a new parameter that the conditions set."""
        first = next(iter(cells.values()))
        if len(set(cells.values())) == 1 and not isinstance(first, str):
            return sympy.Float(first) if first else sympy.S.Zero
        self.sbml.add_parameter(name, 0.0)
        self.columns[name] = {
            k: self._identifiers[v] if isinstance(v, str) else literal(v) for k, v in cells.items()
        }
        return sympy.Symbol(name)

    def _add_parameter(self, name: str) -> sympy.Expr:
        cells = {site: self._meaning(name, site) for site in self._sites}
        first = next(iter(cells.values()))
        if len(set(cells.values())) > 1 or (isinstance(first, str) and first != name):
            return self._by_site(f"{name} here" if name in self._problem.names else name, cells)
        self.sbml.add_parameter(
            name, (self._problem.model.parameters[name].value or 0.0) if first == name else float(first)
        )
        return sympy.Symbol(name)

    def _add_settling(self, meanings: Mapping[sympy.Expr, sympy.Expr]) -> tuple[sympy.Expr, dict]:
        """What is 1 in the run proper and 0 before it, and each parameter that `equilibrate` sets."""
        forms: list[Mapping[str, sympy.Expr]] = []
        for site, conditions in self._sites.items():
            if conditions.equilibrate is not None:
                forms += [] if conditions.equilibrate in forms else [conditions.equilibrate]
                self.settling[site] = f"settling {forms.index(conditions.equilibrate) + 1}"
        flags = list(map(sympy.Symbol, dict.fromkeys(self.settling.values())))
        for flag in flags:
            self.sbml.add_parameter(flag.name, 0.0)
            self.columns[flag.name] = dict.fromkeys(self._sites, "0")
        overridden = {}
        for name in dict.fromkeys(name for form in forms for name in form):
            own = {
                flag: form[name].xreplace(meanings)
                for flag, form in zip(flags, forms, strict=True)
                if name in form
            }
            plain = (1 - sum(own)) * meanings[sympy.Symbol(name)]
            overridden[sympy.Symbol(name)] = plain + sum(flag * value for flag, value in own.items())
        return sympy.S.One - sum(flags), overridden

    def _add_input(self, name: str, now: sympy.Expr) -> None:
        curves = {site: _curve(conditions.inputs[name], now) for site, conditions in self._sites.items()}
        terms = [
            form * self._by_site(f"{name} curve {number}", {k: float(v == form) for k, v in curves.items()})
            for number, form in enumerate(dict.fromkeys(curves.values()), 1)
        ]
        self.sbml.add_definition(name, sympy.Add(*terms))

    def _add_events(self) -> None:
        events = self._problem.model.events
        if events and self.settling:
            raise InputError("events cannot be exported together with `equilibrate`")
        for first, second in combinations(events, 2):
            if any(self._known(first.time - second.time, site) == 0 for site in self._sites):
                raise InputError(f"the simultaneous events {first.name} and {second.name} cannot be exported")
        for event in events:
            time = self.translated(event.time) - self._origin
            values = {state: self.translated(value) for state, value in event.assignments.items()}
            elapsed = [
                self._known(event.time - each.initial_time, site) for site, each in self._sites.items()
            ]
            at_zero = 0 in elapsed
            if at_zero and set(elapsed) != {0}:  # SBML cannot tell a trigger at 0 from an earlier one
                happens = sympy.Heaviside(time, 1)
                values = {k: happens * v + (1 - happens) * sympy.Symbol(k) for k, v in values.items()}
            self.sbml.add_event(event.name, time, values, at_zero)

    def _add_resets(self, observable: str, counters: list[str]) -> None:
        openings, never = dict.fromkeys(self._sites, np.empty(0)), 1.0
        for series in self._problem.observations.series:
            site = self._problem.site_of(series.observable)
            origin = self.origins[site.name]
            never = max(never, 2 * (series.times[-1] - origin))
            if site.series[series.observable] == observable:
                if (series.since[2:] <= series.times[:-2]).any():
                    raise InputError(f"the periods of {series.observable} overlap, so it cannot be exported")
                openings[site.name] = series.since - origin
        for row in range(max(map(len, openings.values()))):
            name = f"{observable} opens {row + 1}"
            time = self._by_site(
                name, {k: float(v[row]) if row < len(v) else never for k, v in openings.items()}
            )
            if time != 0:
                self.sbml.add_event(name, time, {counters[row % 2]: sympy.S.Zero}, at_zero=False)


def _curve(curve: InputCurve, now: sympy.Expr) -> sympy.Expr:
    """A measured input as its first value and the sum of its later changes."""
    terms = [sympy.Float(curve.values[0])]
    for since, until, change in zip(curve.times, curve.times[1:], np.diff(curve.values), strict=False):
        if change and curve.between == "step":
            terms.append(change * sympy.Heaviside(now - until, 1))
        elif change:
            share = sympy.Max(0, (now - since) / (until - since), evaluate=False)
            terms.append(change * sympy.Min(1, share, evaluate=False))
    return sympy.Add(*terms)
