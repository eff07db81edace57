"""Slips that leave a model well formed, but most likely not the one that its author meant."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import sympy

from identiflow.model.document import locate
from identiflow.model.expressions import parse_stratified
from identiflow.model.model import Model
from identiflow.model.names import labels_of, qualified, stem
from identiflow.model.trees import names_used, split_factor
from identiflow.model.vocabulary import Vocabulary

# Contacts count as lopsided when this share of them is not returned, and as transposed when reading the
# matrix the other way round at least halves that share.
_LOPSIDED = 0.03


def flow_doubts(vocabulary: Vocabulary) -> Iterator[str]:
    """Sentences on flows and stages that look wrong, each beginning with its file and line if known."""
    for check in (_drains, _dead_ends, _late_deaths, _unstaged_rates):
        for keys, sentence in check(vocabulary):
            place = locate(vocabulary.document, keys)
            yield f"{place.file.name}:{place.line}: {sentence}" if place else sentence


def transposed_matrices(model: Model, values: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    """The name of each contact matrix that is closer to reciprocal when transposed, and a sentence on it.

    The contacts of group i with group j, N_i C_ij, are the same meetings as N_j C_ji. The sizes N are those
    of the initial values, at these values of the parameters.
    """
    for name, parameter in model.written.parameters.items():
        by = [each for each in parameter.by if each in model.written.strata]
        if len(by) != 2 or by[0] != by[1]:
            continue
        labels = model.written.strata[by[0]].labels
        matrix = np.array([[values.get(qualified(name, i, j), np.nan) for j in labels] for i in labels])
        sizes = _group_sizes(model, by[0], values)
        if (matrix >= 0).all() and matrix.any() and (sizes > 0).all():
            given, flipped = (_unreturned(sizes[:, None] * each) for each in (matrix, matrix.T))
            if given > _LOPSIDED and flipped < given / 2:
                sentence = (
                    f"{name} looks transposed: with these group sizes, {given:.0%} of its contacts are not "
                    f"returned, against {flipped:.0%} the other way round. A row is the group at risk, and a "
                    "column the group that it meets."
                )
                yield name, sentence


def _unreturned(meetings: Any) -> float:
    return float(abs(meetings - meetings.T).sum() / (2 * meetings.sum()))


def _group_sizes(model: Model, stratum: str, values: Mapping[str, float]) -> Any:
    strata = model.written.strata
    sizes = dict.fromkeys(strata[stratum].labels, 0.0)
    for state, start in model.initial.items():
        own = [name for name, each in strata.items() if stem(state) in each.states]
        if stratum in own and start != 0:
            numbers = {sympy.Symbol(name): sympy.Float(values.get(name, 0)) for name in names_used(start)}
            size = start.xreplace(numbers)
            sizes[labels_of(state)[own.index(stratum)]] += float(size) if size.is_real else np.nan
    return np.array(list(sizes.values()))


_Doubts = Iterator[tuple[tuple[str, ...], str]]


def _drains(vocabulary: Vocabulary) -> _Doubts:
    for name, transfers in vocabulary.transfers.items():
        if any(each.source and not _vanishes(each.rate, each.source) for each in transfers):
            source = vocabulary.spec.flows[name].source
            yield (
                ("flows", name),
                f"The flow {name} goes on when {source} is empty, so {source} can fall below 0. Its rate is "
                f"the whole flow: multiply a rate per head by {source}.",
            )


def _vanishes(rate: sympy.Expr, source: str) -> bool:
    if split_factor(rate, sympy.Symbol(source))[1] == 0:
        return True
    empty = rate.xreplace({sympy.Symbol(source): sympy.S.Zero})
    # So that min(doses, S) is seen to vanish.
    return bool(empty.xreplace({each: sympy.Dummy(positive=True) for each in empty.free_symbols}) == 0)


def _dead_ends(vocabulary: Vocabulary) -> _Doubts:
    """A flow declares its states, so a misspelt one is a new state."""
    spec = vocabulary.spec
    filled = [flow.target or "" for flow in spec.flows.values()]
    filled += [
        *spec.equations,
        *spec.initial,
        *(state for event in spec.events.values() for state in event.set),
    ]
    empty = set(spec.states) - set(map(stem, filled))
    for name, flow in spec.flows.items():
        if flow.source and stem(flow.source) in empty:
            yield ("flows", name), f"{stem(flow.source)} starts at 0 and no flow enters it. Is it misspelt?"


def _late_deaths(vocabulary: Vocabulary) -> _Doubts:
    spec = vocabulary.spec
    for name, flow in spec.flows.items():
        state = stem(flow.source or "")
        others = [each for each in spec.flows.values() if each.target and stem(each.source or "") == state]
        if spec.stages.get(state, 1) > 1 and flow.target is None and flow.every_stage is None and others:
            yield (
                ("flows", name),
                f"The flow {name} leaves only the last stage of {state}. If it can happen at any stage, as "
                "deaths from other causes do, add `every_stage: true`; otherwise `every_stage: false`.",
            )


def _unstaged_rates(vocabulary: Vocabulary) -> _Doubts:
    """With stages, `kappa * E` is no longer the rate at which people leave E."""
    spec = vocabulary.spec
    exits = {
        name: flow.source
        for name, flow in spec.flows.items()
        if flow.source and spec.stages.get(stem(flow.source), 1) > 1 and not flow.every_stage
    }
    texts: dict[tuple[str, ...], str] = {("equations", state): text for state, text in spec.equations.items()}
    texts |= {("observables", name): getattr(each, each.kind) for name, each in spec.observables.items()}
    texts |= {("derived", name): each.total for name, each in spec.derived.items() if each.total}
    texts |= {("new_infections", state): text for state, text in spec.new_infections.items()}
    texts |= {("flows", name): flow.rate for name, flow in spec.flows.items() if flow.source is None}
    for keys, text in texts.items() if exits else ():
        used = frozenset().union(*map(names_used, parse_stratified(text, vocabulary.scope).values.values()))
        for name, source in exits.items():
            rates = map(names_used, vocabulary.flow_rates[name].values.values())
            if any(len(names) > 1 and names <= used for names in rates):
                yield (
                    keys,
                    f"{keys[1]} repeats the rate of the flow {name}, but with stages that is not how fast "
                    f"{source} is left. Write the flow's name, {name}, instead.",
                )
