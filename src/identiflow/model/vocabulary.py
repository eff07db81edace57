"""What each name of a model file stands for, stratum by stratum. Studies use it for their expressions too."""

import re
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.changes import check_order, over_time
from identiflow.model.document import at
from identiflow.model.expressions import TIME, Scope, is_date, names_in, parse_stratified
from identiflow.model.flows import Compartments, Transfer
from identiflow.model.model import R0
from identiflow.model.names import labels_of, qualified, stem
from identiflow.model.parameters import read_parameters
from identiflow.model.schema import ModelSpec, Parameter
from identiflow.model.strata import (
    PART_RANK,
    SITE_RANK,
    LabelAxis,
    Stratified,
    axis_names,
    cells,
    elementwise,
    position_of,
)
from identiflow.model.trees import names_used

MAX_DEFINITION_CHAIN = 40
MAX_EXPANDED_PARAMETERS = 100_000

_NOT_A_NAME = "Use letters, digits and _, starting with a letter."


class Vocabulary:
    """The parameters, inputs, states, definitions and flows of a model, as expressions in its elements.

    `groups` gives what a study adds to the strata that a parameter can differ `by`: `site`, and each label of
    the sites, with their values.
    """

    def __init__(
        self, spec: ModelSpec, document: Mapping[str, Any], groups: Mapping[str, tuple[str, ...]]
    ) -> None:
        _check_names(spec, document)
        self.spec, self.document = spec, document
        self.strata = {
            name: LabelAxis(i, name, each.values) for i, (name, each) in enumerate(spec.strata.items())
        }
        self.groups = {
            name: LabelAxis(SITE_RANK + i, name, each) for i, (name, each) in enumerate(groups.items())
        }
        self.families = read_parameters(spec.parameters, document, self.groups | self.strata)
        with at(document, "parameters"):
            if sum(len(family.elements) for family in self.families.values()) > MAX_EXPANDED_PARAMETERS:
                raise InputError(f"have more than {MAX_EXPANDED_PARAMETERS:,} elements")
        self.parameters: dict[str, Parameter] = {
            qualified(name, *cell): parameter
            for name, family in self.families.items()
            for cell, parameter in family.common().items()
        }
        with at(document, "strata" if spec.strata else "stages"):
            self.compartments = Compartments(spec, self.strata)
        # A parameter that changes is divided into its pieces here, and is a function of time in `scope`.
        self.pieces = {
            name: Stratified.symbols(name, each.model_axes) for name, each in self.families.items()
        }
        self.scope: dict[str, Stratified] = self.pieces | self.compartments.arrays
        self.scope |= {name: Stratified.symbols(name, ()) for name in (TIME.name, *spec.inputs)}
        self._varying = {TIME.name, *spec.inputs, *self.compartments.stages, *self.compartments.states}
        self.change_times: dict[str, list[sympy.Expr]] = {}
        self.transfers: dict[str, list[Transfer]] = {}  # by flow
        self.flow_rates: dict[str, Stratified] = {}  # as they would be without stages
        self._add_changes()
        self._add_definitions_and_flows()

    def parse(self, text: str) -> Stratified:
        """An expression in any of the names, in terms of the expanded model."""
        return elementwise(self.compartments.without_totals, parse_stratified(text, self.scope))

    def constant(self, text: str, more: Scope | None = None) -> Stratified:
        """An expression that may not change with time. `more` adds names, or gives them another meaning."""
        value = parse_stratified(text, {**self.scope, **more} if more else self.scope)
        for element in value.values.values():
            if moving := sorted(names_used(element) & self._varying):
                if changing := [name for name in names_in(text) if name in self.change_times]:
                    hint = f"Pick one of its values, such as {changing[0]}[1]."
                    raise InputError(f"'{changing[0]}' changes with time", hint=hint)
                raise InputError(f"'{stem(moving[0])}' changes with time", hint="Use only parameters here.")
        return value

    def moment(self, text: str) -> sympy.Expr:
        """A model time, as an expression in parameters. A date becomes a parameter that each site sets."""
        if not is_date(text):
            return self.constant(text).single()
        name = qualified("calendar.date", text.strip())
        self.parameters.setdefault(name, Parameter(date=text.strip()))
        return sympy.Symbol(name)

    def by_compartment(
        self, texts: Mapping[str, str], document: Any, *keys: str, constant: bool = False
    ) -> dict[str, sympy.Expr]:
        """The expression for each compartment, from a block that is keyed by state, such as `initial`.

        An entry for an element, such as `I[adult]`, overrides the one for the whole state. The totals of
        states with stages are not yet written out.
        """
        values: dict[str, sympy.Expr] = {}
        for name in sorted(texts, key=lambda name: len(labels_of(name))):
            with at(document, *keys, name):
                self.compartments.named(name)
                value = self.constant(texts[name]) if constant else parse_stratified(texts[name], self.scope)
                values |= spread_over(name, self.compartments.arrays[stem(name)], value)
        return values

    def by_parameter(
        self, texts: Mapping[str, str], document: Any, *keys: str, constant: bool = False
    ) -> dict[str, sympy.Expr]:
        """The new value of each element, from a block that is keyed by parameter, as an intervention's is.

        The values are expressions in parameters and, unless `constant`, in time and the inputs.
        """
        states = {*self.compartments.stages, *self.compartments.states}
        values: dict[str, sympy.Expr] = {}
        for name in sorted(texts, key=lambda name: len(labels_of(name))):
            with at(document, *keys, name):
                if stem(name) not in self.pieces:
                    raise InputError(f"'{name}' is not a parameter", hint=suggest(stem(name), self.pieces))
                text = texts[name]
                value = self.constant(text, self.pieces) if constant else parse_stratified(text, self.scope)
                if used := {state for each in value.values.values() for state in names_used(each) & states}:
                    raise InputError(f"'{stem(min(used))}' is a state", hint="Use only parameters here.")
                values |= spread_over(name, self.pieces[stem(name)], value)
        return values

    def _add_changes(self) -> None:
        changing = {name: spec for name, spec in self.spec.parameters.items() if spec.changes}
        for name, spec in changing.items():
            with at(self.document, "parameters", name, "changes"):
                times = self.change_times[name] = list(map(self.moment, spec.changes))
                check_order(times, {})
                self.scope[name] = over_time(self.pieces[name], times, spec.between == "linear")

    def _add_definitions_and_flows(self) -> None:
        """They may use each other, and be written in any order."""
        spec = self.spec
        texts = {**spec.definitions, **{name: flow.rate for name, flow in spec.flows.items()}}
        keys = {
            name: ("flows", name, "rate") if name in spec.flows else ("definitions", name) for name in texts
        }
        needs = {}
        for name, text in texts.items():
            with at(self.document, *keys[name]):
                needs[name] = [other for other in names_in(text) if other in texts]
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            with at(self.document, *keys[error.args[1][0]]):
                raise InputError(f"defined in a circle: {' → '.join(error.args[1])}") from None
        chain: dict[str, int] = {}
        for name in order:
            chain[name] = 1 + max((chain[other] for other in needs[name]), default=0)
            with at(self.document, *keys[name]):
                if chain[name] > MAX_DEFINITION_CHAIN:
                    raise InputError(f"rests on a chain of more than {MAX_DEFINITION_CHAIN} definitions")
                self.scope[name] = parse_stratified(texts[name], self.scope)
            if name in spec.flows:
                rate = self.flow_rates[name] = self.scope[name]
                with at(self.document, "flows", name):
                    self.scope[name], self.transfers[name] = self.compartments.expand_flow(
                        spec.flows[name], rate
                    )


