"""Copying study, model and data files so that they still find each other."""

import os
import shutil
from collections.abc import Iterator, MutableMapping, Sequence
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from identiflow.model.build import bundled_models
from identiflow.model.document import read_document
from identiflow.study.load import Study
from identiflow.workflow.provenance import data_files


def copy_inputs(studies: Sequence[Study], target: Path) -> dict[str, Path]:
    """Returns where each study's own file went. Only files that the studies read are copied."""
    texts = {_absolute(file) for study in studies for file in study.files}
    data = {_absolute(file) for study in studies for file in data_files(study) if isinstance(file, str)}
    named = {_target(file, holder[key]) for file in texts for holder, key in _references(read_document(file))}
    # A bundled model that is asked for by its name travels with the software.
    texts -= set(map(_absolute, bundled_models().values())) - named
    root = Path(os.path.commonpath([file.parent for file in texts | data]))
    for file in texts | data:
        copy = target / file.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
        if file in texts:
            _mend_paths(file, copy)
    return {study.name: target / _absolute(study.path).relative_to(root) for study in studies}


def _mend_paths(file: Path, copy: Path) -> None:
    """Rewrites a file only if it has a path that would lead out of the archive, such as an absolute one."""

    def direct(path: str) -> str:
        return os.path.relpath(_target(file, path), file.parent)

    if any(
        direct(holder[key]) != os.path.normpath(holder[key])
        for holder, key in _references(read_document(file))
    ):
        yaml = YAML()
        yaml.preserve_quotes = True
        document = yaml.load(file)
        for holder, key in _references(document):
            holder[key] = direct(holder[key])
        yaml.dump(document, copy)


def _references(study: Any) -> Iterator[tuple[MutableMapping[str, Any], str]]:
    """Each mapping and key at which a study file has a path."""
    scenarios = [study, *filter(None, (study.get("scenarios") or {}).values())]
    places = [(study, "extends")]
    places += [(each, "model") for each in scenarios if each.get("model") not in list(bundled_models())]
    places += [
        (series, "file") for each in scenarios for series in (each.get("data") or {}).values() if series
    ]
    return ((holder, key) for holder, key in places if isinstance(holder.get(key), str))


def _target(file: Path, path: str) -> Path:
    return _absolute(file.parent / Path(path).expanduser())


def _absolute(path: str | Path) -> Path:
    """Without following links, as a study's paths are read."""
    return Path(os.path.normpath(Path(path).absolute()))
