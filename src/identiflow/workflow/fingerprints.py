"""Hashes of files and of code, by which Snakemake learns that a result is out of date.

Unlike modification times, they stay the same when a folder is copied or a package is installed again.
"""

import hashlib
import re
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from identiflow.steps import STEPS
from identiflow.workflow.layout import PACKAGE, PROJECT

# Ten times quicker than parsing, and tested against it. It sees imports inside functions too.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_PART = re.compile(r'step\.part\("(\w+)"\)')  # an import through the registry


def sha256(path: Path) -> str:
    """Hash a file, as `sha256sum` does."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_fingerprint(script: str) -> str:
    """Hash scripts/<script>.py, the library files that it uses, and the versions of what they import."""
    files, packages = dependencies(PROJECT / "scripts" / f"{script}.py")
    return _joined([*map(sha256, files), *(f"{name} {_version(name)}" for name in packages)])


def source_fingerprint() -> str:
    """Hash all the scripts, the code that reads the studies, and what these use of the library."""
    scripts = [*(PROJECT / "scripts").glob("*.py"), PACKAGE / "workflow" / "planning.py"]
    return _joined(map(sha256, {file for script in scripts for file in dependencies(script)[0]}))


def _joined(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(sorted(parts)).encode()).hexdigest()[:16]


def dependencies(script: Path) -> tuple[set[Path], set[str]]:
    """Find our files that a script imports, however indirectly, with their templates; and other packages."""
    files, packages, waiting = {script}, set(), [script]
    while waiting:
        for module in imported_modules(waiting.pop()):
            top = module.partition(".")[0]
            if top == PACKAGE.name:
                found = set(_files_of(module)) - files
                files |= found
                waiting += [file for file in found if file.suffix == ".py"]
            elif top not in sys.stdlib_module_names:
                packages.add(top)
    return files, packages


@cache
def imported_modules(file: Path) -> frozenset[str]:
    """Find what a file imports. `from a import b` gives both a and a.b, since b may be a module."""
    text = file.read_text(encoding="utf-8")
    modules = {f"identiflow.analyses.{step.name}.{part}" for part in _PART.findall(text) for step in STEPS}
    for source, names, plain in _IMPORT.findall(text):
        modules.add(source or plain)
        modules.update(f"{source}.{name}" for name in re.findall(r"(\w+)(?: as \w+)?", names))
    return frozenset(modules)


@cache
def _files_of(module: str) -> tuple[Path, ...]:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    if not file.is_file():
        return ()
    renders = "jinja2" in imported_modules(file)
    templates = (file.parent / "templates").rglob("[!.]*.*") if renders else ()
    # The top package's own file only offers the notebook functions, which import everything.
    return tuple({file, file.with_name("__init__.py"), *templates} - {PACKAGE / "__init__.py"})


@cache
def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # distributed under another name
        return ""
