"""Between dates and model time. A month is a twelfth of a year of 365.25 days."""

from datetime import date, timedelta
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from identiflow.data.periods import DAYS
from identiflow.data.times import Times, span_of
from identiflow.errors import InputError
from identiflow.problem.observations import Observations

if TYPE_CHECKING:
    import pandas as pd


def first_day(text: str, weeks: str = "iso") -> np.datetime64:
    """The day that a study means by a date, a week or a month."""
    return _days(text, weeks)[0]


def model_time(
    moment: float | str | None,
    observations: Observations,
    time_unit: str,
    site: str = "",
    closing: bool = False,
) -> float:
    """Place a moment of a study in model time. A number is that already, and None is the start.

    A date, week or month stands for its beginning, or if `closing` for its end.
    """
    if moment is None:
        return observations.timing(site).start
    if not isinstance(moment, str):
        return float(moment)
    first, last = _days(moment, observations.weeks)
    elapsed = (last + 1 if closing else first) - np.datetime64(_origin(observations, site))
    return float(elapsed.astype(float)) / DAYS[time_unit]


def dates(times: ArrayLike, observations: Observations, time_unit: str, site: str = "") -> "pd.DatetimeIndex":
    """The instant of each model time. A row stands at the end of its period: midnight after its last day."""
    import pandas as pd

    seconds = np.round(np.atleast_1d(times) * DAYS[time_unit] * 86_400).astype("timedelta64[s]")
    return pd.DatetimeIndex(np.datetime64(_origin(observations, site)) + seconds)


def last_days(times: ArrayLike, observations: Observations, time_unit: str, site: str = "") -> list[date]:
    """The last day of each period that ends at one of these model times."""
    return [end.date() - timedelta(days=1) for end in dates(times, observations, time_unit, site).round("D")]


def _days(text: str, weeks: str) -> tuple[np.datetime64, np.datetime64]:
    return cast(tuple[np.datetime64, np.datetime64], span_of(text, Times(np.empty(0), "date", weeks=weeks)))


def _origin(observations: Observations, site: str) -> date:
    origin = observations.timing(site).origin
    if origin is None:
        raise InputError("a date needs data with dates", hint="Give a number in model time.")
    return origin
