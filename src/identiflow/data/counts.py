"""New counts and running totals: what can go wrong with each, and how one becomes the other."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from identiflow.data.periods import Period, show
from identiflow.data.source import Source
from identiflow.errors import InputError
from identiflow.prose import counted, listed


@dataclass(frozen=True)
class Series:
    """The rows of a file that a study selects, oldest first, with the values as the file has them."""

    times: NDArray  # floats, or datetime64[D]: the file's dates, or the first day of its weeks or months
    values: NDArray[np.float64]  # NaN where missing
    lines: NDArray[np.int64]  # 0 where the file has no row
    period: Period
    counts: str = "new"
    dated_by: str = "start"
    weeks: str = "iso"
    total_before: float = np.nan  # the running total one period before the first row, if the file has it
    opens_file: bool = True  # whether the window left out no earlier rows
    periodic: bool = True  # False for totals or levels that were reported whenever it suited
    time_unit: str | None = None  # of numeric times, if the study or the file states one
    irregular: str | None = None  # why the rows cannot each be a count over one period
    time_named: str | None = None  # the unit that the name of a numeric time column speaks of
    notes: tuple[str, ...] = ()  # how the file was read
    warnings: tuple[str, ...] = ()  # what the user should check

    def noting(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> "Series":
        """The same series, with more notes and warnings."""
        return replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))

    @property
    def dated(self) -> bool:
        """Whether the times are dates, as opposed to numbers."""
        return self.times.dtype.kind == "M"

    @property
    def looks_cumulative(self) -> bool:
        """Whether the values rise so steadily that they may be running totals."""
        rises = np.diff(self.values[~np.isnan(self.values)])
        return bool((rises > 0).sum() >= 10 and (rises < 0).mean() < 0.04)

    @property
    def ends(self) -> NDArray:
        """The instant at which each row's period ends; a date stands for the midnight that begins it."""
        if not self.dated:
            return self.times
        return self.times + 1 if self.dated_by == "end" else self.period.shift(self.times, 1)

    @property
    def beginnings(self) -> NDArray:
        """The instant at which each row's period opens."""
        ends = self.ends
        own = self.times if self.dated and self.dated_by == "start" else self.period.shift(ends, -1)
        # Periods that touch share one number, so that rounding leaves no sliver between them.
        return np.append(own[0], np.where(self.period.steps(self.times) == 1, ends[:-1], own[1:]))

    @property
    def years(self) -> NDArray:
        """The year of each row. A week belongs to the year of its middle day, in both week systems."""
        return _year_of(self.beginnings, self.ends)


