"""A scenario's data in model time."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from identiflow.model.conditions import InputCurve


@dataclass(frozen=True)
class ObservedSeries:
    """The rows of one observable, in order of time, without the missing ones."""

    observable: str
    times: NDArray[np.float64]
    since: NDArray[np.float64]  # where each row's period opens; incidence is the integral from here
    values: NDArray[np.float64]  # NaN while a simulated series waits to be drawn
    period: float
    simulated: bool = False
    notes: tuple[str, ...] = ()  # how the file was read, in sentences
    warnings: tuple[str, ...] = ()  # what may be wrong with it
    trials: NDArray[np.float64] | None = None  # the number tested in each row, for binomial noise
    errors: NDArray[np.float64] | None = None  # each row's standard error, which multiplies the noise's sd

    def rows(self, chosen: slice) -> Self:
        """Select some of its rows."""
        selected: dict[str, Any] = {key: column[chosen] for key, column in self._columns().items()}
        return replace(self, **selected)

    def followed_by(self, later: Self) -> Self:
        """Append the rows of a later stretch of the same series."""
        joined: dict[str, Any] = {k: np.r_[own, getattr(later, k)] for k, own in self._columns().items()}
        return replace(self, **joined)

    def _columns(self) -> dict[str, NDArray[np.float64]]:
        return {key: value for key, value in vars(self).items() if isinstance(value, np.ndarray)}


@dataclass(frozen=True)
class Timing:
    """One site's clock, and what has been placed on it: dates that parameters hold, and measured inputs."""

    start: float  # in model time
    origin: date | None = None  # the date at model time 0, if there are dates
    dates: Mapping[str, float] = field(default_factory=dict)  # in model time, by parameter
    inputs: Mapping[str, InputCurve] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # how the inputs were read, in sentences
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """As plain values, which `from_json` takes back."""
        inputs = {k: [v.times.tolist(), v.values.tolist(), v.between] for k, v in self.inputs.items()}
        return vars(self) | {"origin": self.origin and self.origin.isoformat(), "inputs": inputs}

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        """The timing that `to_json` wrote."""
        origin = record["origin"] and date.fromisoformat(record["origin"])
        inputs = {k: InputCurve(np.array(t), np.array(v), how) for k, (t, v, how) in record["inputs"].items()}
        sentences = (tuple(record[key]) for key in ("notes", "warnings"))
        return cls(record["start"], origin, record["dates"], inputs, *sentences)


@dataclass(frozen=True)
class Observations:
    """All the series of a scenario, site by site, with the clocks that they were placed on."""

    start: float  # the model time at which the initial values hold
    series: tuple[ObservedSeries, ...]
    origin: date | None = None  # the date at model time 0, if the data have dates
    weeks: str = "iso"  # the week system of the data, in which the study's own weeks are read
    # By site; `start` and `origin` are those of the first.
    timings: Mapping[str, Timing] = field(default_factory=dict)

    def timing(self, site: str = "") -> Timing:
        """The clock of a site; by default that of the only or the first one."""
        return (
            self.timings[site] if site else next(iter(self.timings.values()), Timing(self.start, self.origin))
        )

    @property
    def values(self) -> NDArray[np.float64]:
        """All series end to end: the order of every per-observation array."""
        return np.concatenate([series.values for series in self.series])

    @property
    def times(self) -> NDArray[np.float64]:
        """The model time of each observation."""
        return np.concatenate([series.times for series in self.series])

    @property
    def observables(self) -> list[str]:
        """The name of each observation's series."""
        return [series.observable for series in self.series for _ in series.times]

    @property
    def slices(self) -> dict[str, slice]:
        """Where each observable lies in a per-observation array."""
        ends = np.cumsum([len(series.times) for series in self.series])
        return {
            s.observable: slice(int(end) - len(s.times), int(end))
            for s, end in zip(self.series, ends, strict=True)
        }

    def with_values(self, values: NDArray[np.float64]) -> Self:
        """Give the same rows with other values, which are those of all series end to end."""
        slices = self.slices
        return replace(
            self, series=tuple(replace(s, values=values[slices[s.observable]]) for s in self.series)
        )

    def to_json(self) -> dict[str, Any]:
        """Give plain values, which `from_json` takes back."""
        series = [
            {
                key: value.tolist() if isinstance(value, np.ndarray) else value
                for key, value in vars(each).items()
            }
            for each in self.series
        ]
        origin = self.origin and self.origin.isoformat()
        timings = {site: timing.to_json() for site, timing in self.timings.items()}
        return {
            "start": self.start,
            "origin": origin,
            "weeks": self.weeks,
            "series": series,
            "timings": timings,
        }

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        """Take back what `to_json` wrote."""
        series = []
        for each in record["series"]:
            keys = ("times", "since", "values", "trials", "errors")
            arrays = {key: np.array(each[key], dtype=float) for key in keys if each.get(key) is not None}
            sentences = {key: tuple(each[key]) for key in ("notes", "warnings")}
            series.append(ObservedSeries(**(each | arrays | sentences)))
        origin = record["origin"] and date.fromisoformat(record["origin"])
        timings = {site: Timing.from_json(each) for site, each in record.get("timings", {}).items()}
        return cls(record["start"], tuple(series), origin, record["weeks"], timings)
