"""The rows that a study asks for with `where`, and an account of those that are left out."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from identiflow.data import limits
from identiflow.data.cells import comparable, quoted
from identiflow.data.dates import date_readings
from identiflow.data.numbers import readings
from identiflow.data.scan import CodedColumn, RowKind, Scan
from identiflow.data.source import Source
from identiflow.data.table import Table
from identiflow.data.times import shape_of
from identiflow.errors import InputError, suggest
from identiflow.prose import counted, listed

CONTEXT = 20_000  # distinct cells of a column that are looked at to settle a doubt or to suggest a name


@dataclass(frozen=True)
class Selection:
    """The rows of data that meet `where`, as indices into a scan, in the order of the file."""

    scan: Scan
    rows: NDArray[np.intp]
    totals: NDArray[np.intp]  # the rows of totals that meet `where`
    notes: list[str]
    warnings: list[str]

    def other_labels(self) -> list[str]:
        """Time labels that only the other rows have."""
        others = ~self.scan.labels.marks(self.scan.labels.codes[self.rows])
        return [self.scan.labels.cells[code] for code in np.flatnonzero(others)[:CONTEXT]]


def select(scan: Scan, source: Source) -> Selection:
    """Applies `where`, and sets aside totals, remarks and rows whose time is not known."""
    columns = {name: scan.table.find(name, "where") for name in source.where}
    masks = {name: _meeting(scan, column, source.wanted(name)) for name, column in columns.items()}
    meeting = np.logical_and.reduce([np.ones(len(scan.lines), bool), *masks.values()])
    rows = np.flatnonzero(meeting & (scan.kinds == RowKind.DATA))
    if len(rows) > limits.ROWS:
        raise InputError(f"more than {limits.ROWS:,} rows are selected", hint="Narrow `where`.")
    labels = np.unique(scan.labels.codes[rows])
    unknown = scan.labels.marks(_codes_for_no_time(scan.labels, labels, source))[scan.labels.codes] & meeting
    rows = rows[~unknown[rows]]
    undated = unknown | (meeting & (scan.kinds == RowKind.UNDATED))
    skipped = meeting & ~unknown & ((scan.kinds == RowKind.TOTAL) | (scan.kinds == RowKind.REMARK))
    _refuse_swapped(scan, np.flatnonzero(meeting)[:200])
    if not len(rows):
        raise _nothing_selected(scan, meeting)
    notes, warnings = _left_out(scan, skipped, undated, rows[-1])
    notes.insert(0, _described(scan, source))
    for name, column in columns.items():
        rest = np.logical_and.reduce(
            [scan.kinds == RowKind.DATA, *(m for n, m in masks.items() if n != name)]
        )
        for sentence, suspect in _near_misses(scan, column, rows, rest & ~masks[name]):
            (warnings if suspect else notes).append(sentence)
    return Selection(scan, rows, np.flatnonzero(meeting & (scan.kinds == RowKind.TOTAL)), notes, warnings)


def _left_out(scan: Scan, skipped: NDArray, undated: NDArray, last: int) -> tuple[list[str], list[str]]:
    """Notes and warnings on the rows of two masks. Footnotes under the `last` row of data are no loss."""
    notes: list[str] = []
    warnings: list[str] = []
    if skipped.any() and not scan.table.wide:
        below = np.flatnonzero(skipped[last:]) + last
        values = [] if scan.value_column is None else scan.columns[scan.value_column].at(below)
        lost = skipped[:last].sum() + sum(map(bool, values))
        account = warnings if lost > limits.FEW_ROWS else notes
        account.append(f"Skipped as totals or remarks: {_lines(scan.lines[skipped])}.")
    if undated.any():
        lines = _lines(scan.lines[undated])
        warnings.append(f"{counted(int(undated.sum()), 'row')} without a time left out: {lines}.")
    return notes, warnings


def _meeting(scan: Scan, column: int, wanted: Collection[object]) -> NDArray[np.bool_]:
    coded = scan.columns[column]
    keys, present = set(map(comparable, wanted)), set(coded.comparables)
    for cell in wanted:
        if present and comparable(cell) not in present:
            raise InputError(
                f"no row has {quoted(cell)} in {scan.table.label(column)}",
                key="where",
                hint=suggest(cell, islice(filter(None, coded.cells), CONTEXT)),
            )
    return np.array([key in keys for key in coded.comparables], bool)[coded.codes]


def _codes_for_no_time(column: CodedColumn, labels: NDArray, source: Source) -> list[int]:
    """The labels that `missing` names. With `missing: [99]` for values, day 99 is still a day."""
    codes = set(map(comparable, source.missing))
    named = [label for label in labels.tolist() if codes and comparable(column.cells[label]) in codes]
    if not named:
        return []
    numbers = {
        label: found["."] for label in labels.tolist() if "." in (found := readings(column.cells[label]))
    }
    others = sorted(number for label, number in numbers.items() if label not in named)
    if len(others) < 2:
        return named
    step = np.diff(others).max()
    return [
        label for label in named if not others[0] - step <= numbers.get(label, np.inf) <= others[-1] + step
    ]


def _refuse_swapped(scan: Scan, rows: NDArray) -> None:
    def dated(cells: list[str]) -> bool:
        return 2 * sum(bool(date_readings(c)) or shape_of(c) == "part" for c in cells) > len(cells)

    if scan.value_column is None or len(scan.time_columns) > 1:
        return
    values, labels = scan.columns[scan.value_column].at(rows), scan.labels.at(rows)
    if dated(values) and not dated(labels):
        time, value = scan.table.key(scan.time_columns[0]), scan.table.key(scan.value_column)
        raise InputError(
            f"the time and value columns seem to be swapped: {scan.table.label(scan.value_column)} holds "
            f"times such as {quoted(values[0])}",
            line=int(scan.lines[rows[0]]),
            hint=f"Use `time: {value!r}` and `value: {time!r}`.",
        )


def _nothing_selected(scan: Scan, meeting: NDArray[np.bool_]) -> InputError:
    if meeting.any():
        columns = listed([scan.table.label(column) for column in scan.time_columns], 5)
        return InputError(f"no row has a time in {columns}", hint="Check `time` and `value`.")
    if len(meeting):
        return InputError("no row meets all the conditions at once", key="where", hint="Drop one of them.")
    return InputError("there are no rows under the header", hint="Check that the file was saved whole.")


def _near_misses(scan: Scan, column: int, kept: NDArray, dropped: NDArray) -> list[tuple[str, bool]]:
    """A sentence for each dropped label that is spelled nearly like a kept one, and whether it seems a slip.

    Niger and Nigeria have rows at the same times, but a misspelled label fills the gaps of the right one.
    `kept` holds the indices of rows, and `dropped` is a mask.
    """
    coded, times, found = scan.columns[column], scan.labels.codes, []
    codes = np.flatnonzero(coded.marks(coded.codes[dropped]))[:CONTEXT].tolist()
    others = {coded.comparables[code]: code for code in codes}
    for wanted in dict.fromkeys(map(comparable, coded.distinct(kept)[:20])):
        for other in _spelled_like(wanted, list(others)):
            rows = np.flatnonzero(dropped & (coded.codes == others.pop(other)))
            sentence = (
                f"`where` leaves out {quoted(coded.at(rows[:1])[0])} in {scan.table.label(column)} "
                f"({_lines(scan.lines[rows])}), which is spelled nearly like what it keeps."
            )
            found.append(
                (sentence, np.isin(times[rows], times[kept]).mean() < 0.5 or 2 * len(rows) < len(kept))
            )
    return found


def _spelled_like(wanted: str, others: list[str]) -> list[str]:
    """Up to three labels that differ from `wanted` by a slip, by punctuation, or by something added to it."""
    letters, numbers = re.sub(r"[\W_]", "", wanted), re.findall(r"\d+", wanted)
    near = get_close_matches(wanted, [o for o in others if re.findall(r"\d+", o) == numbers], 3, 0.8)
    if len(letters) > 3 and not numbers:  # site 1 is not nearly site 12
        near += [other for other in others if letters in re.sub(r"[\W_]", "", other)]
    return list(dict.fromkeys(near))[:3]


def _described(scan: Scan, source: Source) -> str:
    note = f"Times come from {listed([scan.table.label(column) for column in scan.time_columns], 5)}"
    if scan.value_column is not None:
        note += f" and values from {scan.table.label(scan.value_column)}"
    note = "Values come from the cells under those headers" if scan.table.wide else note
    conditions = [f"{name} is {' or '.join(map(str, source.wanted(name)))}" for name in source.where]
    return f"{note}, where {listed(conditions, 5)}." if conditions else f"{note}."


def _lines(lines: NDArray) -> str:
    distinct = np.unique(lines).tolist()
    return f"line{'s' * (len(distinct) > 1)} {listed([str(line) for line in distinct], 5)}"


def check_one_table(scan: Scan, lines: NDArray) -> list[str]:
    """Refuses rows that come from two tables, and returns a warning if headings stand between them."""
    first, last = lines.min(), lines.max()
    between = [each for each in scan.breaks if first < each.line < last]
    for each in between:
        if each.opens_table:
            raise InputError(
                f"a second table, {each.text}, begins here",
                line=each.line,
                hint="Keep one table with `window`, or save it in a file of its own. If the rows below "
                "continue those above, delete the heading.",
            )
    headings = listed([f"{each.text} on line {each.line}" for each in between], 3)
    return [f"The rows are read as one series, although {headings} may begin another."] if between else []


def cells_that_vary(scan: Scan, lines: Collection[int]) -> dict[int, list[str]]:
    """The other columns in which these lines differ, with their distinct cells; the plainest first."""
    seen: dict[int, dict[str, None]] = defaultdict(dict)
    last = max(lines)
    for line, cells in scan.table.rows():
        if line > last:
            break
        if line in lines:
            for column, cell in enumerate(cells[: len(scan.table.names)]):
                seen[column][cell.strip()] = None
    used = (*scan.time_columns, scan.value_column)
    varying = {column: list(cells) for column, cells in seen.items() if len(cells) > 1 and column not in used}
    return dict(sorted(varying.items(), key=lambda item: (all(map(shape_of, item[1])), len(item[1]))))


def describe_varying(table: Table, varying: dict[int, list[str]]) -> str:
    """The columns from `cells_that_vary`, each with a few of its cells, for a message."""
    parts = [
        f"{table.label(c)} ({listed([quoted(cell) for cell in cells], 3)})" for c, cells in varying.items()
    ]
    return listed(parts, 4)