def spread_over(name: str, symbols: Stratified, value: Stratified) -> dict[str, sympy.Expr]:
    """The value for each of the symbols that `name`, which may have labels, picks."""
    if extra := [axis for axis in value.axes if axis not in symbols.axes]:
        is_stratum = extra[0].rank < PART_RANK
        raise InputError(
            f"the expression differs by {axis_names(extra)}, but {stem(name)} does not",
            hint=f"Pick an element, as in x[{extra[0].labels[0]}]{', or add them with sum(…)' * is_stratum}.",
        )
    fixed = position_of(stem(name), symbols.axes, labels_of(name))
    free = [axis for axis in symbols.axes if axis not in fixed]
    positions = (fixed | dict(zip(free, cell, strict=True)) for cell in cells(free))
    return {symbols.at(position).name: value.at(position) for position in positions}


def _check_names(spec: ModelSpec, document: Mapping[str, Any]) -> None:
    """Every name must mean one thing."""
    meaning = {TIME.name: "time"}
    if spec.infected:
        meaning[R0] = "the reproduction number derived from `infected`"
    states: dict[str, tuple[str, ...]] = {state: ("equations", state) for state in spec.equations}
    for name, flow in spec.flows.items():
        for key, end in (("from", flow.source), ("to", flow.target)):
            if end is not None:
                states.setdefault(stem(end), ("flows", name, key))
    entries: list[tuple[str, str, tuple[str, ...]]] = [
        (name, "a parameter", ("parameters", name)) for name in spec.parameters if not labels_of(name)
    ]
    entries += [(state, "a state", keys) for state, keys in states.items()]
    roles = {
        "inputs": "an input",
        "definitions": "a definition",
        "flows": "a flow",
        "derived": "a derived value",
    }
    entries += [(name, role, (block, name)) for block, role in roles.items() for name in getattr(spec, block)]
    for name, role, keys in entries:
        with at(document, *keys):
            if role == "a state" and (state := re.fullmatch(r"d(\w+) ?/ ?dt|(\w+)'|(\w+)\[.*\]", name)):
                raise InputError("not a name", hint=f"Write the state alone: {state[state.lastindex or 0]}.")
            if not name.isidentifier():
                raise InputError("not a name", hint=_NOT_A_NAME)
            reports_definition = keys[0] == "derived" and name in spec.definitions
            if name in meaning and not (reports_definition and names_in(spec.derived[name].text) == [name]):
                other = "R_init" if name == R0 else f"{name}_2"
                raise InputError(
                    f"'{name}' is already {meaning[name]}", hint=f"Choose another name, such as {other}."
                )
        meaning[name] = role
    for block in ("observables", "strata", "events"):
        for name in getattr(spec, block):
            with at(document, block, name):
                if not name.isidentifier():
                    raise InputError("not a name", hint=_NOT_A_NAME)
                is_quantity = (
                    name in spec.parameters or name in spec.derived or (name == R0 and spec.infected)
                )
                if block == "observables" and is_quantity:
                    raise InputError(f"'{name}' is already {meaning[name]}", hint="Choose another name.")
    lists = {("strata", name, "states"): each.states or () for name, each in spec.strata.items()}
    for keys, names in (*lists.items(), *((("stages", name), (name,)) for name in spec.stages)):
        for name in names:
            if name not in states:
                with at(document, *keys):
                    raise InputError(f"'{name}' has no equation or flow", hint=suggest(name, states))
