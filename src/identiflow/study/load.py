"""From a study file to its scenarios."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, get_args

from identiflow.errors import InputError, suggest
from identiflow.model.build import bundled_models
from identiflow.model.document import Section, at, locate, read_document
from identiflow.model.validation import validate
from identiflow.study.chosen_steps import counts_at
from identiflow.study.merge import merge, without_nulls
from identiflow.study.scenario import Scenario, build_scenario
from identiflow.study.schema import ScenarioSpec, StudyHeading, StudySpec
from identiflow.study.settings import Effort

_FOLDER_NAME = re.compile(r"\w[\w.+-]*")


@dataclass(frozen=True)
class Study:
    name: str
    path: Path
    title: str
    description: str
    scenarios: Mapping[str, Scenario]
    document: Section  # with what it extends
    files: tuple[Path, ...]  # every YAML file that it was read from


def load_study(path: Path, effort: Effort = "standard") -> Study:
    if effort not in get_args(Effort):
        raise InputError(f"unknown effort '{effort}'", hint=suggest(effort, get_args(Effort)))
    files: list[Path] = []

    @cache
    def read(file: Path) -> Section:
        files.append(file)
        return read_document(file)

    document = _with_ancestors(path, read, ())
    if "equations" in document:
        raise InputError(
            "this is a model, not a study", file=path, hint=f"Start one: identiflow new NAME --model {path}"
        )
    if "effort" in document:
        with at(document, "effort"):
            raise InputError("effort belongs to a run, not to a study", hint="Use identiflow run --effort.")
    _check_keys(document, StudySpec.model_fields)
    heading = Section(document)
    shared = Section(document)
    for key in document:
        del (shared if key in StudyHeading.model_fields else heading)[key]
    spec = validate(StudyHeading, without_nulls(heading))

    scenarios: dict[str, Scenario] = {}
    for name, override in (document.get("scenarios") or {"main": None}).items():
        with at(document, "scenarios", name):
            _check_scenario_name(name, scenarios)
        try:
            merged = _resolved(merge(shared, override or {}), read, effort)
            scenarios[name] = build_scenario(name, merged)
        except InputError as error:
            error.file = error.file or path
            if document.get("scenarios"):
                error.problem += f" (in scenario '{name}')"
            raise
    return Study(
        path.stem, path, spec.title or path.stem, spec.description, scenarios, document, tuple(files)
    )


def _with_ancestors(path: Path, read: Callable[[Path], Section], descendants: tuple[Path, ...]) -> Section:
    document = read(path)
    if document.get("extends") is None:
        return document
    with at(document, "extends"):
        parent = _beside(document, "extends")
        if not parent.is_file():
            raise InputError(f"there is no file '{parent}'", hint="The path is relative to this file.")
        if parent.resolve() in (path.resolve(), *descendants):
            raise InputError("these studies extend each other in a circle")
    return merge(_with_ancestors(parent, read, (path.resolve(), *descendants)), document)


def _check_keys(document: Section, known: Mapping[str, Any]) -> None:
    """A misspelt `model` must be named before its absence is."""
    for key in document:
        if key not in known:
            with at(document, key):
                raise InputError("unknown key", hint=suggest(key, known, most=20))


def _check_scenario_name(name: str, earlier: Mapping[str, Scenario]) -> None:
    if not _FOLDER_NAME.fullmatch(name) or name.endswith((".csv", ".json", ".html", ".")) or len(name) > 100:
        raise InputError("a scenario's name becomes a folder", hint="Use letters, digits, _ and -.")
    if name.casefold() in map(str.casefold, earlier):
        raise InputError("differs from another scenario's name only in case, so they could share a folder")


def _resolved(scenario: Section, read: Callable[[Path], Section], effort: Effort) -> Section:
    """A document that stands alone: the model inline, paths absolute, counts filled in."""
    _check_keys(scenario, ScenarioSpec.model_fields)
    model = _overridden(_model_document(scenario, read), scenario)
    scenario.pop("parameters", None)
    _check_removals(scenario, model.get("observables"))
    scenario = merge({"analyses": counts_at(effort)}, without_nulls(scenario))
    scenario["model"] = model
    data = scenario.get("data")
    for series in data.values() if isinstance(data, Mapping) else ():
        if isinstance(series, Mapping) and isinstance(series.get("file"), str):
            if re.match("https?://", series["file"]):
                with at(series, "file"):
                    raise InputError("a download needs a hash", hint="Write file: {url: …, sha256: …}.")
            series["file"] = str(_beside(series, "file").absolute())  # type: ignore[index]
    return scenario


def _check_removals(section: Mapping[str, Any], observables: Any) -> None:
    """A null that is still here removed nothing. Beside a key that it nearly spells, it is a slip."""
    present = [key for key, entry in section.items() if entry is not None]
    for key, entry in section.items():
        if isinstance(entry, Mapping) and key != "model":
            _check_removals(entry, observables)
        elif entry is None and not (isinstance(observables, Mapping) and key in observables):
            for near in get_close_matches(key, present, n=1, cutoff=0.75):
                with at(section, key):
                    raise InputError("there is no such key to remove", hint=f"Did you mean '{near}'?")


def _model_document(scenario: Section, read: Callable[[Path], Section]) -> Section:
    model = scenario.get("model")
    if isinstance(model, Section):
        return model
    with at(scenario, "model"):
        bundled = bundled_models()
        if not isinstance(model, str):
            raise InputError(
                "a model is needed", hint="Give a bundled model's name, a path, or the model itself."
            )
        if model in bundled:
            return read(bundled[model])
        if (path := _beside(scenario, "model")).is_file():
            return read(path)
        raise InputError(f"'{model}' is neither a bundled model nor a file", hint=suggest(model, bundled))


def _overridden(model: Section, scenario: Section) -> Section:
    overrides, declared = scenario.get("parameters") or {}, model.get("parameters")
    if not isinstance(overrides, Mapping):
        with at(scenario, "parameters"):
            raise InputError("expected a mapping of 'name: value'")
    if not isinstance(declared, Mapping):
        return model  # its own validation says what is wrong
    changes = Section(overrides)
    for name, entry in overrides.items():
        if name not in declared:
            with at(scenario, "parameters", name):
                raise InputError(f"the model has no parameter '{name}'", hint=suggest(name, declared))
        if entry is None:  # removes an override, not the parameter
            del changes[name]
        elif not isinstance(entry, Mapping | list) and isinstance(declared[name], Mapping):
            constant = changes[name] = Section({"value": entry, "range": None})  # its description is kept
            if place := locate(overrides, [name]):
                constant.places["value"] = place
    model = Section(model)
    model["parameters"] = merge(declared, changes, ("parameters",))
    return model


def _beside(section: Mapping[str, Any], key: str) -> Path:
    """The path under `key`, taken from the folder of the file in which it was written."""
    place = locate(section, [key])
    folder = place.file.parent if place else Path()
    return Path(os.path.normpath(folder / Path(str(section[key])).expanduser()))
