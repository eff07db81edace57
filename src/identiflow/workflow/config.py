"""The settings of a run: which studies, and at what effort."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from identiflow.errors import InputError
from identiflow.model.validation import Schema
from identiflow.study.settings import Effort
from identiflow.workflow.layout import LAST_RUN, RESULTS

_OWNER = ".study"  # in a study's results folder: the path of the file that they came from
_TAKEN = ("index.html", "readme.md", LAST_RUN.name)


def _as_list(entry: Any) -> Any:
    return [entry] if isinstance(entry, str) else entry


class RunConfig(Schema):
    """The keys of config/config.yaml."""

    studies: Annotated[tuple[str, ...], BeforeValidator(_as_list), Field(min_length=1)]
    effort: Effort = "standard"
    chunk_size: Annotated[int, Field(ge=1)] = 500


def distinct_studies(paths: list[Path], directory: Path) -> list[Path]:
    """List each study file once, and refuse two that would share a folder of results in `directory`."""
    by_name: dict[str, Path] = {}
    for path in paths:
        if path.stem.casefold() in _TAKEN or path.stem.startswith(".") or {"{", "}"} & set(path.stem):
            raise InputError("this name cannot be a folder of results", file=path, hint="Rename the file.")
        first = by_name.setdefault(path.stem.casefold(), path)
        if first.resolve() != path.resolve():
            raise InputError(
                f"{first} and {path} would both write to {RESULTS / path.stem}", hint="Rename one of them."
            )
        owner = _owner(directory, path.stem)
        if owner and path.exists() and not owner.samefile(path):
            raise InputError(
                f"{directory / RESULTS / path.stem} holds the results of another study, {owner.resolve()}",
                file=path,
                hint="Rename one of the two files, run in another --directory, or delete that folder.",
            )
    return list(by_name.values())


def claim_folder(name: str, file: str) -> None:
    """Mark results/<name> as belonging to this study file."""
    (RESULTS / name).mkdir(parents=True, exist_ok=True)
    (RESULTS / name / _OWNER).write_text(file, encoding="utf-8")


def _owner(directory: Path, name: str) -> Path | None:
    """None if there are no results, or their study file has since been moved."""
    mark = directory / RESULTS / name / _OWNER
    owner = directory / mark.read_text(encoding="utf-8") if mark.is_file() else None
    return owner if owner and owner.is_file() else None
