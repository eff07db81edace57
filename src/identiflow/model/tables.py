"""The values of a parameter from a small CSV table: a contact matrix, or a column by age or by site."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from identiflow.errors import InputError, suggest
from identiflow.model.document import Place, Section, at, path_under, read_text

_Row = tuple[int, list[str]]  # a line number and its cells


def names_a_table(entry: Any) -> bool:
    """Whether a parameter, as it was written, takes its values from a file."""
    return isinstance(entry, Mapping) and isinstance(entry.get("file"), str) and entry.get("value") is None


def with_table(entry: Mapping[str, Any], by: Sequence[str]) -> Section:
    """The parameter with `value` in place of `file` and `column`, so that it no longer needs the file.

    The value is a mapping by label, nested in the order of `by`. Its keys remember their lines of the table.
    """
    path = path_under(entry, "file")
    with at(entry, "file"):
        if not by:
            raise InputError("a table needs `by`", hint="Say what its rows are, as in {by: age}.")
        if not path.is_file():
            raise InputError(f"there is no file '{path}'", hint="The path is relative to this file.")
    header, *rows = _rows(path)
    column = entry.get("column")
    # A long table of two strata has a column for each. Any other is a matrix.
    is_matrix = column is None and len(by) == 2 and not (by[0] != by[1] and set(by) <= set(header[1]))
    if is_matrix and rows and len(header[1]) == len(rows[0][1]) - 1:  # as R writes row names
        header = (header[0], ["", *header[1]])
    for line, cells in rows:
        if len(cells) != len(header[1]):
            problem = f"this row has {len(cells)} cells, but the header has {len(header[1])}"
            raise InputError(problem, file=path, line=line)
    values = Section()
    values.place = Place(path, header[0])
    if is_matrix:
        for line, (label, *cells) in rows:
            for other, cell in zip(header[1][1:], cells, strict=True):
                _put(values, [label, other], cell, Place(path, line))
    else:
        with at(entry, "column" if column is not None else "file"):
            keys, chosen = _columns(header[1], by, column, path)
        for line, cells in rows:
            _put(values, [cells[index] for index in keys], cells[chosen], Place(path, line))
    inlined = Section(entry)
    del inlined["file"]
    inlined.pop("column", None)
    inlined["value"], inlined.places["value"] = values, values.place
    return inlined


def _rows(path: Path) -> list[_Row]:
    lines = read_text(path).splitlines()
    delimiter = max(",;\t", key=next(filter(str.strip, lines), "").count)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader if any(cells)]
    except csv.Error as error:
        raise InputError(f"this is not a CSV table: {error}", file=path, line=reader.line_num) from None
    if len(rows) < 2:
        raise InputError("expected a header, and rows under it", file=path)
    return rows


def _columns(names: list[str], by: Sequence[str], column: Any, path: Path) -> tuple[list[int], int]:
    """The columns of the labels, which are named for their strata or else come first, and of the values."""
    if len(by) > 1 and (len(set(by)) < len(by) or not set(by) <= set(names)):
        raise InputError(
            f"{path.name} needs one column named for each of {', '.join(by)}",
            hint="For a matrix with labelled rows and columns, leave out `column`.",
        )
    keys = [names.index(name) if name in names else 0 for name in by]
    others = [index for index in range(len(names)) if index not in keys]
    found = others if column is None else [index for index in others if names[index] == str(column)]
    if len(found) != 1:
        choices = [names[index] for index in others]
        if column is None:
            raise InputError(f"say which `column` of {path.name} to read", hint=suggest("", choices))
        raise InputError(f"{path.name} has no single column '{column}'", hint=suggest(column, choices))
    return keys, found[0]


def _put(values: Section, labels: list[str], cell: str, place: Place) -> None:
    for label in labels[:-1]:
        values.places.setdefault(label, place)
        values = values.setdefault(label, Section())
    if labels[-1] in values:
        raise InputError(f"'{', '.join(labels)}' is given twice", file=place.file, line=place.line)
    values[labels[-1]], values.places[labels[-1]] = cell, place
