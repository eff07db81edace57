"""Copying the frozen study, model and data files so that they still find each other."""

import os
import shutil
from collections.abc import Collection, Sequence
from pathlib import Path

from ruamel.yaml import YAML

from identiflow.model.document import read_document
from identiflow.study.files import with_texts_replaced
from identiflow.workflow.plan import FrozenFile, FrozenStudy


def copy_inputs(studies: Sequence[FrozenStudy], target: Path) -> dict[str, Path]:
    """Copy the files that the studies read into `target`, and return where each study's own file went."""
    local = {file.origin: file for study in studies for file in study.files if file.kind != "url"}
    paths = {file: _paths_in(file, local) for file in local.values() if file.is_yaml}
    named = {origin for file in paths if file.kind == "path" for origin in paths[file].values()}
    # Bundled models travel with the software, unless one is asked for by its path.
    by_path = any(local[origin].kind == "bundled" for origin in named)
    files = [file for file in local.values() if file.kind == "path" or by_path]
    root = os.path.commonpath([Path(file.origin).parent for file in files])
    copies = {file.origin: target / Path(file.origin).relative_to(root) for file in files}
    for file in files:
        copies[file.origin].parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file.copy, copies[file.origin])
        _mend_paths(file, paths.get(file, {}), copies[file.origin])
    return {study.name: copies[study.files[0].origin] for study in studies}


def _paths_in(file: FrozenFile, origins: Collection[str]) -> dict[str, str]:
    """Each text in a YAML file that leads to one of these files, with that file."""
    found = {}

    def note(text: str) -> str:
        origin = os.path.normpath(Path(file.origin).parent / os.path.expanduser(text))  # noqa: PTH111
        if origin in origins:
            found[text] = origin
        return text

    with_texts_replaced(read_document(file.copy), note)
    return found


def _mend_paths(file: FrozenFile, paths: dict[str, str], copy: Path) -> None:
    """Rewrite a file only if it has a path that could lead out of the archive, such as an absolute one."""
    direct = {text: os.path.relpath(origin, Path(file.origin).parent) for text, origin in paths.items()}
    if any(path != os.path.normpath(text) for text, path in direct.items()):
        yaml = YAML()
        yaml.preserve_quotes = True
        yaml.dump(with_texts_replaced(yaml.load(file.copy), lambda text: direct.get(text, text)), copy)
