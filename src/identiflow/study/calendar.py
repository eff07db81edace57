"""Between dates and model time. A month is a twelfth of a year of 365.25 days."""

from datetime import date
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
    return cast(np.datetime64, span_of(text, Times(np.empty(0), "date", weeks=weeks))[0])


def model_time(
    moment: float | str | None, observations: Observations, time_unit: str, site: str = ""
) -> float:
    """A number is model time already; a date stands for the beginning of that day; None is the start."""
    if moment is None:
        return observations.timing(site).start
    if not isinstance(moment, str):
        return float(moment)
    elapsed = first_day(moment, observations.weeks) - np.datetime64(_origin(observations, site))
    return float(elapsed.astype(float)) / DAYS[time_unit]


def dates(times: ArrayLike, observations: Observations, time_unit: str, site: str = "") -> "pd.DatetimeIndex":
    """The instant of each model time. A row stands at the end of its period: midnight after its last day."""
    import pandas as pd

    seconds = np.round(np.atleast_1d(times) * DAYS[time_unit] * 86_400).astype("timedelta64[s]")
    return pd.DatetimeIndex(np.datetime64(_origin(observations, site)) + seconds)


def _origin(observations: Observations, site: str) -> date:
    origin = observations.timing(site).origin
    if origin is None:
        raise InputError("a date needs data with dates", hint="Give a number in model time.")
    return origin
