"""From a file to one checked series, with an account of how it was read."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from identiflow.data import limits
from identiflow.data.cells import counted, fold, is_missing, listing, unit_named
from identiflow.data.counts import Series, settle_falls
from identiflow.data.duplicates import refuse_duplicates, sum_duplicates
from identiflow.data.formats import blaming, read_table
from identiflow.data.numbers import parse_numbers, readings
from identiflow.data.periods import Period, commonest_spacing, ends_month, given_period, period_starts, show
from identiflow.data.selection import Selection, cells_that_vary, describe_varying, select
from identiflow.data.source import Source
from identiflow.data.table import Table
from identiflow.data.times import Times, parse_times, span_of
from identiflow.errors import InputError

__all__ = ["Series", "read_series"]

_LABELLED_PERIODS = {"week": Period(7, "day"), "month": Period(1, "month"), "year": Period(12, "month")}


def read_series(
    path: Path,
    source: Source,
    time_unit: str = "day",
    *,
    holds: Literal["counts", "levels", "measurements"] = "counts",
) -> Series:
    """The series that `source` describes. `time_unit` is the model's, in which `period` may be given.

    `holds` says what the values are: counts of events, levels such as a prevalence, or measurements such as
    a temperature, which alone may be negative.
    """
    if holds != "counts":  # a level may well keep rising, so it is not asked whether it is a running total
        source = source.model_copy(update={"counts": "new"})
    with blaming(path):
        table = read_table(path, source)
        found = select(table, source)
        names = [table.names[column] for column in found.time_columns]
        times = parse_times(found.labels, found.lines, names, source, found.other_labels, table.delimiter)
        series = _assemble(table, found, times, source, source.time_unit or time_unit)
        snapshots = holds != "counts" or source.counts != "new"
        guessed = source.period is None and times.kind in ("date", "number") and not source.line_list
        if snapshots and guessed and not series.period.is_kept_by(series.times):
            period = Period(1, "day") if series.dated else series.period
            series = replace(series, period=period, periodic=False)
        if np.isnan(series.values).all():
            raise InputError("every selected value is missing", hint="Check `value`, `where` and `window`.")
        series = series if holds == "measurements" else settle_falls(series, source)
        series = _check_spacing(series, table, found, source)
        series = _fill_absent(series) if source.absent == "zero" or source.line_list else series
    return replace(
        series,
        time_unit=None if series.dated else source.time_unit,
        time_named=None if series.dated or source.time_unit else unit_named(names[0]),
        notes=(
            *table.notes,
            *_selection_notes(table, found, source),
            *times.notes,
            *series.notes,
            *_extent_notes(series),
        ),
        warnings=(*_undated_warnings(found), *times.warnings, *series.warnings),
    )


def _assemble(table: Table, found: Selection, times: Times, source: Source, time_unit: str) -> Series:
    """Cuts the window, reads the values, and leaves one row for each time."""
    dated = times.kind != "number"
    if source.counts == "year_to_date" and not dated:
        raise InputError("year-to-date totals need dated rows", hint="Give `time: [year, week]` or dates.")
    order = np.argsort(times.values, kind="stable")
    first, last = _window(times.values[order], times, source)
    rows, notes = order[first:last], []
    warnings: list[str] = []
    stamps, lines = times.values[rows], np.asarray(found.lines)[rows]
    if len(rows) > 1 and (np.diff(rows) < 0).all():
        notes.append("The rows are newest first.")
    period = _LABELLED_PERIODS.get(times.kind)
    if source.period is not None:
        period = given_period(source.period, dated, time_unit)
    if source.line_list:
        period = period or given_period(1 if not dated else "day", dated, time_unit)
        stamps, values, warnings = _count_cases(stamps, period, times, source)
        notes.append(f"Each of the {len(rows):,} rows is one case; a period without any counts as 0.")
        lines = np.zeros(len(stamps), np.int64)
    else:
        values, number_notes = _values(table, found, rows, source)
        notes += number_notes
        if source.duplicates == "sum":
            stamps, values, lines, warnings = sum_duplicates(table, stamps, values, lines)
            notes.append(f"{counted(len(rows), 'row')} were summed by time.")
        refuse_duplicates(table, found, stamps, lines)
    _check_length(len(stamps))
    period = period or commonest_spacing(stamps)
    by_date = times.kind == "date" and not source.line_list
    series = Series(stamps, values, lines, period, source.counts, source.dated_by if by_date else "start")
    if source.counts != "new" and first:
        earlier = order[:first][times.values[order[:first]] == times.values[order[first - 1]]]
        adjacent = period.steps(times.values[order[first - 1 : first + 1]])[0] == 1
        cells = [found.values[row] for row in earlier]
        if adjacent and len(earlier) == (times.values == stamps[0]).sum() and all(map(readings, cells)):
            totals = _values(table, found, np.concatenate([earlier, rows]), source)[0][: len(earlier)]
            series = replace(series, total_before=float(totals.sum()))
    return replace(
        series, weeks=times.weeks, opens_file=first == 0, notes=tuple(notes), warnings=tuple(warnings)
    )


def _window(ordered: NDArray, times: Times, source: Source) -> tuple[int, int]:
    start, end = source.window or (None, None)
    try:
        first = 0 if start is None else int(np.searchsorted(ordered, span_of(start, times)[0]))
        last = len(ordered) if end is None else int(np.searchsorted(ordered, span_of(end, times)[1], "right"))
    except InputError as error:
        error.key = "window"
        raise
    if first >= last:
        raise InputError(
            "no row lies within it",
            key="window",
            hint=f"The rows run from {show(ordered[0])} to {show(ordered[-1])}.",
        )
    return first, last


def _values(table: Table, found: Selection, rows: NDArray, source: Source) -> tuple[NDArray, list[str]]:
    codes = {fold(code) for code in source.missing}
    numeric_codes = [code for code in source.missing if not isinstance(code, str)]
    lines = {found.values[row]: found.lines[row] for row in np.sort(rows)[::-1].tolist()}
    present = {
        text: line
        for text, line in sorted(lines.items(), key=lambda item: item[1])
        if not is_missing(text) and fold(text) not in codes
    }
    context = [
        {*found.values, *found.other_values},
        (cell for cells in table.sample() for cell in cells),
    ]
    numbers, notes = parse_numbers(
        present, decimal=source.decimal, delimiter=table.delimiter, context=context
    )
    values = np.array([numbers.get(found.values[row], np.nan) for row in rows.tolist()])
    return np.where(np.isin(values, numeric_codes), np.nan, values), notes


def _count_cases(
    stamps: NDArray, period: Period, times: Times, source: Source
) -> tuple[NDArray, NDArray, list[str]]:
    warnings = []
    if period.unit is None:
        starts = period.length * np.ceil(np.round(stamps / period.length, 9))
    else:
        starts = period_starts(stamps, period, times.weeks if times.kind == "week" else source.weeks or "iso")
        if times.kind == "date" and period != Period(1, "day"):
            warnings.append(
                f"Cases run from {stamps[0]} to {stamps[-1]} and are counted in periods from {starts[0]}: "
                "check that the first and the last were observed in full."
            )
    distinct, counts = np.unique(starts, return_counts=True)
    return distinct, counts.astype(float), warnings


def _check_length(length: float) -> None:
    if length > limits.TIMES:
        raise InputError(
            f"the series has {length:,.0f} times, and the limit is {limits.TIMES:,}",
            hint="Narrow the `window`, or count over a longer `period`.",
        )


def _fill_absent(series: Series) -> Series:
    steps = series.period.steps(series.times)
    if series.counts != "new" or (steps % 1).any():
        raise InputError(
            "only new counts at whole periods apart can be filled with zeros", key="absent", hint="Remove it."
        )
    _check_length(steps.sum() + 1)
    places = np.concatenate([[0], np.cumsum(steps)]).astype(int)
    times = series.period.shift(series.times[:1], np.arange(places[-1] + 1))
    values, lines = np.zeros(len(times)), np.zeros(len(times), np.int64)
    times[places], values[places], lines[places] = series.times, series.values, series.lines
    filled = len(times) - len(places)
    notes = [f"{counted(filled, 'period')} without a row counted as 0."] if filled else []
    return replace(series, times=times, values=values, lines=lines, notes=(*series.notes, *notes))


def _check_spacing(series: Series, table: Table, found: Selection, source: Source) -> Series:
    """Names gaps, and rows that are out of step, as when weekly and monthly rows share a column."""
    steps, warnings, irregular = series.period.steps(series.times), [], None
    uneven = (steps % 1 != 0) & series.periodic
    misfits = (steps < 1) | (uneven & np.append(uneven[1:], False) & (source.period is None))
    if uneven.any():
        row = int((misfits if misfits.any() else uneven).argmax())
        problem = (
            f"the period is {series.period}, but {show(series.times[row])} (line {series.lines[row]}) is "
            f"followed by {show(series.times[row + 1])}"
        )
        varying = cells_that_vary(table, found, set(series.lines.tolist()))
        if kinds := {column: cells for column, cells in varying.items() if len(cells) <= len(steps) / 4}:
            problem += f"; the rows differ in {describe_varying(table, kinds)}"
        warnings.append(f"T{problem[1:]}.")
        irregular = problem if misfits.any() else None
    gaps = np.flatnonzero((steps > 1) & ~uneven)
    if (
        len(gaps)
        and series.periodic
        and series.counts == "new"
        and source.absent == "missing"
        and not source.line_list
    ):
        absent = counted(int((steps[gaps] - 1).sum()), "period")
        after = listing([show(series.times[row]) for row in gaps])
        warnings.append(
            f"The file has no row for {absent} (after {after}): missing, not zero (see `absent`)."
        )
    blank = np.isnan(series.values)
    if blank.any():
        warnings.append(f"There is no value at {listing([show(time) for time in series.times[blank]])}.")
    if "counts" not in source.model_fields_set and series.looks_cumulative and not source.line_list:
        warnings.append("The values hardly ever fall. If they are running totals, add `counts: cumulative`.")
    if series.dated and series.period != Period(1, "day") and "dated_by" not in source.model_fields_set:
        column = table.names[found.time_columns[0]]
        if ends_month(series.times).all() or re.search(r"(\b|_)(end(ing|ed)?|fin|fim)(\b|_)", fold(column)):
            warnings.append(
                "The dates seem to be the last days of their periods. If so, add `dated_by: end`."
            )
    return replace(series, irregular=irregular, warnings=(*series.warnings, *warnings))


def _selection_notes(table: Table, found: Selection, source: Source) -> list[str]:
    note = f"Times come from {listing([table.label(column) for column in found.time_columns])}"
    if found.value_column is not None:
        note += f" and values from {table.label(found.value_column)}"
    if source.where:
        note += ", where " + listing(
            [
                f"{column} is {' or '.join(map(str, wanted)) if isinstance(wanted, tuple) else wanted}"
                for column, wanted in source.where.items()
            ]
        )
    notes = [note + "."]
    if found.skipped:
        notes.append(f"Skipped as totals or remarks: {_lines(found.skipped)}.")
    return notes


def _lines(lines: list[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {listing([str(line) for line in lines])}"


def _undated_warnings(found: Selection) -> list[str]:
    if not found.undated:
        return []
    return [f"{counted(len(found.undated), 'row')} without a time left out: {_lines(found.undated)}."]


def _extent_notes(series: Series) -> tuple[str, ...]:
    known = series.values[~np.isnan(series.values)]
    size = (
        f"they add up to {known.sum():,.10g}" if series.counts == "new" else f"the last is {known[-1]:,.10g}"
    )
    extent = f"from {show(series.times[0])} to {show(series.times[-1])}"
    period = f"The period is {series.period}"
    if not series.periodic:
        period = "The rows keep no regular period"
        period += ", so each stands at the end of its own day" if series.dated else ""
    elif series.dated and series.period != Period(1, "day"):
        period += f", and a row's date is its {'first' if series.dated_by == 'start' else 'last'} day"
    return (
        f"There {'is' if len(known) == 1 else 'are'} {counted(len(known), 'value')} {extent}; {size}.",
        period + ".",
    )
