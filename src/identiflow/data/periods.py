"""The reporting period of a series, and how its rows fall on it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from identiflow.data.source import CALENDAR_PERIOD
from identiflow.errors import InputError

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
UNSTATED = "model unit"  # the time unit of a model that is not tied to the calendar
DAYS[UNSTATED] = 1.0  # only ever divided by itself, since a study refuses dates with it
_SLACK = 0.1  # of a period: numeric times are often rounded, as when sevenths are written 0.14, 0.29


@dataclass(frozen=True)
class Period:
    """A length in model time (no unit) or, for dates, in whole days or calendar months."""

    length: float
    unit: Literal["day", "month"] | None = None

    def __str__(self) -> str:
        if self.unit is None:
            return f"{self.length:.6g}"
        larger, factor = ("week", 7) if self.unit == "day" else ("year", 12)
        count, name = (
            (self.length / factor, larger) if self.length % factor == 0 else (self.length, self.unit)
        )
        return f"{count:g} {name}{'' if count == 1 else 's'}"

    def shift(self, times: NDArray, periods: int | NDArray) -> NDArray:
        """The times, moved by a whole number of periods. Ends of months stay ends of months."""
        if self.unit is None:
            return times + self.length * periods
        if self.unit == "day":
            return times + int(self.length) * periods
        months = times.astype("datetime64[M]")
        moved = months + int(self.length) * periods
        last_day = (moved + 1).astype("datetime64[D]") - 1
        same_day = moved.astype("datetime64[D]") + (times - months)
        return np.where(ends_month(times).all(), last_day, np.minimum(same_day, last_day))

    def steps(self, times: NDArray) -> NDArray[np.float64]:
        """The number of periods from each time to the next; whole where it is so within rounding."""
        steps = np.diff(times).astype(float) / (self.length * DAYS.get(self.unit or "", 1))
        if self.unit == "day":
            return steps
        whole = np.round(steps)
        return np.where((abs(steps - whole) <= _SLACK) & (whole > 0), whole, steps)

    def is_kept_by(self, times: NDArray) -> bool:
        """Whether the times follow this period, as opposed to having it as a spacing by chance."""
        steps = self.steps(times)
        customary = self.unit == "month" or self == Period(7, "day")
        return bool((customary and not (steps % 1).any()) or (steps == 1).sum() >= max(2, 0.75 * len(steps)))


def ends_month(dates: NDArray) -> NDArray[np.bool_]:
    """Whether each date is the last of its month."""
    return (dates + 1).astype("datetime64[M]") != dates.astype("datetime64[M]")


def given_period(period: float | str, dated: bool, time_unit: str, key: str = "period") -> Period:
    """The period that a study gives under `key`: a number in `time_unit`, or words such as `2 weeks`."""
    count, unit = period, time_unit
    if isinstance(period, str) and (match := CALENDAR_PERIOD.fullmatch(period)):
        count, unit = match[1] or 1, match[2]
    days = float(count) * DAYS[unit]
    if not dated:
        return Period(days / DAYS[time_unit] if isinstance(period, str) else period)
    in_months = unit in ("month", "year")
    length = days / DAYS["month"] if in_months else days
    if days > 100 * DAYS["year"] or abs(length - round(length)) > 0.01 * length:
        raise InputError(
            f"{float(count):g} {unit}s is not a period that dates can have",
            key=key,
            hint="Write it like `week` or `10 days`.",
        )
    return Period(round(length), "month" if in_months else "day")


def commonest_spacing(times: NDArray) -> Period:
    """The commonest spacing of distinct, sorted times; the shortest where several are as common."""
    if times.dtype.kind != "M":
        gaps = np.sort(np.diff(times)) if len(times) > 1 else np.ones(1)
        ends = np.searchsorted(gaps, gaps * (1 + _SLACK), side="right")
        first = int(np.argmax(ends - np.arange(len(gaps))))
        return Period(float(f"{gaps[first : ends[first]].mean():.12g}"))
    if len(times) < 2:
        return Period(1, "day")
    lengths, counts = np.unique(np.diff(times).astype(int), return_counts=True)
    months = times.astype("datetime64[M]")
    if lengths[0] >= 28 and (np.ptp((times - months).astype(int)) <= 1 or ends_month(times).all()):
        lengths, counts = np.unique(np.diff(months).astype(int), return_counts=True)
        return Period(int(lengths[counts.argmax()]), "month")
    return Period(int(lengths[counts.argmax()]), "day")


def period_starts(times: NDArray, period: Period, weeks: str) -> NDArray:
    """The first day of the period in which each date falls: calendar weeks, months and years."""
    length = int(period.length)
    if period.unit == "month":
        months = times.astype("datetime64[M]")
        return (months - months.astype(int) % length).astype("datetime64[D]")
    origin = times.min()
    if length % 7 == 0:
        origin -= (origin - np.datetime64("1970-01-05" if weeks == "iso" else "1970-01-04")).astype(int) % 7
    return times - (times - origin).astype(int) % length


def show(time: float | np.datetime64) -> str:
    """A time or value as messages and tables write it."""
    return str(time) if isinstance(time, np.datetime64) else f"{time:.15g}"
