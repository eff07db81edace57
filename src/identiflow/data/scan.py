"""One pass over a table, which sorts its rows and keeps the columns in use in a compact form.

Any number of selections can then be made without reading the file again.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property, lru_cache, partial
from itertools import count
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from identiflow.data import limits
from identiflow.data.cells import comparable, fold, is_missing, is_total, quoted, unit_named
from identiflow.data.labels import time_label
from identiflow.data.numbers import readings
from identiflow.data.table import SAMPLE_ROWS, Table
from identiflow.data.times import shape_of
from identiflow.data.wide import misfit_row
from identiflow.errors import InputError

_CHUNK = 250  # rows that are coded at a time; more keep the garbage collector busy
_CATEGORIES = 20_000  # a column with more distinct cells does not name the parts of a sum
_PAGE = re.compile(r"\b(page|pagina|continu)")


class RowKind(IntEnum):
    """What a row is. One whose time cannot be read is DATA if it seems meant as such, so as to be refused."""

    DATA = 0
    TOTAL = 1
    REMARK = 2
    UNDATED = 3


class Break(NamedTuple):
    """A heading between rows of data, and whether it plainly opens another table."""

    line: int
    text: str
    opens_table: bool


class CodedColumn:
    """A column as its distinct `cells` and, for each row, the `codes` that index them."""

    def __init__(self) -> None:
        self._index: dict[str, int] = defaultdict(count().__next__)
        self._codes = array("i")

    def __len__(self) -> int:
        return len(self._index)

    def extend(self, cells: Iterable[str]) -> None:
        """Adds the cells of further rows."""
        self._codes.extend(map(self._index.__getitem__, cells))

    @cached_property
    def cells(self) -> list[str]:
        """The distinct cells, in the order in which they first occur."""
        return [cell.strip() for cell in self._index]

    @cached_property
    def comparables(self) -> list[str]:
        """The distinct cells in the form in which `where` matches them."""
        return list(map(comparable, self.cells))

    @property
    def codes(self) -> NDArray[np.intc]:
        """For each row, the index of its cell."""
        return np.frombuffer(self._codes, np.intc)

    def at(self, rows: NDArray) -> list[str]:
        """The cells of these rows."""
        return list(map(self.cells.__getitem__, self.codes[rows].tolist()))

    def marks(self, codes: NDArray | list[int]) -> NDArray[np.bool_]:
        """For each distinct cell, whether it is among `codes`."""
        marked = np.zeros(len(self), bool)
        marked[codes] = True
        return marked

    def distinct(self, rows: NDArray) -> list[str]:
        """The distinct cells of these rows."""
        return [self.cells[code] for code in np.unique(self.codes[rows]).tolist()]


@dataclass
class Scan:
    """The rows of a table that are not blank. Every array and coded column has one entry for each."""

    table: Table
    time_columns: list[int]
    value_column: int | None  # None in a line list
    columns: dict[int, CodedColumn]  # the values, and the columns that may tell series apart
    labels: CodedColumn = field(default_factory=CodedColumn)
    lines: NDArray[np.uintc] = field(init=False)
    kinds: NDArray[np.int8] = field(init=False)
    breaks: list[Break] = field(default_factory=list)
    first_times: list[str] = field(default_factory=list)  # a few time cells as the file has them


def scan_table(
    table: Table,
    times: list[int],
    value: int | None,
    chosen_by: Sequence[int],
    summed: bool,
    zone: str | None,
) -> Scan:
    """Reads all rows. `chosen_by` are the columns of `where`; for a sum, every column of labels is kept."""
    used = {*chosen_by, *([] if value is None else [value])}
    spare = set(range(len(table.names))) - used - set(times) if summed else set()
    scan = Scan(table, times, value, {column: CodedColumn() for column in sorted(used | spare)})
    label_of = lru_cache(limits.TIMES)(partial(time_label, zone=zone))
    time_cells, is_time = itemgetter(*times), lru_cache(limits.TIMES)(shape_of)
    lines, kinds, widths, width = array("I"), array("b"), set(), len(table.names)
    chunk: list[list[str]] = []
    labels: list[str] = []
    remarks: list[tuple[int, list[str]]] | None = None  # since the last row of data

    def code_chunk() -> None:
        scan.labels.extend(labels)
        scan.first_times = scan.first_times or [cells[times[0]] for cells in chunk[:SAMPLE_ROWS]]
        for column, coded in list(scan.columns.items()):
            coded.extend(map(itemgetter(column), chunk))
            if column in spare and len(coded) > _CATEGORIES:
                del scan.columns[column]
        chunk.clear()
        labels.clear()
        if len(scan.labels) > limits.LABELS:
            raise InputError(
                f"the file has more distinct times than the limit of {limits.LABELS:,}",
                hint=f"Check `time`, or save fewer rows: a series may have {limits.TIMES:,} times.",
            )

    for line, cells in table.rows():
        length = len(cells)
        fits = length == width or _fit_to_header(table, line, cells, times)
        label = label_of(time_cells(cells))
        if fits and is_time(label):
            kind = RowKind.DATA
        elif any(map(str.strip, cells)):
            kind = _kind_of_row(scan, cells, label) if fits else RowKind.REMARK
        else:
            continue
        if kind is RowKind.DATA:
            widths.add(length)
            if remarks:
                scan.breaks += _break_in(scan, remarks)
            remarks = []
        elif kind is RowKind.REMARK and remarks is not None:
            remarks.append((line, cells))
        lines.append(line)
        kinds.append(kind)
        labels.append(label)
        chunk.append(cells)
        if len(chunk) == _CHUNK:
            code_chunk()
    code_chunk()
    scan.lines, scan.kinds = np.frombuffer(lines, np.uintc), np.frombuffer(kinds, np.int8)
    if table.delimiter == "," and value is not None and len(widths) > 1:
        _refuse_split_numbers(table, value, min((each for each in widths if each > value), default=width))
    return scan


def _fit_to_header(table: Table, line: int, cells: list[str], times: list[int]) -> bool:
    """Pads or trims a row in place; False for a remark. Refuses a row whose cells may have slipped."""
    width = len(table.names)
    too_long = any(cell.strip() for cell in cells[width:]) and table.delimiter is not None
    too_short = len(cells) < width and table.delimiter == " " and width > 2
    if too_long or too_short:
        dated = times[0] < len(cells) and shape_of(cells[times[0]])
        if not is_total(cells[0]) and (dated or sum(bool(shape_of(cell)) for cell in cells) > 1):
            raise misfit_row(line, len(cells), width)
    cells[:] = (cells + [""] * width)[:width]
    return not (too_long or too_short)


def _refuse_split_numbers(table: Table, value: int, shortest: int) -> None:
    """Where rows differ in length, an unquoted 1,250 fits under the header as a 1 and a 250."""
    suspect = None
    for line, cells in table.rows():
        if len(cells) <= shortest:
            continue
        pairs = (f"{cells[column]},{cells[column + 1]}" for column in range(min(value + 1, len(cells) - 1)))
        if split := next((pair for pair in pairs if re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d+)?", pair)), None):
            suspect = suspect or (line, split)
        elif len(cells) > value + 1 and readings(cells[value]) and readings(cells[value + 1]):
            return  # the next column holds numbers of its own
    if suspect:
        raise InputError(
            f"the row has more cells than its neighbours, and {suspect[1]} may be one number",
            line=suspect[0],
            hint="Put quotation marks around it or, if these are two numbers, give all rows as many commas.",
        )


def _kind_of_row(scan: Scan, cells: list[str], label: str) -> RowKind:
    """Sorts a row whose time cannot be read."""
    if scan.value_column is None:
        alone = sum(bool(cell.strip()) for cell in cells) == 1
        remark = alone and label[:1].isalpha() and (len(cells) > 1 or not re.search(r"\d", label))
    else:
        value = cells[scan.value_column]
        remark = not readings(value) and not (label[:1].isdigit() and not is_missing(value))
    if remark or _is_header(scan.table, cells):
        return RowKind.REMARK
    # "Total" in another column may be a category, so it excuses only a time without digits.
    named = cells if not label[:1].isdigit() else [cells[column] for column in scan.time_columns]
    if any(map(is_total, named)):
        return RowKind.TOTAL
    return RowKind.DATA if label else RowKind.UNDATED


def _is_header(table: Table, cells: list[str]) -> bool:
    return list(map(fold, cells)) == list(map(fold, table.names))


def _break_in(scan: Scan, remarks: list[tuple[int, list[str]]]) -> list[Break]:
    """The heading, or the top of another table, among the remarks between two rows of data."""
    time = scan.time_columns[0]
    titles: list[Break] = []
    for line, cells in remarks:
        filled = [cell for cell in cells if cell.strip()]
        here = Break(line, quoted(", ".join(filled)), opens_table=False)
        if _is_header(scan.table, cells):
            return [titles[-1]._replace(opens_table=True) if titles else here]
        names_times = fold(cells[time]) == fold(scan.table.names[time]) != "" or unit_named(cells[time])
        if names_times and len(filled) > 1 and not any(is_total(cell) or shape_of(cell) for cell in filled):
            return [(titles[-1] if titles else here)._replace(opens_table=True)]
        text = fold(filled[0])
        heads = len(filled) == 1 or cells[time].strip()
        if heads and not (text in scan.table.titles or _PAGE.search(text) or is_total(text)):
            titles.append(here)
    return titles[-1:]
