"""Intervals narrowing beneath the epidemic curve, and the forecasts from each cut-off."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.drawing.canvas import BLUE, GREY, INK, PALE, PALE_BLUE, SKY, legend, panels
from identiflow.drawing.multiples import footnote, make_room_below, series_grid, shortlist
from identiflow.drawing.scales import linear, suited
from identiflow.drawing.subject import Figures, Subject
from identiflow.model.names import stem

_MOST_QUANTITIES = 10
_MOST_CURVES = 8


def narrowing(subject: Subject) -> Figure:
    """Draw the data, and beneath them each quantity's interval at every cut-off, on one time axis."""
    table, site = subject.table("timeline"), next(iter(subject.scenario.sites))
    every = list(table.dropna(subset="lower")["quantity"].unique())
    names = shortlist(every, _MOST_QUANTITIES)
    figure, (top, *rest) = panels(1 + len(names), 1, 0.8, below=0.05, top=0.2, left=0.8)
    entries = _curves(subject, top, site)
    for axes, name in zip(rest, names, strict=True):
        rows = table[table["quantity"] == name]
        entries |= _intervals(axes, subject.when(rows["cutoff"], site), rows)
        axes.set(title=subject.quantity_label(name), xlim=top.get_xlim())
    for axes in (top, *rest):
        subject.time_axis(axes, site, labelled=axes is figure.axes[-1])
        axes.tick_params(labelbottom=axes is figure.axes[-1])
    legend(figure, entries)
    make_room_below(figure, 0.42)
    footnote(figure, len(names), len(every), "quantities")
    return figure


def forecasts(subject: Subject) -> Figure:
    """Draw over each series the median and the intervals that were forecast from every cut-off."""
    figure, pairs = series_grid(subject)
    entries: dict[str, Any] = {}
    for axes, series in pairs:
        entries |= subject.plot_data(axes, series)
        for _, rows in subject.table("forecast_scores", observable=series.observable).groupby("cutoff"):
            x = subject.when(rows["time"], series)
            wide = axes.vlines(x, rows["lower"], rows["upper"], color=PALE_BLUE, lw=3, zorder=1)
            narrow = axes.vlines(
                x, rows["lower_quartile"], rows["upper_quartile"], color=SKY, lw=3, zorder=1.5
            )
            median = axes.plot(x, rows["median"], "-" if len(x) > 1 else "_", color=BLUE, lw=1.1)[0]
            entries |= {"Median forecast": median, "50%": narrow, "95%": wide}
        low, high = axes.get_ylim()
        if (ceiling := 2.5 * np.abs(series.values).max()) < high and ceiling:  # early forecasts can be vast
            axes.set_ylim(max(low, min(series.values.min(), 0) - 0.04 * ceiling), ceiling)
    legend(figure, entries)
    return figure


def _curves(subject: Subject, axes: Axes, site: str) -> dict[str, Any]:
    clock, every = StudyClock.of(subject.scenario, subject.observations), subject.observations.series
    alike = [each for each in every if stem(each.observable) == stem(every[0].observable)]
    for series in subject.series_named(shortlist((each.observable for each in alike), _MOST_CURVES)):
        x = subject.when(clock.times(series), site)
        axes.plot(x, series.values, "o-", color=INK, ms=2, lw=0.5, mew=0)
    for cutoff in subject.when(subject.table("timeline")["cutoff"].unique(), site):
        line = axes.axvline(cutoff, color=PALE, lw=0.8, zorder=0)
    linear(axes.yaxis, 3)
    axes.set_title(
        subject.series_title(every[0].observable) if len(alike) == 1 else stem(every[0].observable)
    )
    return {"Cut-off": line}


def _intervals(axes: Axes, x: np.ndarray, rows: pd.DataFrame) -> dict[str, Any]:
    """An end that the data did not set is an arrowhead, so that it is not read as a limit."""
    values = rows[["lower", "estimate", "upper"]].to_numpy(dtype=float)
    suited(axes, "y", values[np.isfinite(values)], 3, around=rows["estimate"].iloc[-1])
    entries, firm = {}, (rows["verdict"] == "identifiable").to_numpy()
    for label, chosen, colour in (("Determined", firm, BLUE), ("Not determined", ~firm, GREY)):
        if chosen.any():
            axes.vlines(x[chosen], *values[chosen][:, [0, 2]].T, color=colour, lw=2 if colour == BLUE else 1)
            entries[label] = axes.plot(x[chosen], values[chosen, 1], "o", color=colour, ms=3.5, mew=0)[0]
    for side, marker in (("lower", "v"), ("upper", "^")):
        if (is_open := (rows[f"{side}_end"] == "range").to_numpy()).any():
            ends = axes.plot(x[is_open], rows[side][is_open], marker, color=GREY, ms=4, mfc="white")
            entries["Open end"] = ends[0]
    return entries


FIGURES: Figures = {"timeline": ("timeline", narrowing), "timeline_forecasts": ("forecast_scores", forecasts)}
