"""Measured inputs, such as temperature, as curves in model time that last as long as the run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
from numpy.typing import NDArray

from identiflow.data.counts import Series
from identiflow.data.periods import DAYS
from identiflow.errors import InputError
from identiflow.model.conditions import InputCurve
from identiflow.study.schema import InputSource

_SLACK = 1e-9  # of the time that an input covers: how far a run may overshoot it by rounding


@dataclass(frozen=True)
class Measurements:
    """The values of an input at model times, and the first and last time of which they say anything."""

    times: NDArray[np.float64]
    values: NDArray[np.float64]
    first: float
    last: float

    @classmethod
    def at_points(cls, times: NDArray[np.float64], values: NDArray[np.float64], source: InputSource) -> Self:
        """Values at exact times. The last step is taken to be as long as the one before it."""
        last_step = times[-1] - times[-2] if source.between == "step" and len(times) > 1 else 0.0
        return cls(times, values, float(times[0]), float(times[-1] + last_step))

    @classmethod
    def of_rows(cls, series: Series, source: InputSource, origin: date | None, time_unit: str) -> Self:
        """The rows of a file. A dated one stands at the middle of its period, or a step at its opening."""
        known = ~np.isnan(series.values)
        if not series.dated:
            return cls.at_points(series.times[known], series.values[known], source)
        if origin is None:
            raise InputError(
                "it has dates, but the data have none, so nothing says which date is time 0",
                hint="Give `start` as the date of model time 0.",
            )
        opens, ends = (
            (edge[known] - np.datetime64(origin)).astype(float) / DAYS[time_unit]
            for edge in (series.beginnings, series.ends)
        )
        times = opens if source.between == "step" else (opens + ends) / 2
        return cls(times, series.values[known], float(opens[0]), float(ends[-1]))


@dataclass(frozen=True)
class Reach:
    """The times that a run passes: from the earliest initial values, past the data, to the last forecast."""

    first: float
    last_observed: float
    last: float


def input_curve(measured: Measurements, source: InputSource, reach: Reach, time_unit: str) -> InputCurve:
    """The curve that the solver follows, after its `lag`. One that does not cover the run is refused."""
    lag = source.lag
    measured = replace(
        measured, times=measured.times + lag, first=measured.first + lag, last=measured.last + lag
    )
    if source.beyond == "repeat":
        return _repeated(measured, source, reach, DAYS["year"] / DAYS[time_unit])
    slack = _SLACK * max(measured.last - measured.first, 1)
    assume = "say what to assume there: `beyond: hold` or `beyond: repeat`"
    lagged = " with its lag" if lag else ""
    if source.beyond is None and measured.first > reach.first + slack:
        raise InputError(
            f"it begins at model time {measured.first:g}{lagged}, but the run can begin at {reach.first:g}",
            hint=f"Give earlier values, or {assume}.",
        )
    if source.beyond is None and measured.last < reach.last - slack:
        short = measured.last < reach.last_observed - slack
        sooner = "" if short else "shorten analyses.predictions.horizon, "
        raise InputError(
            f"it ends at model time {measured.last:g}{lagged}, but the "
            + (f"data go on to {reach.last_observed:g}" if short else f"predictions go on to {reach.last:g}"),
            hint=f"Give later values, {sooner}or {assume}.",
        )
    return InputCurve(measured.times, measured.values, source.between)


def assumed_under_data(
    measured: Measurements, source: InputSource, start: float, reach: Reach
) -> Iterator[str]:
    """Warn if `beyond`, which is meant for forecasts and head starts, also stands in under the data."""
    first, last = measured.first + source.lag, measured.last + source.lag
    slack = _SLACK * max(last - first, 1)
    if source.beyond == "hold" and (first > start + slack or last < reach.last_observed - slack):
        yield (
            f"It is measured from model time {first:g} to {last:g}, but the fit runs from {start:g} to "
            f"{reach.last_observed:g}, so the estimates rest partly on values that are only held."
        )


def _repeated(measured: Measurements, source: InputSource, reach: Reach, year: float) -> InputCurve:
    """The first measured year repeats before the values, and the last one after them."""
    times, values = measured.times, measured.values
    spacing = float(np.diff(times).max(initial=0))
    # Twelve months, 52 weeks and 365 days each count as a year.
    if times[-1] - times[0] + spacing < 0.99 * year:
        raise InputError(
            f"to repeat, it needs a year of values, but has {(times[-1] - times[0]) / year:.0%} of one",
            hint="Give more, or use `beyond: hold`.",
        )
    # A repeated point that would nearly meet a measured one is left out.
    margin = float(np.diff(times).min()) / 2
    early, late = times < times[0] + year - margin, times > times[-1] - year + margin
    # The design step asks what a longer series would show, so the curve goes on for as long again.
    before = max(math.ceil((times[0] - reach.first) / year), 0)
    after = max(math.ceil((2 * reach.last - reach.first - times[-1]) / year), 0)
    pieces = [(times[early] - k * year, values[early]) for k in range(before + (before > 0), 0, -1)]
    pieces += [(times, values), *((times[late] + k * year, values[late]) for k in range(1, after + 1))]
    times, values = map(np.concatenate, zip(*pieces, strict=True))
    return InputCurve(times, values, source.between)
