"""Writes the files of a translation: YAML that a person can read, tables, and never over someone's work."""

import csv
import io
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from identiflow.errors import InputError
from identiflow.files import atomic
from identiflow.petab.formulas import is_literal

# The keys whose entries each get a line of their own; under `sites`, the same holds again for each site.
_LISTS = ("parameters", "definitions", "flows", "equations", "events", "initial", "observables", "data")


class Translation(NamedTuple):
    """The file that a translation is opened by, and sentences on what it does not carry over."""

    path: Path
    notes: list[str]


def yaml_text(document: Mapping[str, Any], comments: Iterable[str] = ()) -> str:
    """A model or a study, without its empty keys, below these paragraphs of comment."""
    yaml, stream = YAML(), io.StringIO()
    yaml.width = 1_000_000
    yaml.dump(_laid_out(document), stream)
    lines = [line for comment in comments for line in textwrap.wrap(comment, 108, break_on_hyphens=False)]
    return "".join(f"# {line}\n" for line in lines) + stream.getvalue()


def table_text(columns: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str) -> str:
    """A table with a header."""
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows([columns, *rows])
    return stream.getvalue()


def write_files(texts: Mapping[str, str], directory: Path, overwrite: bool = False) -> None:
    """Write each text under its name, unless any would replace a file that holds something else."""
    try:
        for name, text in () if overwrite else texts.items():
            if (directory / name).exists() and (directory / name).read_bytes() != text.encode():
                hint = "Choose another place, or remove the file."
                raise InputError("this file exists, and was left as it is", file=directory / name, hint=hint)
        for name, text in texts.items():
            with atomic(directory / name) as partial:
                partial.write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=directory) from None


def _laid_out(document: Mapping[str, Any]) -> CommentedMap:
    block = CommentedMap()
    for key, value in document.items():
        if key == "sites":
            block[key] = CommentedMap({name: _laid_out(site) for name, site in value.items()})
        elif key in _LISTS and value:
            block[key] = CommentedMap({name: _on_one_line(entry) for name, entry in value.items()})
        elif value not in ({}, ""):
            block[key] = value if key == "title" else _on_one_line(value)
    return block


def _on_one_line(value: Any) -> Any:
    if isinstance(value, Mapping | list):
        inline = (
            CommentedMap({key: _on_one_line(entry) for key, entry in value.items()})
            if isinstance(value, Mapping)
            else CommentedSeq(map(_on_one_line, value))
        )
        inline.fa.set_flow_style()
        return inline
    if isinstance(value, str):
        value = float(value) if is_literal(value) else str(value)
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value
