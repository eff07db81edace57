"""What an intervention does to a model: parameters switch from some time on, and states jump then."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy

from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.model.model import Event, Model
from identiflow.model.names import stem
from identiflow.model.vocabulary import Vocabulary
from identiflow.study.schema import Intervention


@dataclass(frozen=True)
class Effect:
    """An intervention in the terms of the expanded model."""

    name: str
    settings: Mapping[str, sympy.Expr]  # the new value of each parameter
    assignments: Mapping[str, sympy.Expr]  # the new value of each state, from the values just before

    def applied(self, model: Model, time: float | sympy.Symbol) -> Model:
        """The model in which the intervention takes place at this model time, or that of this parameter."""
        when = time if isinstance(time, sympy.Symbol) else sympy.Rational(time)
        changed = model.switched(when, self.settings)
        if not self.assignments:
            return changed
        return replace(changed, events=(*changed.events, Event(self.name, when, self.assignments)))


def effect_of(
    name: str, intervention: Intervention, vocabulary: Vocabulary, model: Model, document: Mapping[str, Any]
) -> Effect:
    """Read an intervention's `set`, whose keys are parameters, states or elements of either."""
    keys, compartments = ("interventions", name, "set"), vocabulary.compartments
    jumps = {key: text for key, text in intervention.set.items() if stem(key) in compartments.arrays}
    switches = {key: text for key, text in intervention.set.items() if key not in jumps}
    settings = vocabulary.by_parameter(switches, document, *keys)
    acting = {stem(each) for each in model.names_in_dynamics & settings.keys()}
    for key in switches:
        if stem(key) not in acting:
            with at(document, *keys, key):
                raise InputError(f"'{key}' is in no equation or observable, so setting it does nothing")
    with at(document, *keys):
        assignments = dict(compartments.jumps(vocabulary.by_compartment(jumps, document, *keys)))
    return Effect(name, settings, assignments)
