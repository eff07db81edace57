"""How the rows of a series fall on its period: gaps, rows out of step, and cases yet to be counted."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from identiflow.data import limits
from identiflow.data.cells import fold
from identiflow.data.counts import Series
from identiflow.data.periods import Period, ends_month, period_starts, show
from identiflow.data.scan import Scan
from identiflow.data.selection import cells_that_vary, describe_varying
from identiflow.data.source import Source
from identiflow.data.times import Times
from identiflow.errors import InputError
from identiflow.prose import counted, listed


def count_cases(stamps: NDArray, period: Period, times: Times, source: Source) -> Series:
    """The number of a line list's sorted `stamps` in each period that has any."""
    warnings = []
    if period.unit is None:
        starts = period.length * np.ceil(np.round(stamps / period.length, 9))
    else:
        starts = period_starts(stamps, period, times.weeks)
        if times.kind == "date" and period != Period(1, "day"):
            warnings.append(
                f"Cases run from {stamps[0]} to {stamps[-1]} and are counted in periods from {starts[0]}: "
                "check that the first and the last were observed in full."
            )
    distinct, counts = np.unique(starts, return_counts=True)
    note = f"Each of the {len(stamps):,} rows is one case; a period without any counts as 0."
    series = Series(distinct, counts.astype(float), np.zeros(len(distinct), np.int64), period)
    return series.noting([note], warnings)


def fill_absent(series: Series) -> Series:
    """Adds a row of 0 for each period between the first and the last that has none."""
    steps = series.period.steps(series.times)
    if series.counts != "new" or (steps % 1).any():
        raise InputError(
            "only new counts at whole periods apart can be filled with zeros", key="absent", hint="Remove it."
        )
    limits.check_times(steps.sum() + 1)
    places = np.concatenate([[0], np.cumsum(steps)]).astype(int)
    times = series.period.shift(series.times[:1], np.arange(places[-1] + 1))
    values, lines = np.zeros(len(times)), np.zeros(len(times), np.int64)
    times[places], values[places], lines[places] = series.times, series.values, series.lines
    filled = len(times) - len(places)
    notes = [f"{counted(filled, 'period')} without a row counted as 0."] if filled else []
    return replace(series, times=times, values=values, lines=lines).noting(notes)


def check_spacing(series: Series, scan: Scan, source: Source) -> Series:
    """Names gaps, and rows that are out of step, as when weekly and monthly rows share a column."""
    if not series.periodic:
        return series
    steps, warnings, irregular = series.period.steps(series.times), [], None
    uneven = steps % 1 != 0
    misfits = (steps < 1) | (uneven & np.append(uneven[1:], False) & (source.period is None))
    if uneven.any():
        row = int((misfits if misfits.any() else uneven).argmax())
        problem = (
            f"the period is {series.period}, but {show(series.times[row])} (line {series.lines[row]}) is "
            f"followed by {show(series.times[row + 1])}"
        )
        varying = cells_that_vary(scan, set(series.lines.tolist()))
        if kinds := {column: cells for column, cells in varying.items() if len(cells) <= len(steps) / 4}:
            problem += f"; the rows differ in {describe_varying(scan.table, kinds)}"
        warnings.append(f"T{problem[1:]}.")
        irregular = problem if misfits.any() else None
    gaps = np.flatnonzero((steps > 1) & ~uneven)
    if len(gaps) and series.counts == "new":  # the next total makes up for one that is absent
        absent = counted(int((steps[gaps] - 1).sum()), "period")
        after = listed([show(series.times[row]) for row in gaps], 5)
        warnings.append(
            f"The file has no row for {absent} (after {after}): missing, not zero (see `absent`)."
        )
    return replace(series, irregular=irregular).noting(warnings=warnings)


def doubts_about_dating(series: Series, column: str, source: Source) -> list[str]:
    """Asks whether dates close their periods, where they or the name of their `column` suggest it."""
    if not series.dated or series.period == Period(1, "day") or "dated_by" in source.model_fields_set:
        return []
    if ends_month(series.times).all() or re.search(r"(\b|_)(end(ing|ed)?|fin|fim)(\b|_)", fold(column)):
        return ["The dates seem to be the last days of their periods. If so, add `dated_by: end`."]
    return []
