"""Tables with a column for each time, as Johns Hopkins and DATASUS publish them, turned to a row for each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from identiflow.data.cells import fold, is_missing, is_total
from identiflow.data.labels import time_label
from identiflow.data.numbers import readings
from identiflow.data.source import Source
from identiflow.data.table import Row, Table
from identiflow.data.times import shape_of
from identiflow.errors import InputError
from identiflow.prose import counted, listed

COLUMNS = "columns"  # the value of `time` that asks for this


def is_wide(source: Source, names: Sequence[str]) -> bool:
    """Whether `time` says that the headers are the times. A column that has that name comes first."""
    return source.time == COLUMNS and COLUMNS not in map(fold, names)


def time_headers(names: Sequence[str]) -> list[int]:
    """The columns whose names are times."""
    return [index for index, name in enumerate(names) if shape_of(time_label(_without_prefix(name)))]


def looks_wide(names: Sequence[str]) -> bool:
    """Whether most of the headers are times."""
    return len(time_headers(names)) >= max(3, len(names) / 2)


def _without_prefix(name: str) -> str:
    return re.sub(r"^X(?=\d)", "", name)  # R puts it before a name that starts with a digit


def lengthened(table: Table, source: Source) -> Table:
    """The same cells with a row for each time. The last two columns hold the time and the value.

    The columns that label a row keep their positions, provided that they stand before the times.
    """
    headers = time_headers(table.names)
    if not headers:
        raise InputError("no header is a time", key="time", hint="Dates and months need their year.")
    if source.value is not None or source.line_list:
        key = "line_list" if source.line_list else "value"
        raise InputError("with `time: columns`, `where` picks the row of values", key=key, hint="Remove it.")
    # A slip among the headers is kept as a time, so as to be refused; a total may settle the decimal mark.
    timed = [
        index
        for index, name in enumerate(table.names)
        if headers[0] <= index <= headers[-1] or (index > headers[-1] and is_total(name))
    ]
    labelling = sorted(set(range(len(table.names))) - set(timed))
    times, width = [_without_prefix(table.names[index]) for index in timed], len(table.names)

    def rows() -> Iterator[Row]:
        for line, cells in table.rows():
            padded = cells + [""] * (width - len(cells))
            values = [padded[index] for index in timed]
            if not any(readings(v) or (is_missing(v) and (v.strip() or "" in source.zero)) for v in values):
                continue  # a footnote
            if any(map(str.strip, cells[width:])) or (len(cells) < width and table.delimiter == " "):
                raise misfit_row(line, len(cells), width)
            labels = [padded[index] for index in labelling]
            yield from ((line, [*labels, time, value]) for time, value in zip(times, values, strict=True))

    note = f"Times are the headers from {table.label(headers[0])} to {table.label(headers[-1])}"
    later = [table.label(index) for index in labelling if index > headers[-1]]
    note += f"; {listed(later, 5)} cannot be read as such." if later else "."
    names = [*(table.names[index] for index in labelling), "(time)", "(value)"]
    return replace(table, names=names, rows=rows, notes=[*table.notes, note], caveats={}, wide=True)


def misfit_row(line: int, cells: int, columns: int) -> InputError:
    """The complaint about a row whose cells may have slipped into other columns."""
    return InputError(
        f"the row has {counted(cells, 'cell')}, but the table has {counted(columns, 'column')}",
        line=line,
        hint="Put quotation marks around a cell that holds the delimiter, and NA in an empty one.",
    )
