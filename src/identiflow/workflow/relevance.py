"""What each step does not depend on. A change of anything else in its scenario makes it run again."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from identiflow.data.source import Source
from identiflow.steps import STEPS

_Keys = tuple[str, ...]  # a way down into a scenario, on which * stands for any key

_WORDS = ("title", "description", "unit")
_FOR_THE_REPORT = [(*keys, word) for keys in ((), ("model",), ("interventions", "*")) for word in _WORDS]
_LABELS = [("model", section, "*", word) for section in ("parameters", "observables") for word in _WORDS]
_HOW_DATA_ARE_READ = [("data", "*", key) for key in Source.model_fields]
_READ_THE_DATA = ("ingest", "structural draft")  # the second for its clocks and inputs
_BLIND_TO_INTERVENTIONS = "structural fit profile monte_carlo calibration fisher sensitivity design"


def fingerprints(document: Mapping[str, Any], steps: Sequence[str], observations: str) -> dict[str, str]:
    """Hash, for each step, all of the scenario `document` that is not irrelevant to it.

    `steps` are those that the scenario runs. `observations` is the hash of its data, which reach the other
    steps through `ingest`. "fit draft" is the part of `fit` that comes before the steps that it follows.
    """
    related: dict[str, Sequence[str]] = {"ingest": (), "verdicts": steps, "figures": steps}
    for step in STEPS:
        related[f"{step.name} draft"] = (step.name, *step.needs)
        related[step.name] = (step.name, *step.needs, *step.follows)
    found = {}
    for name, others in related.items():
        relevant = _without(document, _irrelevant(name, others))
        state = [
            relevant,
            [step for step in steps if step in others],
            name in _READ_THE_DATA and observations,
        ]
        found[name] = hashlib.sha256(json.dumps(state).encode()).hexdigest()[:16]
    return found


def _irrelevant(name: str, related: Sequence[str]) -> list[_Keys]:
    """`related` are the steps whose settings this one may read."""
    keys = [("steps",), *_FOR_THE_REPORT, *(("analyses", s.name) for s in STEPS if s.name not in related)]
    if name != "figures":
        keys += _LABELS
    if name.startswith("structural"):
        keys += _HOW_DATA_ARE_READ
    if set(related) <= set(_BLIND_TO_INTERVENTIONS.split()):
        keys.append(("interventions",))
    return keys


def _without(entry: Any, ways: list[_Keys]) -> Any:
    if not (ways and isinstance(entry, Mapping)):
        return entry
    rest = {key: [way[1:] for way in ways if way[0] in (key, "*")] for key in entry}
    return {key: _without(value, rest[key]) for key, value in entry.items() if () not in rest[key]}
