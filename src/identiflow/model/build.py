"""From a model file to a `Model`, checking that every name means one thing."""

import re
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.document import at, read_document
from identiflow.model.expressions import TIME, names_in, parse_expression
from identiflow.model.model import R0, Model, Observable, Written
from identiflow.model.schema import ModelSpec
from identiflow.model.validation import validate

MAX_EXPANDED_NAMES = 100_000  # in one definition, once the others are substituted
MAX_DEFINITION_CHAIN = 40


def bundled_models() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    in_wheel, in_checkout = package / "bundle" / "config" / "models", package.parents[1] / "config" / "models"
    return {
        path.stem: path for path in sorted((in_wheel if in_wheel.is_dir() else in_checkout).glob("*.yaml"))
    }


def load_model(path: Path) -> Model:
    return build_model(read_document(path))


def build_model(document: Mapping[str, Any]) -> Model:
    spec = validate(ModelSpec, document)
    _check_names(spec, document)
    _check_states(spec, document)
    symbols = {name: sympy.Symbol(name) for name in (*spec.parameters, *spec.equations, TIME.name)}
    scope = _with_definitions(symbols, spec, document)
    as_written = {name: sympy.Symbol(name) for name in scope}
    varying = {symbols[name] for name in (*spec.equations, TIME.name)}

    def parse(text: str, *keys: str, names: Mapping[str, sympy.Expr] = scope) -> sympy.Expr:
        with at(document, *keys):
            return parse_expression(text, names)

    def constant(text: str, *keys: str) -> sympy.Expr:
        expression = parse(text, *keys)
        if moving := sorted(map(str, expression.free_symbols & varying)):
            with at(document, *keys):
                raise InputError(f"'{moving[0]}' changes with time", hint="Use only parameters here.")
        return expression

    derived: dict[str, sympy.Expr] = {}
    for name, text in spec.derived.items():
        derived[name] = constant(text, "derived", name)
        scope.setdefault(name, derived[name])  # later derived values may build on it
    for name in derived.keys() - spec.definitions.keys():
        del scope[name]

    rates = {name: getattr(each, each.kind) for name, each in spec.observables.items()}
    return Model(
        title=spec.title,
        description=spec.description,
        time_unit=spec.time_unit,
        parameters=spec.parameters,
        equations={state: parse(text, "equations", state) for state, text in spec.equations.items()},
        initial={state: constant(spec.initial.get(state, "0"), "initial", state) for state in spec.equations},
        observables={
            name: Observable(
                each.kind,
                parse(rates[name], "observables", name, each.kind),
                constant(each.initial or "0", "observables", name, "initial"),
                each.description,
                each.unit,
            )
            for name, each in spec.observables.items()
        },
        infected=spec.infected,
        new_infections={k: parse(text, "new_infections", k) for k, text in spec.new_infections.items()},
        disease_free={k: constant(text, "disease_free", k) for k, text in spec.disease_free.items()},
        derived=derived,
        written=Written(
            *(
                {name: parse(text, names=as_written) for name, text in block.items()}
                for block in (spec.definitions, spec.equations, rates)
            )
        ),
    )


def _check_names(spec: ModelSpec, document: Mapping[str, Any]) -> None:
    meaning = {TIME.name: "time"}
    if spec.infected:
        meaning[R0] = "the reproduction number derived from `infected`"
    blocks = {"parameters": "a parameter", "equations": "a state", "definitions": "a definition"}
    for block, role in (blocks | {"derived": "a derived value"}).items():
        for name in getattr(spec, block):
            with at(document, block, name):
                if block == "equations" and (state := re.fullmatch(r"d(\w+) ?/ ?dt|(\w+)'", name)):
                    raise InputError("not a name", hint=f"Write the state alone: {state[1] or state[2]}.")
                if not name.isidentifier():
                    raise InputError("not a name", hint="Use letters, digits and _, starting with a letter.")
                reports_definition = block == "derived" and name in spec.definitions
                if name in meaning and not (reports_definition and names_in(spec.derived[name]) == [name]):
                    other = "R_init" if name == R0 else f"{name}_2"
                    raise InputError(
                        f"'{name}' is already {meaning[name]}", hint=f"Choose another name, such as {other}."
                    )
            meaning[name] = role
    for name in spec.observables:
        with at(document, "observables", name):
            if not name.isidentifier():
                raise InputError("not a name", hint="Use letters, digits and _, starting with a letter.")
            if name in spec.parameters or name in spec.derived or (name == R0 and spec.infected):
                raise InputError(f"'{name}' is already {meaning[name]}", hint="Choose another name.")


def _check_states(spec: ModelSpec, document: Mapping[str, Any]) -> None:
    for block in ("initial", "infected", "new_infections", "disease_free"):
        for name in getattr(spec, block):
            if name not in spec.equations:
                with at(document, block, name):
                    raise InputError(f"'{name}' has no equation", hint=suggest(name, spec.equations))
    with at(document, "infected" if spec.infected else "new_infections"):
        if bool(spec.infected) != bool(spec.new_infections):
            raise InputError("R0 needs both `infected` and `new_infections`", hint="Give both or neither.")
        if len(set(spec.infected)) < len(spec.infected):
            raise InputError("a state is listed twice")
    for name in spec.new_infections:
        if name not in spec.infected:
            with at(document, "new_infections", name):
                raise InputError(f"'{name}' is not an infected state", hint="Add it to `infected`.")


def _with_definitions(
    symbols: Mapping[str, sympy.Expr], spec: ModelSpec, document: Mapping[str, Any]
) -> dict[str, sympy.Expr]:
    """The scope in which each definition stands for its expansion; they may be written in any order."""
    mentions = {}
    for name, text in spec.definitions.items():
        with at(document, "definitions", name):
            mentions[name] = names_in(text)
    needs = {name: [other for other in used if other in mentions] for name, used in mentions.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        with at(document, "definitions", error.args[1][0]):
            raise InputError(f"defined in a circle: {' → '.join(error.args[1])}") from None

    scope = dict(symbols)
    size: dict[str, int] = {}
    chain: dict[str, int] = {}
    for name in order:
        size[name] = sum(size.get(other, 1) for other in mentions[name])
        chain[name] = 1 + max((chain[other] for other in needs[name]), default=0)
        with at(document, "definitions", name):
            if size[name] > MAX_EXPANDED_NAMES:
                raise InputError(f"expands to more than {MAX_EXPANDED_NAMES:,} names")
            if chain[name] > MAX_DEFINITION_CHAIN:
                raise InputError(f"rests on a chain of more than {MAX_DEFINITION_CHAIN} definitions")
            scope[name] = parse_expression(spec.definitions[name], scope)
    return scope
