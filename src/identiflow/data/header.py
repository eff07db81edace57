"""Where on the page the header is, among titles and comments."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from identiflow.data.cells import fold
from identiflow.data.source import Source
from identiflow.data.table import SAMPLE_ROWS, Row, Table, names_wanted
from identiflow.data.times import shape_of
from identiflow.data.wide import is_wide, time_headers
from identiflow.errors import InputError

_NO_VALUE = re.compile(r"[-–—.]{1,3}|NA|NaN")


def locate_table(
    rows: Callable[[], Iterator[Row]],
    source: Source,
    notes: list[str],
    delimiter: str | None = None,
    comments: Sequence[Row] = (),
    row_names: bool = False,
) -> Table:
    """The table in these rows, with `notes` extended by where it was found.

    A header may stand in one of the `comments`. `row_names` says whether R may have written the file, and
    so left the first column without a name.
    """
    sample = list(
        islice(((line, cells) for line, cells in rows() if any(map(str.strip, cells))), SAMPLE_ROWS)
    )
    sample = sample[: rows_above_footnotes([cells for _, cells in sample])]
    if not sample:
        raise InputError("there are no rows", hint="Check that the file was saved or downloaded whole.")
    header = (
        _named_header([*sample, *comments], names_wanted(source))
        or _header_of_times(sample, source)
        or _header_above_data(sample, comments)
    )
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

    titles = {fold(cell) for line, cells in sample if line < top for cell in cells}
    return Table(names or [""] * width, below, notes, delimiter, titles)


def rows_above_footnotes(rows: list[list[str]]) -> int:
    """How many rows there are down to the last with a number or a time; all, if none has one."""
    numbered = (count for count in range(len(rows), 0, -1) if any(map(_is_datum, rows[count - 1])))
    return next(numbered, len(rows))


def _named_header(rows: list[Row], wanted: set[str]) -> Row | None:
    if not wanted:
        return None
    holders = [row for row in rows if wanted <= set(map(fold, row[1]))]
    # A title such as "Cases by date" holds the names too, once it is split at its spaces.
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    return min(holders, key=lambda row: (abs(len(row[1]) - width), row[0]), default=None)


def _header_of_times(sample: list[Row], source: Source) -> Row | None:
    """The header of a table with a column for each time. Unasked, it takes several dates to show one."""
    if is_wide(source, [cell for _, cells in sample for cell in cells]):
        timed = next((columns for _, cells in sample if len(columns := time_headers(cells)) > 1), [])
        # Where the headers are no times, the first row of numbers must not pass for them.
        full = (
            row for row in sample if timed and set(timed) <= {i for i, c in enumerate(row[1]) if c.strip()}
        )
        return next(full, None)

    def dated(cells: list[str]) -> bool:
        return sum(shape_of(cell) in ("date", "part") for cell in cells[:50]) > 2

    rows = [row for row in sample[:20] if dated(row[1])]
    return rows[0] if len(rows) == 1 and rows[0] != sample[-1] and not shape_of(rows[0][1][0]) else None


def _first_data_row(sample: list[Row]) -> int:
    """The first row with a number, a time or a dash in the first column that is mostly of those."""
    width = Counter(len(cells) for _, cells in sample).most_common(1)[0][0]
    for column in range(width):
        filled = [len(cells) > column and _is_datum(cells[column]) for _, cells in sample]
        if 2 * sum(filled) >= len(sample):
            for index, (_, cells) in enumerate(sample):
                if filled[index] and _filled(cells) >= min(width, 2):
                    return index
    return min(1, len(sample) - 1)


def _is_datum(cell: str) -> bool:
    return bool(shape_of(cell) or _NO_VALUE.fullmatch(cell.strip()))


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
