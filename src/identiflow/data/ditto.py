"""Blank cells that mean "as above": merged cells, and labels or years that are written once."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from identiflow.data.cells import comparable, is_total, quoted
from identiflow.data.numbers import readings
from identiflow.data.source import Source
from identiflow.data.table import Row, Table
from identiflow.errors import InputError
from identiflow.prose import listed

SAMPLE = 5_000  # rows in which the pattern is looked for


def unmerged(table: Table, values: Collection[int]) -> Table:
    """Repeats each merged cell in all its rows, except in the columns of `values`: a count happened once."""
    last_lines = {(each.first, each.column): each.last for each in table.merged if each.column not in values}
    columns = {column for _, column in last_lines}

    def rows() -> Iterator[Row]:
        held: dict[int, tuple[str, int]] = {}
        for line, cells in table.rows():
            for column in (column for column in columns if column < len(cells)):
                if last := last_lines.get((line, column)):
                    held[column] = cells[column], last
                elif column in held and line <= held[column][1]:
                    cells[column] = held[column][0]
            yield line, cells

    note = "A merged cell holds for each of its rows."
    return replace(table, rows=rows, merged=(), notes=[*table.notes, note]) if columns else table


def filled_down(table: Table, source: Source, times: Sequence[int]) -> Table:
    """Fills the blanks of the columns in `fill_down` or, without that key, of those that leave no doubt.

    A blank may also be a category of its own, such as the whole country in a column of provinces, or a time
    that is not known. Where a column could be either, the user is asked.
    """
    if source.fill_down is None:
        columns = _evident_columns(table, source, times)
    else:
        columns = sorted({table.find(column, "fill_down") for column in source.fill_down})
    if not columns:
        return table
    note = f"A blank in {listed([table.label(column) for column in columns], 5)} repeats the cell above it."
    rows = _filling(table.rows, columns, [column for column in times if column not in columns])
    return replace(table, rows=rows, notes=[*table.notes, note])


def written_once(sample: list[list[str]], column: int) -> list[str]:
    """The labels of a column in which most head a run of blanks, in order; empty for any other column.

    If blanks stand above the first label, the list starts with a blank.
    """
    cells = [row[column].strip() for row in sample]
    if all(cells):
        return []
    cells = [
        cell
        for cell, row in zip(cells, sample, strict=True)
        if any(map(readings, row)) and not is_total(cell)
    ]
    labels = [cell for cell in cells if cell]
    heading = sum(bool(above and not below) for above, below in pairwise(cells))
    if 2 * heading <= len(labels) or any(above and above == below for above, below in pairwise(cells)):
        return []
    return labels if cells[0] else ["", *labels]


def _evident_columns(table: Table, source: Source, times: Sequence[int]) -> list[int]:
    labelling = [
        table.find(column, "where")
        for column in source.where
        if "" not in map(comparable, source.wanted(column))
    ]
    if source.line_list:  # there, a blank is something that was not recorded
        return []
    sample, evident, doubtful = table.sample(SAMPLE), [], []
    for column in sorted({*times, *labelling}):
        if not (labels := written_once(sample, column)):
            continue
        if column in times:
            plain = len(times) > 1 and all(re.fullmatch(r"\d{4}(\.0)?", label) for label in labels)
        else:  # without filling, `where` would keep a single row
            plain = len(set(labels)) == len(labels) and all(labels) and bool(times)
        evident.append(column)
        doubtful += [] if plain else [(column, labels[0] or labels[1])]
    for column, label in doubtful[:1]:
        keys = ", ".join(repr(table.key(each)) for each in evident)
        raise InputError(
            f"the blanks below {quoted(label)} in {table.label(column)} may stand for it, or for nothing",
            hint=f"If a blank repeats the cell above, add `fill_down: [{keys}]`; if not, `fill_down: []`.",
        )
    return evident


def _filling(
    rows: Callable[[], Iterator[Row]], columns: list[int], other_times: list[int]
) -> Callable[[], Iterator[Row]]:
    def filled() -> Iterator[Row]:
        held = dict.fromkeys(columns, "")
        for line, cells in rows():
            cells = cells + [""] * (max([*columns, *other_times]) + 1 - len(cells))
            # Totals and footnotes have no time, and neither give nor take a label.
            if any(cells[column].strip() for column in other_times or range(len(cells))):
                for place, column in enumerate(columns):
                    if cells[column].strip() and cells[column] != held[column]:
                        held |= dict.fromkeys(columns[place:], "") | {column: cells[column]}
                    cells[column] = held[column]
            elif sum(bool(cell.strip()) for cell in cells) == 1:  # a label on a line of its own
                held |= {column: cells[column] for column in columns if cells[column].strip()}
            yield line, cells

    return filled
