"""The numbers in the selected cells, and what looks wrong with them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import comparable, is_missing, quoted
from identiflow.data.counts import Series
from identiflow.data.numbers import parse_numbers
from identiflow.data.periods import show
from identiflow.data.scan import CodedColumn, RowKind
from identiflow.data.selection import CONTEXT, Selection
from identiflow.data.source import Source

_NUMBER = r"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?"


def read_values(found: Selection, rows: NDArray, source: Source) -> tuple[NDArray[np.float64], list[str]]:
    """The value of each of these rows of the scan, with NaN where it is missing, and notes."""
    scan = found.scan
    assert scan.value_column is not None  # a line list has no values to read
    column, ordered = scan.columns[scan.value_column], np.sort(rows)
    codes, first = np.unique(column.codes[ordered], return_index=True)
    coded = dict.fromkeys(map(comparable, source.missing), np.nan)
    coded |= dict.fromkeys(map(comparable, source.zero), 0.0)
    present = {
        text: int(line)
        for line, code in sorted(zip(scan.lines[ordered[first]], codes, strict=True))
        if not is_missing(text := column.cells[code]) and not (coded and comparable(text) in coded)
    }
    numbers, notes = parse_numbers(
        present,
        decimal=source.decimal,
        delimiter=scan.table.delimiter,
        context=[column.cells[:CONTEXT], _sampled_cells(found)],
        sums=_stated_sums(found, column),
    )
    values = np.full(len(column), np.nan)
    for code in codes.tolist():
        text = column.cells[code]
        values[code] = numbers[text] if text in numbers else coded.get(comparable(text), np.nan)
    # A number may be spelled in other ways than the study spells it: -999.0, or -9.99e2.
    for spellings, meaning in ((source.missing, np.nan), (source.zero, 0)):
        values[np.isin(values, [float(code) for code in spellings if re.fullmatch(_NUMBER, str(code))])] = (
            meaning
        )
    return values[column.codes[rows]], notes


def _sampled_cells(found: Selection) -> Iterator[str]:
    for cells in found.scan.table.sample():
        yield from cells


def _stated_sums(found: Selection, column: CodedColumn) -> Iterator[tuple[str, Mapping[str, int]]]:
    """The file's last row of totals with the cells that it may add up: the selected ones, or all."""
    everything = (np.flatnonzero(found.scan.kinds == kind) for kind in (RowKind.TOTAL, RowKind.DATA))
    for totals, parts in ((found.totals, found.rows), everything):
        for total in column.at(totals[-1:]):
            yield total, Counter(column.at(parts))


def dash_hint(found: Selection, rows: NDArray, source: Source) -> list[str]:
    """Asks about dashes, which are read as missing although some publishers mean 0 by them."""
    scan, settled = found.scan, {*source.zero, *source.missing}
    cells = [] if scan.value_column is None else scan.columns[scan.value_column].distinct(rows)
    dashes = [cell for cell in cells if re.fullmatch("[-–—]+", cell) and cell not in settled]
    return [f"If {quoted(dash)} means 0, add `zero: [{quoted(dash)}]`." for dash in dashes[:1]]


def doubts_about_counts(series: Series, source: Source) -> list[str]:
    """Warnings about values that are unlikely to be counts of the kind that the study says."""
    doubts = []
    if "counts" not in source.model_fields_set and series.looks_cumulative and not source.line_list:
        doubts.append("The values hardly ever fall. If they are running totals, add `counts: cumulative`.")
    fractions = np.flatnonzero(series.values % 1 > 0)
    if 0 < len(fractions) <= ((series.values % 1 == 0) & (series.values != 0)).sum():
        row = fractions[0]
        doubts.append(
            f"Among whole counts there are fractions, such as {show(series.values[row])} on line "
            f"{series.lines[row]}. Are they estimates, or was a thousands mark taken for a decimal one?"
        )
    return doubts


def doubts_about_measurements(series: Series) -> list[str]:
    """A measurement may be negative, so nothing else would stop a code such as -999."""
    codes = [
        value
        for value in map(show, np.unique(series.values))
        if re.fullmatch(r"-?9{3,}(\.9+)?|-99(\.9+)?", value)
    ]
    return [f"If {code} means 'not measured', add `missing: [{code}]`." for code in codes[:1]]
