"""The steps of the registry as a study sees them: their keys, and which of them a scenario runs."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, Literal

from pydantic import create_model

from identiflow.model.validation import Schema
from identiflow.steps import STEPS
from identiflow.study.settings import Effort, StepSettings

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

_SETTINGS: dict[str, type[StepSettings]] = {step.name: step.part("settings").SETTINGS for step in STEPS}
_FIELDS: dict[str, Any] = {name: (kind, kind.model_construct()) for name, kind in _SETTINGS.items()}

if TYPE_CHECKING:  # a type checker cannot see into the registry
    StepName = str
    Analyses = Any
else:
    StepName = Literal[tuple(_SETTINGS)]
    Analyses = create_model(
        "Analyses",
        __base__=Schema,
        __module__=__name__,
        __doc__="Settings only: leaving an analysis out here does not switch it off.",
        **_FIELDS,
    )


def supplied_settings(effort: Effort, written: object) -> dict[str, dict[str, int]]:
    """The part of `analyses` that a study need not write, given the part that it has `written`.

    The effort supplies counts, such as that of the starts. A step that has the key `enabled` is enabled by
    having a block at all.
    """
    supplied = {}
    for name, kind in _SETTINGS.items():
        supplied[name] = {key: counts[effort] for key, counts in kind.BY_EFFORT.items()}
        if "enabled" in kind.model_fields and isinstance(written, Mapping) and name in written:
            supplied[name]["enabled"] = True
    return {name: keys for name, keys in supplied.items() if keys}


def chosen_steps(scenario: "Scenario", named: Collection[str] | None) -> tuple[str, ...]:
    """The steps that the study names, those that run unasked, and all that these need."""
    settings: dict[str, StepSettings] = dict(scenario.analyses)
    chosen = {
        name for name in settings if name in (named or ()) or settings[name].runs_unasked(scenario, named)
    }
    while True:
        needed = {
            other
            for step in STEPS
            if step.name in chosen
            for other in (*step.needs, *settings[step.name].also_needs(scenario))
        }
        if needed <= chosen:
            return tuple(name for name in settings if name in chosen)
        chosen |= needed
