"""A file as rows of text under a header, wherever on the page the header is."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from identiflow.data.cells import fold, listing, quoted
from identiflow.data.source import Column, Source
from identiflow.data.times import shape_of
from identiflow.errors import InputError, suggest

Row = tuple[int, list[str]]  # line number and cells
SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Table:
    """Rows are read afresh on each call, so a large file is never held in memory."""

    names: list[str]  # "" where a column has none
    rows: Callable[[], Iterator[Row]]
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None

    def sample(self) -> list[list[str]]:
        return [cells for _, cells in islice(self.rows(), SAMPLE_ROWS)]

    def label(self, index: int) -> str:
        return quoted(self.names[index]) if self.names[index] else f"column {index + 1}"

    def find(self, column: Column, key: str) -> int:
        """The index of a column given by name, or by position from 1."""
        name = str(column)
        if isinstance(column, int) and 1 <= column <= len(self.names):
            return column - 1
        exact = [index for index, other in enumerate(self.names) if other == name]
        found = exact or [index for index, other in enumerate(self.names) if fold(other) == fold(name)]
        if len(found) == 1:
            return found[0]
        if found:
            positions = listing([str(index + 1) for index in found])
            raise InputError(
                f"columns {positions} are all called {quoted(name)}",
                key=key,
                hint="Give the position instead.",
            )
        if name.isdecimal() and len(name) < 7 and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        if any(self.names) and not name.isdecimal():
            hint = suggest(name, filter(None, self.names), most=30)
        else:
            why = "" if any(self.names) else ": there is no header"
            hint = f"Give a position from 1 to {len(self.names)}{why}."
        raise InputError(f"there is no column {quoted(name)}", key=key, hint=hint)


def time_columns(source: Source) -> tuple[Column, ...]:
    return source.time if isinstance(source.time, tuple) else () if source.time is None else (source.time,)


def names_wanted(source: Source) -> set[str]:
    columns = (*time_columns(source), source.value, *source.where)
    return {fold(column) for column in columns if isinstance(column, str) and not column.isdecimal()}


def locate_table(
    rows: Callable[[], Iterator[Row]],
    source: Source,
    notes: list[str],
    delimiter: str | None = None,
    comments: Sequence[Row] = (),
    row_names: bool = False,
) -> Table:
    """Finds the header among titles and comments. `row_names`: whether R may have written the file."""
    sample = list(
        islice(((line, cells) for line, cells in rows() if any(map(str.strip, cells))), SAMPLE_ROWS)
    )
    if not sample:
        raise InputError("there are no rows", hint="Check that the file was saved or downloaded whole.")
    header = _named_header([*sample, *comments], names_wanted(source)) or _header_above_data(sample, comments)
    top, names = header or (0, [])
    names = [" ".join(name.split()) for name in names]
    body = [cells for line, cells in sample if line > top]
    if not header:
        first = _first_data_row(sample)
        # A row as wide as the data, just above them, is data with a slip: it must be refused, not skipped.
        while first and _filled(sample[first - 1][1]) == len(sample[first][1]):
            first -= 1
        top = sample[first][0] - 1
    width = Counter(map(len, body)).most_common(1)[0][0] if body else len(names)
    skip = 0
    if header and row_names and width == len(names) + 1 and any(cells[-1].strip() for cells in body):
        skip = int(all(cells[0].isdecimal() for cells in body))
        names = names if skip else ["", *names]
        notes = [*notes, "The first column holds R's row names" + (", and is not counted." if skip else ".")]
    if not header or top > 1:
        place = (
            f"The header is on line {top}."
            if header
            else f"There is no header: data start on line {top + 1}."
        )
        notes = [*notes, place]

    def below() -> Iterator[Row]:
        return ((line, cells[skip:] if skip else cells) for line, cells in rows() if line > top)

    return Table(names or [""] * width, below, notes, delimiter)


def _named_header(rows: list[Row], wanted: set[str]) -> Row | None:
    if not wanted:
        return None
    holders = [row for row in rows if wanted <= set(map(fold, row[1]))]
    # A title such as "Cases by date" holds the names too, once it is split at its spaces.
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    return min(holders, key=lambda row: (abs(len(row[1]) - width), row[0]), default=None)


def _first_data_row(sample: list[Row]) -> int:
    """The first row with a number or time in the first column that is mostly of those."""
    width = Counter(len(cells) for _, cells in sample).most_common(1)[0][0]
    for column in range(width):
        filled = [len(cells) > column and bool(shape_of(cells[column])) for _, cells in sample]
        if 2 * sum(filled) >= len(sample):
            for index, (_, cells) in enumerate(sample):
                if filled[index] and _filled(cells) >= min(width, 2):
                    return index
    return min(1, len(sample) - 1)


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _may_be_header(cells: list[str]) -> bool:
    """Years may name columns, as may the 0, 1, … of pandas; other numbers mark a row of data with a slip."""
    numbers = [cell.strip() for cell in cells if shape_of(cell)]
    years = all(re.fullmatch(r"(19|20)\d\d", number) for number in numbers)
    return not shape_of(cells[0]) and (years or numbers == [str(n) for n in range(len(cells) - 1)] != ["0"])


def _header_above_data(sample: list[Row], comments: Sequence[Row]) -> Row | None:
    first = _first_data_row(sample)
    line, cells = sample[first]
    above = [
        row for row in sample[:first] if _filled(row[1]) >= min(len(cells), 2) and _may_be_header(row[1])
    ]
    if above:
        return min(reversed(above), key=lambda row: abs(_filled(row[1]) - len(cells)))
    if first == 0 and not any(map(shape_of, cells)):
        return sample[0]
    return next((row for row in reversed(comments) if row[0] < line and len(row[1]) == len(cells)), None)