def _year_of(beginnings: NDArray, ends: NDArray) -> NDArray:
    return (beginnings + (ends - beginnings) // 2).astype("datetime64[Y]")


def settle_falls(series: Series, source: Source) -> Series:
    """Applies `falls` to negative counts, and to running totals that go down."""
    values = series.values
    wrong = values < 0
    stretches = series.years if series.counts == "year_to_date" else np.zeros(len(values))
    falls = []
    if series.counts != "new":
        for stretch in np.unique(stretches):
            rows = np.flatnonzero((stretches == stretch) & (values >= 0))
            falls += [(rows[i], rows[i + 1]) for i in np.flatnonzero(np.diff(values[rows]) < 0)]
            wrong[np.delete(rows, _longest_rise(values[rows].tolist()))] = True
    if not wrong.any():
        return series
    row = int(wrong.argmax())
    problem = f"the value at {show(series.times[row])} is negative ({values[row]:.12g})"
    if falls:
        before, row = falls[0]
        problem = f"the running total falls from {values[before]:.12g} to {values[row]:.12g} at "
        problem += show(series.times[row])
    for before, after in falls if series.dated and series.counts == "cumulative" else []:
        if series.years[before] != series.years[after] and values[after] < values[before] / 2:
            raise InputError(
                f"the running total starts again at {show(series.times[after])}",
                line=int(series.lines[after]),
                hint="Use `counts: year_to_date` for totals that start again each year.",
            )
    if source.falls == "refuse":
        mend = "If the values are new counts, use `counts: new`. " if len(falls) > len(values) / 5 else ""
        raise InputError(
            problem,
            line=int(series.lines[row]),
            hint=f"{mend}Add `falls: missing` to leave out the {counted(int(wrong.sum()), 'value')} at odds "
            "with the rest, or `falls: keep` to use all as they are.",
        )
    action = "All values were kept as they are"
    if source.falls == "missing":
        action = f"Treated as missing: {listed([show(time) for time in series.times[wrong]], 5)}"
        values = np.where(wrong, np.nan, values)
    return replace(series, values=values).noting(warnings=[f"T{problem[1:]}. {action}."])


def _longest_rise(values: list[float]) -> list[int]:
    """Indices of a longest subsequence that never falls, favouring later, corrected values."""
    tails: list[int] = []
    previous = []
    for index, value in enumerate(values):
        place = bisect_right(tails, value, key=values.__getitem__)
        previous.append(tails[place - 1] if place else -1)
        tails[place : place + 1] = [index]
    kept = tails[-1:]
    while kept and previous[kept[-1]] >= 0:
        kept.append(previous[kept[-1]])
    return kept


def _require_regular(series: Series) -> None:
    if series.irregular:
        raise InputError(
            series.irregular,
            hint="Counts must each cover one period: keep one kind of row with `where` or `window`, "
            "add them up with `sum_by`, or give the `period`.",
        )


def new_counts(series: Series) -> NDArray[np.float64]:
    """The count that each row adds, from `counted_since` to its end; NaN where no earlier total is known."""
    if series.counts == "new":
        _require_regular(series)
        return series.values
    previous = _previous_totals(series)
    before = np.where(previous >= 0, series.values[previous], np.nan)
    before[0] = series.total_before
    if series.counts == "year_to_date":
        year_before = _year_of(series.period.shift(series.beginnings, -1), series.beginnings)
        before[year_before != series.years] = 0
    return series.values - before


def counted_since(series: Series) -> NDArray:
    """The instant from which each of the `new_counts` runs: for totals, that of the report before."""
    if series.counts == "new":
        return series.beginnings
    previous = _previous_totals(series)
    return np.where(previous >= 0, series.ends[previous], series.beginnings)


def _previous_totals(series: Series) -> NDArray[np.int64]:
    """For each row, the index of the last known total that it continues, or -1."""
    known = np.where(np.isnan(series.values), -1, np.arange(len(series.values)))
    previous = np.append(-1, np.maximum.accumulate(known)[:-1])
    if series.counts == "year_to_date":
        previous[series.years[previous] != series.years] = -1
    return previous


def running_totals(series: Series) -> NDArray[np.float64]:
    """Totals that run through the whole series, whatever kind of counts the file has."""
    if series.counts == "cumulative":
        return series.values
    known = np.flatnonzero(~np.isnan(series.values))
    totals = series.values.copy()
    if series.counts == "new":
        _require_regular(series)
        gaps = np.flatnonzero(series.period.steps(series.times[known]) != 1)
        if len(gaps):
            raise InputError(
                f"a count is missing after {show(series.times[known[gaps[0]]])}, so later totals are unknown",
                line=int(series.lines[known[gaps[0]]]),
                hint="Fit an incidence observable, end the `window` before the gap or, if the file "
                "leaves out periods without cases, add `absent: zero`.",
            )
        totals[known] = np.cumsum(series.values[known])
        return totals
    years, next_years = series.years, _year_of(series.ends, series.period.shift(series.ends, 1))
    for last, first in pairwise(known):
        if years[first] != years[last]:
            if next_years[last] != years[first]:
                raise InputError(
                    f"the total at the end of {years[first] - 1} is missing, so later totals are unknown",
                    line=int(series.lines[last]),
                    hint="Fit an incidence observable, or keep the `window` within one year.",
                )
            totals[first:] += series.values[last]
    return totals
