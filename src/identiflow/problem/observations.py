"""A scenario's data in model time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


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


@dataclass(frozen=True)
class Observations:
    start: float  # the model time at which the initial values hold
    series: tuple[ObservedSeries, ...]
    origin: date | None = None  # the date at model time 0, if the data have dates
    weeks: str = "iso"  # the week system of the data, in which the study's own weeks are read

    @property
    def values(self) -> NDArray[np.float64]:
        """All series end to end: the order of every per-observation array."""
        return np.concatenate([series.values for series in self.series])

    @property
    def times(self) -> NDArray[np.float64]:
        return np.concatenate([series.times for series in self.series])

    @property
    def observables(self) -> list[str]:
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
        slices = self.slices
        return replace(
            self, series=tuple(replace(s, values=values[slices[s.observable]]) for s in self.series)
        )

    def to_json(self) -> dict[str, Any]:
        series = [
            {
                key: value.tolist() if isinstance(value, np.ndarray) else value
                for key, value in vars(each).items()
            }
            for each in self.series
        ]
        origin = self.origin and self.origin.isoformat()
        return {"start": self.start, "origin": origin, "weeks": self.weeks, "series": series}

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> Self:
        series = []
        for each in record["series"]:
            arrays = {key: np.array(each[key], dtype=float) for key in ("times", "since", "values")}
            sentences = {key: tuple(each[key]) for key in ("notes", "warnings")}
            series.append(ObservedSeries(**(each | arrays | sentences)))
        origin = record["origin"] and date.fromisoformat(record["origin"])
        return cls(record["start"], tuple(series), origin, record["weeks"])
