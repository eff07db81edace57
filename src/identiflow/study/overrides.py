"""A scenario's model, with the parameters and events that its study overrides or adds."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from identiflow.errors import InputError, suggest
from identiflow.model.document import Section, at, locate, path_under
from identiflow.model.names import labels_of, stem
from identiflow.model.tables import names_a_table, with_table
from identiflow.study.merge import merge, without_nulls

# The keys of a study whose expressions may use a parameter that the model does not have.
_OWN_EXPRESSIONS = ("noise", "head_start", "equilibrate", "changes", "events", "interventions")


def overridden_model(model: Section, scenario: Mapping[str, Any]) -> Section:
    """The model's document with the scenario's `parameters` and `events` merged into it."""
    model = Section(model)
    for key in ("parameters", "events"):
        if not isinstance(scenario.get(key) or {}, Mapping):
            with at(scenario, key):
                raise InputError("expected a mapping of 'name: value'")
    if scenario.get("events") and isinstance(model.get("events") or {}, Mapping):
        model.adopt("events", without_nulls(merge(model.get("events") or {}, scenario["events"])), scenario)
    if isinstance(model.get("parameters"), Mapping):  # or else its own validation says what is wrong
        model["parameters"] = _parameters(model, scenario)
    return model


def inline_tables(scenario: Section, note: Callable[[Path], None]) -> None:
    """Put the values of every table of parameters in place of its file, and `note` each path."""
    declared = scenario["model"].get("parameters")
    if not isinstance(declared, Mapping):
        return
    strata, sites = scenario["model"].get("strata") or {}, scenario.get("sites")
    holders: list[tuple[tuple[str, ...], Any]] = [(("model",), scenario["model"])]
    if isinstance(sites, Mapping):
        sites = scenario["sites"] = Section(sites)
        for name, site in sites.items():
            if isinstance(site, Mapping) and isinstance(site.get("parameters"), Mapping):
                sites[name] = Section(site)
                holders.append((("sites", name), sites[name]))
    for keys, holder in holders:
        entries = holder["parameters"] = Section(holder["parameters"])
        for name, entry in entries.items():
            if names_a_table(entry):
                by = [each for each in _by(declared.get(stem(name))) if keys == ("model",) or each in strata]
                with at(holder, "parameters", name):
                    if labels_of(name):
                        raise InputError(f"a table gives the values of {stem(name)} as a whole")
                    entries[name] = with_table(entry, by)
                note(path_under(entry, "file").absolute())


def _parameters(model: Section, scenario: Mapping[str, Any]) -> Section:
    overrides, declared = scenario.get("parameters") or {}, Section(model["parameters"])
    changes, used = Section(overrides), set(_words(scenario, counts=False))
    for name, entry in overrides.items():
        if stem(name) not in declared and stem(name) not in used:
            with at(scenario, "parameters", name):
                hint = suggest(stem(name), declared)
                if not hint.startswith("Did"):
                    hint += " A new one must be used in the study, as in a noise level or `head_start`."
                raise InputError(f"the model has no parameter '{stem(name)}'", hint=hint)
        old = declared.get(name)
        if entry is None:  # removes an override, not the parameter
            del changes[name]
        elif isinstance(entry, Mapping):
            if entry.get("by") is not None and (strata := _by(old)):
                # The model's equations need its strata, so `by: site` adds to them.
                changes[name] = Section(entry)
                changes[name]["by"] = strata + [each for each in _by(entry) if each not in strata]
        elif not isinstance(entry, list) and not labels_of(name):
            for element in [key for key in declared if labels_of(key) and stem(key) == name]:
                del declared[element]
            if isinstance(old, Mapping):
                constant = changes[name] = Section({"value": entry, "range": None})  # its description is kept
                if place := locate(overrides, [name]):
                    constant.places["value"] = place
    merged = merge(declared, changes, ("parameters",))
    for name, entry in merged.items():
        if isinstance(entry, Mapping) and not labels_of(name):
            merged[name] = without_nulls(entry)
    return merged


def _by(entry: Any) -> list[str]:
    by = entry.get("by") if isinstance(entry, Mapping) else None
    return [str(each) for each in (by if isinstance(by, list) else [by] if by else [])]


def _words(value: Any, counts: bool) -> Iterator[str]:
    """The words in the study's own expressions. `counts` says whether `value` lies inside one."""
    if isinstance(value, Mapping):
        for key, entry in value.items():
            if key not in ("model", "description"):
                yield from _words(entry, counts or key in _OWN_EXPRESSIONS)
    elif isinstance(value, list):
        for entry in value:
            yield from _words(entry, counts)
    elif counts and isinstance(value, str):
        yield from re.findall(r"\w+", value)
