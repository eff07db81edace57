"""Rows added up to longer periods: `sum_by`."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from identiflow.data.counts import Series
from identiflow.data.periods import Period, period_starts, show
from identiflow.errors import InputError
from identiflow.prose import counted, listed


def summed_by(series: Series, period: Period, weeks: str) -> Series:
    """One row for each `period` that has any, which is missing unless the rows cover it wholly.

    New counts are added up; of running totals, the one at the period's end is kept. Dated periods are
    calendar weeks (in the system `weeks`), months or years, and others count from the first row.
    """
    series = _at_finest_period(series)
    beginnings, ends = series.beginnings, series.ends
    opens = _openings(series, period, weeks)
    closes = period.shift(opens, 1)
    slack = 0 if series.dated else 0.1 * series.period.length
    if (straddling := ends > closes + slack).any():
        row = straddling.argmax()
        raise InputError(
            f"the row at {show(series.times[row])} covers {series.period}, which does not lie within "
            f"one period of {period}",
            key="sum_by",
            hint="Choose a period that is made of whole rows.",
        )
    first = np.unique(opens, return_index=True)[1]
    last, sizes = np.append(first[1:], len(opens)) - 1, np.diff(first, append=len(opens))
    opened, closed = beginnings[first] <= opens[first] + slack, ends[last] >= closes[last] - slack
    on_own_date = opened if series.dated and series.dated_by == "start" else closed
    alone = _rows_of_whole_periods(series, period, first, (sizes == 1) & on_own_date)
    if series.counts == "new":
        covered = np.add.reduceat(ends - beginnings, first) >= (closes - opens)[first] - slack
        values = np.add.reduceat(series.values, first)
    else:
        covered, values = closed, series.values[last]
    times = (opens if series.dated else closes)[first]
    warnings = []
    if (partial := ~covered & ~alone).any():
        shown = listed(map(show, times[partial]), 5)
        warnings.append(f"Not wholly covered by rows, and so missing: {shown}.")
    if alone.any():
        warnings.append(
            f"From {show(series.times[first[alone][0]])}, {counted(alone.sum(), 'row')} stand {period} apart "
            "among shorter ones, and were taken to cover that long each."
        )
    return replace(
        series,
        times=times,
        values=np.where(partial, np.nan, values),
        lines=series.lines[first],
        period=period,
        dated_by="start",
        periodic=True,
        irregular=None,
        total_before=series.total_before if opened[0] else np.nan,
    ).noting([f"{counted(len(opens), 'row')} were added up to periods of {period}."], warnings)


def _at_finest_period(series: Series) -> Series:
    """Where daily and weekly rows are mixed, the commonest spacing may be the longer one."""
    if len(series.times) < 2 or series.period.steps(series.times).min() >= 1:
        return series
    shortest = float(np.diff(series.times).min().astype(float))
    if series.period.unit == "month" and shortest >= 28:
        return replace(series, period=Period(round(shortest / 30.4), "month"))
    return replace(series, period=Period(shortest, "day" if series.dated else None))


def _openings(series: Series, period: Period, weeks: str) -> NDArray:
    """The beginning of the period in which each row begins."""
    beginnings = series.beginnings
    if not series.dated:
        offsets = beginnings - beginnings[0] + 0.1 * series.period.length
        return beginnings[0] + np.floor(offsets / period.length) * period.length
    if period.unit == series.period.unit == "day" and series.period.length > 1:  # keep the file's own weekday
        return beginnings - (beginnings - beginnings[0]).astype(int) % int(period.length)
    return period_starts(beginnings, period, weeks)


def _rows_of_whole_periods(
    series: Series, period: Period, first: NDArray, single: NDArray
) -> NDArray[np.bool_]:
    """Which periods have one row that covers them whole, as where daily reporting has turned weekly.

    `single` marks the periods whose only row bears their own date. One such is a period with gaps, but
    several in a row are a change of period.
    """
    if series.period == period:
        return np.zeros(len(first), bool)
    paired = single[:-1] & single[1:] & (period.steps(series.times[first]) == 1)
    return np.append(paired, False) | np.append(False, paired)
