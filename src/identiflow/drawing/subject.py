"""What the figures of a scenario are drawn from, and the axes that they share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib.dates
import matplotlib.ticker
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from identiflow.drawing.canvas import INK
from identiflow.drawing.notation import figure_name, figure_text
from identiflow.drawing.scales import linear
from identiflow.model.model import Model
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.results import Findings
from identiflow.study.calendar import dates

_MOST_MARKERS = 1500  # a longer series is drawn as a line


@dataclass(frozen=True)
class Subject:
    model: Model
    estimate: tuple[str, ...]
    observations: Observations
    findings: Findings

    def table(self, name: str, **where: object) -> pd.DataFrame:
        table = self.findings.tables[name]
        for column, value in where.items():
            table = table[table[column] == value]
        return table

    def when(self, times: ArrayLike) -> NDArray[np.float64]:
        """Positions on a time axis."""
        if self.observations.origin is None:
            return np.asarray(times, dtype=float)
        return matplotlib.dates.date2num(dates(times, self.observations, self.model.time_unit).to_numpy())

    def time_axis(self, axes: Axes, ticks: int = 6, labelled: bool = True) -> None:
        if self.observations.origin is None:
            linear(axes.xaxis, ticks)
            axes.set_xlabel(f"Time ({self.model.time_unit}s)" if labelled else "")
            return
        locator = matplotlib.dates.AutoDateLocator(minticks=max(ticks // 2, 2), maxticks=ticks + 2)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(_Dates())

    def series_axes(self, axes: Axes, series: ObservedSeries, ticks: int = 6) -> None:
        """Time across, and the observable upwards."""
        self.time_axis(axes, ticks)
        linear(axes.yaxis)
        axes.set_title(self.series_title(series.observable))
        axes.set_ylabel(self.series_unit(series))

    def series_title(self, name: str, longest: int = 40) -> str:
        return figure_text(self.model.observables[name].description or name, longest)

    def series_unit(self, series: ObservedSeries) -> str:
        observable = self.model.observables[series.observable]
        unit = figure_text(observable.unit, 16)
        if observable.kind == "incidence":
            return f"{unit or 'New'} per {self.period(series)}"
        return unit or ("Running total" if observable.kind == "cumulative" else "Value at the time")

    def period(self, series: ObservedSeries) -> str:
        unit = self.model.time_unit
        known = {("day", 7): "week", ("week", 0.143): "day", ("year", 0.0833): "month", (unit, 1): unit}
        return known.get((unit, float(f"{series.period:.3g}")), f"{series.period:.3g} {unit}s")

    def quantity_label(self, name: str) -> str:
        unit = self.model.parameters[name].unit if name in self.model.parameters else ""
        return figure_name(name) + (f" ({figure_text(unit, 16)})" if unit else "")

    def plot_data(self, axes: Axes, series: ObservedSeries) -> dict[str, Any]:
        """Returns the entry for a legend."""
        points = self.plot_points(axes, series.times, series.values)
        return {"Simulated data" if series.simulated else "Data": points}

    def plot_points(self, axes: Axes, times: ArrayLike, values: ArrayLike) -> Any:
        x = self.when(times)
        if len(x) > _MOST_MARKERS:
            return axes.plot(x, values, color=INK, lw=0.4, zorder=1.9)[0]
        return axes.plot(x, values, "o", color=INK, ms=2.8 if len(x) < 100 else 1.7, mew=0, zorder=3)[0]


# A step's figures by file name: the table without which there is none, and the function that draws it.
Figures = Mapping[str, tuple[str, Callable[[Subject], Figure | None]]]


class _Dates(matplotlib.ticker.Formatter):
    """Day and month, with the year beneath wherever it changes. English, whatever the locale."""

    def format_ticks(self, values: list[float]) -> list[str]:
        moments = pd.DatetimeIndex(matplotlib.dates.num2date(values))
        if moments.is_year_start.all():
            return [str(year) for year in moments.year]
        labels = []
        for index, moment in enumerate(moments):
            day = "" if moments.is_month_start.all() else f"{moment.day} "
            year = f"\n{moment.year}" if index == 0 or moment.year != moments[index - 1].year else ""
            labels.append("" if moment.hour else f"{day}{moment.month_name()[:3]}{year}")
        return labels
