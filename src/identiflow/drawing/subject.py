"""What the figures of a scenario are drawn from, and the axes that they share."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib.dates
import matplotlib.ticker
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from identiflow.drawing.canvas import BLUE, INK, LETTER, inches_of, width_of
from identiflow.drawing.notation import figure_name, figure_text
from identiflow.drawing.scales import linear
from identiflow.model.model import Model, Observable
from identiflow.model.names import labels_of, stem
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.results import Findings
from identiflow.study.calendar import dates
from identiflow.study.scenario import Scenario

_MOST_MARKERS = 1500  # a longer series is drawn as a line
_SMALL = 2.0  # inches; a narrower panel has few ticks and no labels on its axes
_IRREGULAR = 0.15  # a row's span may differ from the period by this share, as months do

Clock = ObservedSeries | str  # whose dates to use: those of a series' site, or of the site of this name


@dataclass(frozen=True)
class Subject:
    """One scenario with its data and results, and the labels and axes that its figures have in common."""

    scenario: Scenario
    observations: Observations
    findings: Findings

    @property
    def model(self) -> Model:
        """The scenario's model."""
        return self.scenario.model

    @property
    def estimate(self) -> tuple[str, ...]:
        """The names of the estimated parameters."""
        return self.scenario.estimate

    def table(self, name: str, **where: object) -> pd.DataFrame:
        """Select the rows of a result table that have these values."""
        table = self.findings.tables[name]
        for column, value in where.items():
            table = table[table[column] == value]
        return table

    def series_named(self, names: Collection[str]) -> list[ObservedSeries]:
        """Select the series that have one of these names."""
        return [series for series in self.observations.series if series.observable in names]

    def observable(self, series: str) -> Observable:
        """Find what the series of this name measures."""
        return self.model.observables[self.scenario.series[series].observable]

    def when(self, times: ArrayLike, clock: Clock) -> NDArray[np.float64]:
        """Turn model times into positions on the time axis of a series or a site."""
        if self.observations.timing(site := self._site(clock)).origin is None:
            return np.asarray(times, dtype=float)
        moments = dates(times, self.observations, self.model.time_unit, site)
        return matplotlib.dates.date2num(moments.to_numpy())

    def time_axis(self, axes: Axes, clock: Clock | None, labelled: bool = True) -> None:
        """Make the x axis one of dates, or of model time if the site has no dates or no `clock` is given."""
        width = width_of(axes)
        if clock is None or self.observations.timing(self._site(clock)).origin is None:
            linear(axes.xaxis, int(np.clip(2 * width + 1, 3, 9)))
            axes.set_xlabel(f"Time ({self.model.time_unit}s)" if labelled and width >= _SMALL else "")
        else:
            axes.xaxis.set_major_locator(_DateTicks(int(np.clip(width / 0.48 + 0.5, 2, 10))))
            axes.xaxis.set_major_formatter(_Dates())

    def series_axes(self, axes: Axes, series: ObservedSeries) -> None:
        """Put time across and the observable upwards. A small panel gets only a title and a few ticks."""
        self.time_axis(axes, series)
        if (width := width_of(axes)) < _SMALL:
            linear(axes.yaxis, 2)
            alike = len(set(map(stem, self.scenario.series))) == 1
            title = ", ".join(labels_of(series.observable)) if alike else ""
            axes.set_title(figure_text(title or series.observable, int((width + 0.35) / LETTER)), size=7.5)
        else:
            linear(axes.yaxis, 5 if inches_of(axes)[3] > 1.2 else 3)
            axes.set_title(self.series_title(series.observable, int(min(width / LETTER, 60))))
            axes.set_ylabel(self.series_unit(series))

    def series_title(self, name: str, longest: int = 40) -> str:
        """Describe a series in at most so many letters, of which its labels take what they need."""
        labels = figure_text(f" ({', '.join(labels_of(name))})", longest - 6) if labels_of(name) else ""
        words = figure_text(self.observable(name).description or stem(name), longest - len(labels))
        return f"{words} {labels}".strip()

    def series_unit(self, series: ObservedSeries) -> str:
        """Say what a value of the series is, such as "New per week"."""
        observable = self.observable(series.observable)
        unit = figure_text(observable.unit, 16)
        if observable.kind != "incidence":
            share = "Share positive" if series.trials is not None else "Value at the time"
            return unit or ("Running total" if observable.kind == "cumulative" else share)
        if np.allclose(series.times - series.since, series.period, rtol=_IRREGULAR):
            return f"{unit or 'New'} per {self.period(series)}"
        return f"{unit or 'New'} since last report"

    def period(self, series: ObservedSeries) -> str:
        """Name the usual time between the rows of a series, such as "week" or "3 days"."""
        unit = self.model.time_unit
        known = {("day", 7): "week", ("week", 0.143): "day", ("year", 0.0833): "month", (unit, 1): unit}
        return known.get((unit, float(f"{series.period:.3g}")), f"{series.period:.3g} {unit}s")

    def quantity_label(self, name: str) -> str:
        """Typeset the name of a quantity, with its unit if it has one."""
        unit = self.scenario.parameters[name].unit if name in self.scenario.parameters else ""
        return figure_name(name) + (f" ({figure_text(unit, 16)})" if unit else "")

    def plot_data(self, axes: Axes, series: ObservedSeries) -> dict[str, Any]:
        """Draw the observations of a series, and return their entry for a legend."""
        points = self.plot_points(axes, series, series.times, series.values)
        return {"Simulated data" if series.simulated else "Data": points}

    def plot_points(self, axes: Axes, clock: Clock, times: ArrayLike, values: ArrayLike) -> Line2D:
        """Draw values as dots, which are smaller the closer they stand, or as a line if they are many."""
        x = self.when(times, clock)
        density = len(x) / min(width_of(axes), 3)
        if density > _MOST_MARKERS / 3 or (width_of(axes) < _SMALL and len(x) > 120):
            return axes.plot(x, values, color=INK, lw=0.4, zorder=1.9)[0]
        size = 2.8 if density < 33 and (width_of(axes) >= _SMALL or len(x) < 10) else 1.8
        return axes.plot(x, values, "o", color=INK, ms=size, mew=0, zorder=3)[0]

    def plot_curve(self, axes: Axes, clock: Clock, times: ArrayLike, values: ArrayLike) -> Line2D:
        """Draw the model's values as a line, or as a dash if there is only one."""
        x = self.when(times, clock)
        weight = 1.7 if width_of(axes) >= _SMALL else 1.1
        return axes.plot(x, values, "-" if len(x) > 1 else "_", color=BLUE, lw=weight, ms=14, mew=1.7)[0]

    def _site(self, clock: Clock) -> str:
        return clock if isinstance(clock, str) else self.scenario.series[clock.observable].site


# A step's figures by file name: the table without which there is none, and the function that draws it.
Figures = Mapping[str, tuple[str, Callable[[Subject], Figure | None]]]


class _DateTicks(matplotlib.dates.AutoDateLocator):
    """Round dates in view, thinned to a number that has room."""

    def __init__(self, most: int) -> None:
        super().__init__(minticks=max(most // 2, 2), maxticks=max(most + 2, 8))
        self._most = most

    def __call__(self) -> list[float]:
        low, high = self.axis.get_view_interval()  # type: ignore[union-attr]
        ticks = [tick for tick in super().__call__() if low <= tick <= high]
        return ticks[:: -(-len(ticks) // self._most) or 1]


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
