"""From a model file to a `Model`: flows, strata, stages, delays and changes are written out here."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import sympy

from identiflow.errors import InputError
from identiflow.model.document import at, read_document
from identiflow.model.doubts import flow_doubts
from identiflow.model.flows import check_size, delay_chain
from identiflow.model.model import Event, Input, Model, Observable, TrajectoryQuantity
from identiflow.model.names import qualified, stem
from identiflow.model.schema import ModelSpec
from identiflow.model.strata import Stratified
from identiflow.model.validation import validate
from identiflow.model.vocabulary import Vocabulary, spread_over
from identiflow.model.written import as_written

_ByName = dict[str, sympy.Expr]


def bundled_models() -> dict[str, Path]:
    """The files of the models that come with the package, by the name that a study calls them."""
    package = Path(__file__).parents[1]
    in_wheel, in_checkout = package / "bundle" / "config" / "models", package.parents[1] / "config" / "models"
    return {
        path.stem: path for path in sorted((in_wheel if in_wheel.is_dir() else in_checkout).glob("*.yaml"))
    }


def load_model(path: Path) -> Model:
    """The expanded model of a YAML file."""
    return build_model(read_document(path))


def build_model(document: Mapping[str, Any]) -> Model:
    """The expanded model of a document. A mistake is an `InputError` that names its key, file and line."""
    return expand(read_vocabulary(document))


def read_vocabulary(
    document: Mapping[str, Any], groups: Mapping[str, tuple[str, ...]] | None = None
) -> Vocabulary:
    """The names of a model's document. `groups` holds the sites and labels of a study, if it has any."""
    return Vocabulary(validate(ModelSpec, document), document, groups or {})


def expand(vocabulary: Vocabulary) -> Model:
    """The model with one equation for each stratum and stage of each state, and for each step of a delay."""
    spec = vocabulary.spec
    observables, delays = _observables(vocabulary)
    equations = _equations(vocabulary) | delays
    infected, new_infections = _infection(vocabulary)
    derived, trajectory_quantities = _derived(vocabulary)
    events = _events(vocabulary)  # before the parameters are listed, since a date adds one
    return Model(
        title=spec.title,
        description=spec.description,
        time_unit=spec.time_unit,
        parameters=dict(vocabulary.parameters),
        equations=equations,
        initial=dict.fromkeys(equations, sympy.S.Zero) | _into_first_stage(vocabulary, "initial"),
        observables=observables,
        infected=infected,
        new_infections=new_infections,
        disease_free=_disease_free(vocabulary),
        derived=derived,
        written=as_written(spec),
        inputs={name: Input(**dict(each or {})) for name, each in spec.inputs.items()},
        events=events,
        trajectory_quantities=trajectory_quantities,
        derived_priors={name: each.prior for name, each in spec.derived.items() if each.prior},
        derived_descriptions={name: each.description for name, each in spec.derived.items()},
        doubts=tuple(dict.fromkeys(flow_doubts(vocabulary))),
    )


def _equations(vocabulary: Vocabulary) -> _ByName:
    spec, document, compartments = vocabulary.spec, vocabulary.document, vocabulary.compartments
    for state in (state for state, count in spec.stages.items() if count > 1):
        with at(document, "stages", state):
            if state in spec.equations:
                raise InputError(
                    f"{state} has an equation, which does not say who enters or leaves each stage",
                    hint=f"Write all that enters and leaves {state} under `flows`.",
                )
            if not any(stem(f.source or "") == state and not f.every_stage for f in spec.flows.values()):
                raise InputError(f"no flow ends the stay in {state}, so its stages mean nothing")
    for name, flow in spec.flows.items():
        if flow.every_stage and stem(flow.source or "") not in spec.stages:
            with at(document, "flows", name, "every_stage"):
                raise InputError("the flow does not leave a state with `stages`", hint="Remove this key.")
    terms: dict[str, list[sympy.Expr]] = {state: [] for state in compartments.states}
    for state, rate in vocabulary.by_compartment(spec.equations, document, "equations").items():
        terms[state].append(compartments.without_totals(rate))
    for transfers in vocabulary.transfers.values():
        for transfer in transfers:
            rate = compartments.without_totals(transfer.rate)
            if transfer.source:
                terms[transfer.source].append(-rate)
            if transfer.target:
                terms[transfer.target].append(rate)
    return {state: sympy.Add(*each) for state, each in terms.items()}


def _into_first_stage(vocabulary: Vocabulary, block: str) -> _ByName:
    texts, compartments = getattr(vocabulary.spec, block), vocabulary.compartments
    values = vocabulary.by_compartment(texts, vocabulary.document, block, constant=block != "new_infections")
    return {compartments.stages[name][0]: compartments.without_totals(each) for name, each in values.items()}


