"""From a file to one checked series, with an account of how it was read.

Each stage answers one question: which table (`formats`, `header`), in what shape (`wide`, `ditto`), which
rows (`scan`, `selection`), at what times (`times`), with what values (`values`), which of them to add up
(`duplicates`, `totals`, `sums`), and whether they keep their period (`spacing`).
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from identiflow.data import limits
from identiflow.data.cells import unit_named
from identiflow.data.counts import Series, settle_falls
from identiflow.data.datafile import DataFile
from identiflow.data.duplicates import refuse_duplicates, sum_duplicates
from identiflow.data.formats import blaming
from identiflow.data.instants import utc_warnings
from identiflow.data.numbers import readings
from identiflow.data.periods import Period, commonest_spacing, given_period, show
from identiflow.data.scan import Scan
from identiflow.data.selection import Selection, check_one_table, select
from identiflow.data.source import Column, Source
from identiflow.data.spacing import check_spacing, count_cases, doubts_about_dating, fill_absent
from identiflow.data.sums import summed_by
from identiflow.data.times import Times, parse_times, span_of
from identiflow.data.values import dash_hint, doubts_about_counts, doubts_about_measurements, read_values
from identiflow.errors import InputError
from identiflow.prose import counted, listed

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["DataFile", "Series", "distinct_values", "read_series"]

Holds = Literal["counts", "levels", "measurements"]

_LABELLED_PERIODS = {"week": Period(7, "day"), "month": Period(1, "month"), "year": Period(12, "month")}


def read_series(
    file: "Path | pd.DataFrame | DataFile", source: Source, time_unit: str = "day", *, holds: Holds = "counts"
) -> Series:
    """The series that `source` describes. `time_unit` is the model's, in which `period` may be given.

    `holds` says what the values are: counts of events, levels such as a prevalence, or measurements such as
    a temperature, which alone may be negative. To read one file several times, pass the same `DataFile`.
    """
    file = file if isinstance(file, DataFile) else DataFile(file)
    with blaming(file.path):
        if holds != "counts" and source.counts != "new":
            raise InputError("these values are not counts", key="counts", hint="Remove it.")
        if source.duplicates == "replicates" and (holds != "levels" or source.absent == "zero"):
            hint = "Replicates are for a prevalence or for binomial samples, without `absent: zero`."
            raise InputError("these values cannot be replicates", key="duplicates", hint=hint)
        scan = file.scan(source)
        source = _with_stored_unit(source, scan)
        found = select(scan, source)
        times = _read_times(found, source, time_unit)
        series = _one_row_for_each_time(found, times, source, source.time_unit or time_unit, holds)
        series = _on_its_period(series, scan, source, source.time_unit or time_unit, holds)
    column = scan.table.names[scan.time_columns[0]]
    doubts = doubts_about_counts(series, source) if holds == "counts" else []
    doubts += doubts_about_measurements(series) if holds == "measurements" else []
    return replace(
        series,
        time_unit=None if series.dated else source.time_unit,
        time_named=None if series.dated or source.time_unit else unit_named(column),
        notes=(*scan.table.notes, *found.notes, *times.notes, *series.notes, *_extent_notes(series, holds)),
        warnings=(*_type_warnings(scan, source), *found.warnings, *times.warnings, *series.warnings, *doubts),
    )


def distinct_values(file: "Path | pd.DataFrame | DataFile", source: Source, column: Column) -> list[str]:
    """The distinct cells of a column in the rows of data that `where` keeps, in the order of the file.

    Cells that `where` cannot tell apart are given once. With a `DataFile`, the series of each can then be
    read, by adding it to `where`, without another pass over the file.
    """
    file = file if isinstance(file, DataFile) else DataFile(file)
    with blaming(file.path):
        scan = file.scan(source.model_copy(update={"where": {column: ()} | source.where}))
        coded = scan.columns[scan.table.find(column, "where")]
        codes = dict.fromkeys(coded.codes[select(scan, source).rows].tolist())
    spellings = {coded.comparables[code]: coded.cells[code] for code in reversed(codes)}
    return list(dict.fromkeys(spellings[coded.comparables[code]] for code in codes))


def _with_stored_unit(source: Source, scan: Scan) -> Source:
    """A column of durations brings its own unit."""
    caveat = scan.table.caveats.get(scan.time_columns[0])
    if caveat is None or caveat.time_unit is None:
        return source
    if source.time_unit not in (None, caveat.time_unit):
        raise InputError(
            f"the times are durations in {caveat.time_unit}s", key="time_unit", hint="Remove it."
        )
    return source.model_copy(update={"time_unit": caveat.time_unit})


def _type_warnings(scan: Scan, source: Source) -> list[str]:
    table, used = scan.table, [*scan.time_columns, scan.value_column]
    warnings = [
        f"The column {table.label(column)} {caveat.warning}."
        for column, caveat in table.caveats.items()
        if caveat.warning and column in used
    ]
    return warnings + ([] if source.time_zone else utc_warnings(scan.first_times))


def _read_times(found: Selection, source: Source, time_unit: str) -> Times:
    scan = found.scan
    if not (source.window or source.line_list or source.sum_by or source.duplicates == "sum"):
        limits.check_times(len(np.unique(scan.labels.codes[found.rows])))
    names = [scan.table.names[column] for column in scan.time_columns]
    labels, lines = scan.labels.at(found.rows), scan.lines[found.rows].tolist()
    times = parse_times(labels, lines, names, source, found.other_labels(), scan.table.delimiter, time_unit)
    if source.counts == "year_to_date" and times.kind == "number":
        raise InputError("year-to-date totals need dated rows", hint="Give `time: [year, week]` or dates.")
    return times


def _one_row_for_each_time(found: Selection, times: Times, source: Source, unit: str, holds: Holds) -> Series:
    """Cuts the window, reads the values, adds up or refuses rows of one time, and finds the period."""
    scan, dated = found.scan, times.kind != "number"
    order = np.argsort(times.values, kind="stable")
    first, last = _window(times.values[order], times, source)
    rows, stamps = found.rows[order[first:last]], times.values[order[first:last]]
    lines = scan.lines[rows].astype(np.int64)
    notes = ["The rows are newest first."] if len(rows) > 1 and (np.diff(rows) < 0).all() else []
    warnings = check_one_table(scan, lines)
    period = _LABELLED_PERIODS.get(times.kind)
    if source.period is not None:
        period = given_period(source.period, dated, unit)
    if source.line_list:
        series = count_cases(stamps, period or (Period(1, "day") if dated else Period(1)), times, source)
        return replace(series, weeks=times.weeks, opens_file=first == 0).noting(notes, warnings)
    values, number_notes = read_values(found, rows, source)
    if source.duplicates == "sum":
        stamps, values, lines, sum_warnings = sum_duplicates(scan, rows, stamps, values, source)
        notes.append(f"{counted(len(rows), 'row')} were summed by time.")
        warnings += sum_warnings
    if source.duplicates != "replicates":
        refuse_duplicates(scan, stamps, lines)
    if np.isnan(values).all():
        hint = " ".join(["Check `value`, `where` and `window`.", *dash_hint(found, rows, source)])
        raise InputError("every selected value is missing", hint=hint)
    if blank := [show(time) for time in stamps[np.isnan(values)]]:
        warnings.append(
            " ".join([f"There is no value at {listed(blank, 5)}.", *dash_hint(found, rows, source)])
        )
    spacing = period or commonest_spacing(np.unique(stamps))
    # A count covers a period, but a total or a level is a snapshot, and needs none.
    periodic = (
        bool(period) or (holds, source.counts) == ("counts", "new") or spacing.is_kept_by(np.unique(stamps))
    )
    series = Series(
        stamps,
        values,
        lines,
        spacing if periodic or not dated else Period(1, "day"),
        source.counts,
        source.dated_by if times.kind == "date" else "start",
        times.weeks,
        opens_file=first == 0,
        periodic=periodic,
    )
    if source.counts != "new" and first:
        series = replace(
            series, total_before=_total_before(found, times, order[:first], rows, series, source)
        )
    if times.kind == "date":
        warnings += doubts_about_dating(series, scan.table.names[scan.time_columns[0]], source)
    return series.noting([*notes, *number_notes], warnings)


def _on_its_period(series: Series, scan: Scan, source: Source, unit: str, holds: Holds) -> Series:
    """Applies `falls`, `absent` and `sum_by`, and checks the spacing of what is left."""
    if holds != "measurements":
        series = settle_falls(series, source)
    if source.absent == "zero" or source.line_list:
        series = fill_absent(series)
    if source.sum_by is not None:
        if holds == "levels":
            raise InputError("levels cannot be added up over time", key="sum_by", hint="Remove it.")
        series = summed_by(series, given_period(source.sum_by, series.dated, unit, "sum_by"), series.weeks)
        if np.isnan(series.values).all():
            hint = "If the file leaves out rows without cases, add `absent: zero`."
            raise InputError("no period is wholly covered by rows", key="sum_by", hint=hint)
    limits.check_times(len(series.times))
    return series if source.duplicates == "replicates" else check_spacing(series, scan, source)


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


def _total_before(
    found: Selection, times: Times, earlier: NDArray, rows: NDArray, series: Series, source: Source
) -> float:
    """The running total one period before the window, if the file has all its parts; otherwise NaN."""
    time = times.values[earlier[-1]]
    parts = found.rows[earlier[times.values[earlier] == time]]
    adjacent = series.period.steps(np.array([time, series.times[0]]))[0] == 1
    cells = [] if found.scan.value_column is None else found.scan.columns[found.scan.value_column].at(parts)
    if not (adjacent and len(parts) == (times.values == series.times[0]).sum() and all(map(readings, cells))):
        return np.nan
    return float(read_values(found, np.concatenate([parts, rows]), source)[0][: len(parts)].sum())


def _extent_notes(series: Series, holds: Holds) -> tuple[str, ...]:
    known = series.values[~np.isnan(series.values)]
    size = (
        f"they add up to {known.sum():,.10g}" if series.counts == "new" else f"the last is {known[-1]:,.10g}"
    )
    if holds != "counts":
        size = f"they lie between {known.min():,.10g} and {known.max():,.10g}"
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
