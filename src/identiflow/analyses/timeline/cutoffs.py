"""The moments at which the data are cut, on one clock for all sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from identiflow.data.periods import DAYS
from identiflow.errors import InputError
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.study.calendar import last_days, model_time

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

_ROUNDING = 1e-6  # of a period
_FEWEST_TIMES = 3  # at an automatic cut-off


@dataclass(frozen=True)
class StudyClock:
    """The model time of the first site, to which the dates of the others are converted.

    A cut-off is one moment everywhere, so a site whose outbreak came later has nothing to show at it.
    """

    observations: Observations
    time_unit: str
    offsets: Mapping[str, float]  # by site: this clock's time at the site's own time 0
    sites: Mapping[str, str]  # by series

    @classmethod
    def of(cls, scenario: "Scenario", observations: Observations) -> Self:
        """Line up the sites of a scenario by their dates. Without dates they share their model time."""
        unit, first = scenario.model.time_unit, observations.origin
        origins = {site: observations.timing(site).origin for site in scenario.sites}
        offsets = {k: (own - first).days / DAYS[unit] if own and first else 0.0 for k, own in origins.items()}
        return cls(observations, unit, offsets, {name: each.site for name, each in scenario.series.items()})

    def times(self, series: ObservedSeries) -> NDArray[np.float64]:
        """Give the time at which each row of a series became known, which is the end of its period."""
        return series.times + self.offsets[self.sites[series.observable]]

    def count_known(self, series: ObservedSeries, cutoff: float) -> int:
        """Count the rows of a series that were known at a cut-off."""
        return int(np.searchsorted(self.times(series), cutoff + _ROUNDING * series.period, side="right"))

    @property
    def moments(self) -> NDArray[np.float64]:
        """The distinct times at which anything was observed, in order."""
        return np.unique(np.concatenate([self.times(series) for series in self.observations.series]))

    def day(self, time: float) -> date | None:
        """Give the last day that has ended by this time; None if the data have no dates."""
        return last_days(time, self.observations, self.time_unit)[0] if self.observations.origin else None

    def cutoffs(self, asked: int | Sequence[float | str]) -> list[float]:
        """Place the cut-offs that a study asks for, in order. A date stands for the end of that day.

        A count is spread evenly over the observations, with the last cut-off after all of them.
        """
        moments, series = self.moments, self.observations.series
        if isinstance(asked, int):
            counts = np.ceil(len(moments) * np.arange(1, asked + 1) / asked).astype(int)
            return moments[np.unique(counts.clip(min(_FEWEST_TIMES, len(moments)))) - 1].tolist()
        times = [model_time(moment, self.observations, self.time_unit, closing=True) for moment in asked]
        for moment, time in zip(asked, times, strict=True):
            if not any(self.count_known(each, time) for each in series):
                first = self.day(moments[0]) or f"time {moments[0]:g}"
                raise InputError(f"nothing is known by {moment}", hint=f"The first row ends at {first}.")
            if time > moments[-1] + max(each.period for each in series):
                last = self.day(moments[-1]) or f"time {moments[-1]:g}"
                raise InputError(f"{moment} lies beyond the data", hint=f"The last row ends at {last}.")
        return sorted(set(times))