def _disease_free(vocabulary: Vocabulary) -> _ByName:
    document = vocabulary.document
    states: _ByName = {}
    given = vocabulary.by_compartment(vocabulary.spec.disease_free, document, "disease_free", constant=True)
    for name, value in given.items():
        stages = vocabulary.compartments.stages[name]
        if stages[1:] and value != 0:
            with at(document, "disease_free", stem(name)):
                raise InputError(
                    f"{stem(name)} has stages, and a total does not say how many are in each",
                    hint="Leave it out, so that it follows from the equations.",
                )
        states |= dict.fromkeys(stages, value)
    return states


def _observables(vocabulary: Vocabulary) -> tuple[dict[str, Observable], _ByName]:
    """The observables, and the equations of the states that delay them."""
    document, observables = vocabulary.document, {}
    delays: _ByName = {}
    states = len(vocabulary.compartments.states)
    for name, spec in vocabulary.spec.observables.items():
        with at(document, "observables", name, spec.kind):
            rates = vocabulary.parse(getattr(spec, spec.kind))
        symbols = Stratified.symbols(name, rates.axes)
        with at(document, "observables", name, "initial"):
            initial = spread_over(name, symbols, vocabulary.constant(spec.initial or "0"))
        expressions = rates.named(name)
        if spec.delay:
            with at(document, "observables", name, "delay"):
                check_size(states + len(delays) + len(expressions) * spec.delay.stages)
                for element, mean in spread_over(name, symbols, vocabulary.parse(spec.delay.mean)).items():
                    if mean.is_nonpositive:
                        raise InputError("the mean of a delay must be above 0")
                    expressions[element], chain = delay_chain(
                        element, expressions[element], mean, spec.delay.stages
                    )
                    delays |= chain
        for element, expression in expressions.items():
            observables[element] = Observable(
                spec.kind, expression, initial[element], spec.description, spec.unit
            )
    return observables, delays


def _infection(vocabulary: Vocabulary) -> tuple[tuple[str, ...], _ByName]:
    """The infected states, and the rate of new infections into those that have any."""
    spec, document, compartments = vocabulary.spec, vocabulary.document, vocabulary.compartments
    listed: list[str] = []
    for name in spec.infected:
        with at(document, "infected", name):
            for symbol in compartments.named(name).values.values():
                listed += compartments.stages[symbol.name]
    infected = set(listed)
    new_infections = _into_first_stage(vocabulary, "new_infections")
    for transfers in () if spec.new_infections else vocabulary.transfers.values():
        for each in transfers:
            if each.source and each.source not in infected and each.target and each.target in infected:
                rate = compartments.without_totals(each.rate)
                new_infections[each.target] = new_infections.get(each.target, sympy.S.Zero) + rate
    with at(document, "infected" if spec.infected else "new_infections"):
        if bool(infected) != bool(new_infections):
            hint = "Give both or neither."
            if infected and spec.flows:
                hint = "No flow enters the infected states from another state, so give `new_infections`."
            raise InputError("R0 needs both `infected` and `new_infections`", hint=hint)
        if len(infected) < len(listed):
            raise InputError("a state is listed twice")
    for state in new_infections:
        if state not in infected:
            with at(document, "new_infections", stem(state)):
                raise InputError(f"'{stem(state)}' is not an infected state", hint="Add it to `infected`.")
    return tuple(listed), new_infections


def _derived(vocabulary: Vocabulary) -> tuple[_ByName, dict[str, TrajectoryQuantity]]:
    derived: _ByName = {}
    from_trajectory: dict[str, TrajectoryQuantity] = {}
    # A function of a parameter that changes has a value for each of its pieces.
    names = {name: vocabulary.pieces[name] for name in vocabulary.change_times}
    for name, spec in vocabulary.spec.derived.items():
        if kind := spec.trajectory_kind:
            with at(vocabulary.document, "derived", name, kind):
                elements = vocabulary.parse(spec.text).named(name)
            from_trajectory |= {key: TrajectoryQuantity(kind, value) for key, value in elements.items()}
        else:
            with at(vocabulary.document, "derived", name):
                value = vocabulary.constant(spec.text, names)
            derived |= value.named(name)
            if name not in vocabulary.scope:
                names[name] = value  # later derived values may build on it
    return derived, from_trajectory


def _events(vocabulary: Vocabulary) -> tuple[Event, ...]:
    document, events = vocabulary.document, []
    for name, spec in vocabulary.spec.events.items():
        with at(document, "events", name, "set"):
            values = vocabulary.by_compartment(spec.set, document, "events", name, "set")
            assignments = dict(vocabulary.compartments.jumps(values))
        with at(document, "events", name, "at"):
            times = list(map(vocabulary.moment, spec.at))
            if len(set(times)) < len(times):
                raise InputError("a time is listed twice")
        for number, time in enumerate(times, 1):
            events.append(Event(qualified(name, str(number) if times[1:] else ""), time, assignments))
    return tuple(events)
