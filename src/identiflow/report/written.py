"""A model in print as its author wrote it, with strata, stages and delays stated and not written out."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy

from identiflow.model.expressions import MIX
from identiflow.model.model import Model
from identiflow.model.names import stem
from identiflow.prose import listed
from identiflow.report.equations import Equation, Typesetter

_OBSERVED = {
    "incidence": "a rate, summed over each reporting period",
    "cumulative": "a rate, summed from the start",
    "prevalence": "the value at the time",
}
_READ_OFF = {
    "final": "at the last observation",
    "peak": "its highest value, up to the last observation",
    "peak_time": "the time of its highest value, up to the last observation",
    "total": "a rate, summed from the start to the last observation",
}


def model_equations(model: Model) -> dict[str, list[Equation]]:
    """Typeset the parts of a model, by heading. A heading with nothing under it is left out."""
    setter, written = Typesetter(model), model.written

    def named(values: Mapping[str, sympy.Expr], remarks: Mapping[str, str] | None = None) -> list[Equation]:
        return [
            Equation(setter.name(k), setter.math(v), (remarks or {}).get(k, "")) for k, v in values.items()
        ]

    ends = {
        name: f"{flow.source or 'outside'} → {flow.target or 'outside'}"
        + (flow.description and f": {flow.description}")
        for name, flow in written.flows.items()
    }
    # Flows between single groups, such as ageing, have no equation that would hold for every group.
    elements = [end for flow in written.flows.values() for end in (flow.source, flow.target) if end]
    is_whole = all(name == stem(name) for name in (*elements, *written.other_terms))
    rates = _balances(model) if is_whole and written.flows else written.other_terms
    terms = [Equation(setter.derivative(state), setter.math(rate)) for state, rate in rates.items()]
    groups = {
        "Flows": named({name: flow.rate for name, flow in written.flows.items()}, ends),
        "Equations, beside the flows" if written.flows and not is_whole else "Equations": terms,
        "where": named(written.definitions),
        "Initial values (other states start at 0)": named(written.initial),
        **{
            f"Event {name}, at time {listed(map(setter.text, event.times))}": named(
                event.assignments,
                dict.fromkeys(
                    list(event.assignments)[:1], event.description or "from the values just before"
                ),
            )
            for name, event in written.events.items()
        },
        "Observables": named(
            written.observables, {name: _observed(model, name, setter) for name in written.observables}
        ),
        "Derived quantities": named(
            written.derived, {k: _READ_OFF[v] for k, v in written.trajectory_kinds.items()}
        ),
    }
    return {heading: equations for heading, equations in groups.items() if equations}


def _balances(model: Model) -> dict[str, sympy.Expr]:
    """Each state's rate of change, with the flows by name."""
    written = model.written
    named = {name: replace(flow, rate=sympy.Symbol(name)) for name, flow in written.flows.items()}
    return replace(written, flows=named).equations


def model_remarks(model: Model) -> list[str]:
    """Say in sentences what the equations leave unsaid: strata, stages, changes in time, and inputs."""
    return list(_remarks(model, Typesetter(model)))


def _remarks(model: Model, setter: Typesetter) -> Iterator[str]:
    written = model.written
    for name, stratum in written.strata.items():
        states = "Every state is" if len(stratum.states) == len(written.states) else _subject(stratum.states)
        yield f"{states} divided by {name}: {listed(stratum.labels, 20)}."
    if written.strata:
        expressions = [*written.definitions.values(), *written.equations.values()]
        mixing = " `M @ x` sums M times x over the groups that are met." * any(
            x.has(MIX) for x in expressions
        )
        yield f"An expression holds for each group in turn, and Σ sums over groups.{mixing}"
    differing: dict[tuple[str, ...], list[str]] = {}
    for name, parameter in written.parameters.items():
        if parameter.by:
            differing.setdefault(parameter.by, []).append(name)
    for by, names in differing.items():
        pairs = ", for each pair of groups" if len(set(by)) < len(by) else ""
        yield f"{_subject(names)} given by {listed(dict.fromkeys(by))}{pairs}."
    for name, parameter in written.parameters.items():
        if times := listed(map(setter.text, parameter.changes), 12):
            yield (
                f"{name} changes at time {times}."
                if parameter.between == "step"
                else f"{name} has a value at time {times}, and follows straight lines between them."
            )
    for state, count in written.stages.items():
        yield f"{state} is a chain of {count} stages, so the stay there is Erlang with the same mean."
    for name, measured in model.inputs.items():
        about = ", ".join(filter(None, [measured.description, measured.unit]))
        yield f"{name} is a measured function of time{about and f' ({about})'}."


def _subject(names: tuple[str, ...] | list[str]) -> str:
    return f"{listed(names)} {'is' if len(names) == 1 else 'are'}"


def _observed(model: Model, name: str, setter: Typesetter) -> str:
    elements = [each for key, each in model.observables.items() if name in (key, stem(key))]
    remark, initial = _OBSERVED[elements[0].kind], {each.initial for each in elements}
    if delay := model.written.delays.get(name):
        remark += f", after a gamma delay of mean {setter.text(delay.mean)} and shape {delay.stages}"
    if initial != {0}:
        remark += (
            f", beginning at {setter.text(initial.pop()) if len(initial) == 1 else 'a value for each group'}"
        )
    return remark
