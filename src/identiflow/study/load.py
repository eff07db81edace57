"""From a study file to its scenarios."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, get_args

from identiflow.errors import InputError, suggest
from identiflow.model.build import bundled_models
from identiflow.model.document import Section, at, path_under, read_document
from identiflow.model.names import labels_of, stem
from identiflow.model.validation import validate
from identiflow.study.chosen_steps import supplied_settings
from identiflow.study.merge import merge, without_nulls
from identiflow.study.overrides import inline_tables, overridden_model
from identiflow.study.scenario import Scenario, build_scenario
from identiflow.study.schema import BEGINNING_KEYS, ScenarioSpec, StudyHeading, StudySpec
from identiflow.study.settings import Effort

_FOLDER_NAME = re.compile(r"\w[\w.+-]*")


@dataclass(frozen=True)
class Study:
    """A study file, with each of its scenarios checked against its model."""

    name: str
    path: Path
    title: str
    description: str
    scenarios: Mapping[str, Scenario]
    document: Section  # with what it extends
    files: tuple[Path, ...]  # every YAML file that it was read from
    tables: tuple[Path, ...] = ()  # every table of parameters, such as a contact matrix


def load_study(path: Path, effort: Effort = "standard") -> Study:
    """Read a study, but not yet its data. `effort` supplies the counts that it leaves out."""
    if effort not in get_args(Effort):
        raise InputError(f"unknown effort '{effort}'", hint=suggest(effort, get_args(Effort)))
    files: list[Path] = []
    tables: dict[Path, None] = {}

    @cache
    def read(file: Path) -> Section:
        files.append(file)
        return read_document(file)

    document = _with_ancestors(path, read, ())
    if "equations" in document or "flows" in document:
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
            merged = _resolved(merge(shared, override or {}), read, tables.setdefault, effort)
            scenarios[name] = build_scenario(name, merged)
        except InputError as error:
            error.file = error.file or path
            if document.get("scenarios"):
                error.problem += f" (in scenario '{name}')"
            raise
    return Study(
        path.stem,
        path,
        spec.title or path.stem,
        spec.description,
        scenarios,
        document,
        tuple(files),
        tuple(tables),
    )


def _with_ancestors(path: Path, read: Callable[[Path], Section], descendants: tuple[Path, ...]) -> Section:
    document = read(path)
    if document.get("extends") is None:
        return document
    with at(document, "extends"):
        parent = path_under(document, "extends")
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


def _resolved(
    scenario: Section, read: Callable[[Path], Section], note_table: Callable[[Path], None], effort: Effort
) -> Section:
    """A document that stands alone: the model and its tables inline, paths absolute, counts filled in."""
    _check_keys(scenario, ScenarioSpec.model_fields)
    model = overridden_model(_model_document(scenario, read), scenario)
    for key in ("parameters", "events"):
        scenario.pop(key, None)
    _check_removals(scenario, model.get("observables"))
    given = without_nulls(scenario)
    resolved = merge({"analyses": supplied_settings(effort, given.get("analyses"))}, given)
    resolved["model"] = model
    # These nulls still have work to do: they leave out one stratum, or what one site lacks.
    holders = [(resolved, scenario)]
    if isinstance(scenario.get("sites"), Mapping):
        resolved["sites"] |= {name: None for name, site in scenario["sites"].items() if site is None}
        holders += [(resolved["sites"][name], site) for name, site in scenario["sites"].items()]
    for holder, written in holders:
        if holder is not resolved and isinstance(written, Mapping):
            holder |= {key: None for key in BEGINNING_KEYS if written.get(key, "") is None}
        for kind in ("data", "inputs"):
            if isinstance(written, Mapping) and isinstance(written.get(kind), Mapping):
                holder[kind] = _with_absolute_paths(written[kind], keep_nulls=holder is not resolved)
    inline_tables(resolved, note_table)
    return resolved


def _with_absolute_paths(written: Mapping[str, Any], keep_nulls: bool) -> Section:
    blocks = Section(written)
    for name, block in written.items():
        keeps = keep_nulls or bool(labels_of(name))
        if block is None and not keeps:
            del blocks[name]
        elif isinstance(block, Mapping):
            block = blocks[name] = Section(block) if keeps else without_nulls(block)
            if isinstance(block.get("file"), str):
                if re.match("https?://", block["file"]):
                    with at(block, "file"):
                        raise InputError("a download needs a hash", hint="Write file: {url: …, sha256: …}.")
                block["file"] = str(path_under(block, "file").absolute())
    return blocks


def _check_removals(section: Mapping[str, Any], observables: Any) -> None:
    """A null that is still here removed nothing. Beside a key that it nearly spells, it is a slip."""
    present = [key for key, entry in section.items() if entry is not None]
    for key, entry in section.items():
        if isinstance(entry, Mapping) and key not in ("model", "sites") and not labels_of(key):
            _check_removals(entry, observables)
        elif entry is None and not (isinstance(observables, Mapping) and stem(key) in observables):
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
        if (path := path_under(scenario, "model")).is_file():
            return read(path)
        raise InputError(f"'{model}' is neither a bundled model nor a file", hint=suggest(model, bundled))
