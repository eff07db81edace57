"""The fit, its search, and the states behind it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from identiflow.drawing.boxes import scaled_boxes
from identiflow.drawing.canvas import (
    BLUE,
    DASHED,
    GREY,
    INK,
    LETTER,
    PALE,
    SERIES,
    VERMILION,
    inches_of,
    legend,
    panel,
    panels,
)
from identiflow.drawing.multiples import (
    FEW,
    MOST_PANELS,
    by_stem,
    element_label,
    footnote,
    series_grid,
    shortlist,
)
from identiflow.drawing.notation import figure_name, figure_text
from identiflow.drawing.pairs import pairs_plot
from identiflow.drawing.scales import linear, logarithmic
from identiflow.drawing.subject import Figures, Subject
from identiflow.model.names import labels_of

_MOST_STATES = 24
_MOST_LINES = 60  # in the panel of one state
_SAME = 0.01  # in −2 log L


def fitted_curves(subject: Subject) -> Figure:
    """Draw each series with the best fit and, if the series are few, with its residuals.

    Running totals hide a poor fit, so a few are also shown period by period.
    """
    if len(subject.observations.series) > FEW:
        return _small_curves(subject)
    views = []
    for series in subject.observations.series:
        views.append((series, False))
        if subject.observable(series.observable).kind == "cumulative" and len(series.times) > 2:
            views.append((series, True))
    figure, axes = panels(len(views), 2, 1.9, below=1.2, top=0.2, gap=0.8)
    entries = {}
    for curve, (series, by_period) in zip(axes, views, strict=True):
        rows = subject.table("fitted", observable=series.observable)
        times, observed, fitted, residuals = rows[["time", "observed", "fitted", "residual"]].to_numpy().T
        x, y, width, _ = inches_of(curve)
        beneath = panel(figure, x, y - 0.75, width, 0.62)
        subject.series_axes(curve, series)
        if by_period:
            periods = np.diff(times) / series.period
            times, observed, fitted = times[1:], np.diff(observed) / periods, np.diff(fitted) / periods
            residuals = observed - fitted
            curve.set(title=f"The same fit, {subject.period(series)} by {subject.period(series)}")
            curve.set(ylabel=f"New per {subject.period(series)}")
        points = subject.plot_points(curve, series, times, observed)
        entries["Simulated data" if series.simulated else "Data"] = points
        entries["Best fit"] = subject.plot_curve(curve, series, times, fitted)
        curve.set(xlabel="", xticks=[])
        beneath.axhline(0, color=BLUE, lw=0.8)
        subject.plot_points(beneath, series, times, residuals)
        reach = max(1.15 * np.nanmax(np.abs(residuals), initial=0), 1.0)
        beneath.set(xlim=curve.get_xlim(), ylim=(-reach, reach))
        beneath.set_ylabel("Data − fit" if by_period else "Residual\n(sd)", labelpad=0)
        beneath.yaxis.set_label_coords(-0.42 / width, 0.5)
        linear(beneath.yaxis, 3)
        subject.time_axis(beneath, series)
    legend(figure, entries)
    return figure


def _small_curves(subject: Subject) -> Figure:
    figure, cells = series_grid(subject)
    entries: dict[str, Any] = {}
    for axes, series in cells:
        rows = subject.table("fitted", observable=series.observable)
        entries |= subject.plot_data(axes, series)
        entries["Best fit"] = subject.plot_curve(axes, series, rows["time"], rows["fitted"])
    legend(figure, entries)
    return figure


def residual_spread(subject: Subject) -> Figure | None:
    """Draw the residuals of many series side by side. A few series have theirs beneath their curves."""
    names = shortlist(subject.scenario.series, MOST_PANELS)
    if len(names) <= FEW:
        return None
    labels = [figure_text(element_label(name) if len(by_stem(names)) == 1 else name, 20) for name in names]
    figure, (axes,) = panels(1, 1, 1.5, below=0.2 + LETTER * max(map(len, labels)), top=-0.15)
    for position, name in enumerate(names):
        values = subject.table("fitted", observable=name)["residual"].to_numpy()
        x = position + 0.7 * ((np.arange(len(values)) + 0.5) / len(values) - 0.5)
        axes.plot(x, values, "o", color=(INK, GREY)[position % 2], ms=1.8, mew=0, rasterized=True)
    axes.set_rasterization_zorder(2.01)  # as one image, and not one for each series
    axes.axhline(0, color=BLUE, lw=0.8, zorder=2.2)
    for side in (-2, 2):
        axes.axhline(side, color=BLUE, lw=0.6, ls=DASHED, zorder=2.2)
    axes.set_axisbelow(False)
    axes.set_xticks(range(len(names)), labels, rotation=90, size=7)
    axes.set(xlim=(-0.6, len(names) - 0.4), ylabel="Residual (sd)")
    linear(axes.yaxis)
    footnote(figure, len(names), len(subject.scenario.series), "series")
    return figure


def waterfall(subject: Subject) -> Figure:
    """Draw each start's −2 log L above that of the best fit, in order. A step is an optimum."""
    starts = subject.table("starts").dropna(subset=["start", "objective"]).reset_index(drop=True)
    excess = np.maximum(starts["objective"] - subject.findings.summaries["fit"]["objective"], _SAME)
    figure, (axes,) = panels(1, 1, 1.6, top=0.0, left=0.8)
    logarithmic(axes, "y", 5)
    linear(axes.xaxis, 8, integer=True)
    axes.plot(starts.index + 1, excess, color=PALE, lw=1, drawstyle="steps-mid")
    stopped = starts["status"] != "converged"
    groups = {
        "Kept": (starts["kept"] & ~stopped, "o", BLUE),
        "Converged elsewhere": (~starts["kept"] & ~stopped, "o", GREY),
        "Did not converge": (stopped, "x", VERMILION),
    }
    entries = {}
    for label, (chosen, marker, colour) in groups.items():
        if chosen.any():
            shown = excess[chosen].iloc[:: 1 + chosen.sum() // 250]
            line = axes.plot(shown.index + 1, shown, marker, color=colour, ms=2.5)[0]
            entries[f"{label} ({chosen.sum():,})"] = line
    axes.set(xlabel="Starts, from best to worst", ylabel="−2 log L above the best")
    axes.set_ylim(_SAME / 2, max(2 * excess.max(), 20))
    legend(figure, entries)
    return figure


def kept_fits(subject: Subject) -> Figure:
    """Draw where in its range each parameter lies among the kept fits."""
    ranges = {
        name: limits for name in subject.estimate if (limits := subject.scenario.parameters[name].range)
    }
    return scaled_boxes({"": subject.table("starts", kept=True)}, ranges)


def allowed_pairs(subject: Subject) -> Figure | None:
    """Draw the kept fits and the profile points within the pointwise threshold, two parameters at a time."""
    columns = [f"estimate.{name}" for name in subject.estimate]
    fits = subject.table("starts", kept=True)
    best = dict(zip(subject.estimate, fits[columns].iloc[0], strict=True))
    if not (profile := subject.findings.summaries.get("profile")):
        return None  # the kept fits alone show where the optimiser stops, not what the data allow
    fits = pd.concat([fits[["objective", *columns]], subject.table("profiles")[["objective", *columns]]])
    allowed = fits[fits["objective"] <= profile["objective"] + profile["thresholds"]["pointwise"] + _SAME]
    sets = allowed[columns].astype(float).dropna().set_axis(subject.estimate, axis=1)
    return pairs_plot(sets.reset_index(drop=True), best)


def states(subject: Subject) -> Figure:
    """Draw a panel for each state as it was written, with a line for each of its strata, stages and sites."""
    courses = {str(name): rows for name, rows in subject.table("states").groupby("state", sort=False)}
    written = {name: each for name, each in by_stem(courses).items() if name in subject.model.written.states}
    names = list(written)[:_MOST_STATES]
    columns = 3 if len(names) in (3, 5, 6, 9) else 4
    figure, axes = panels(len(names), columns, 0.9, gap=0.65, below=0.42, widest=2.6)
    # Sites may have different dates, so several are drawn against model time.
    clock = "" if len(subject.scenario.sites) == 1 else None
    for index, (each, name) in enumerate(zip(axes, names, strict=True)):
        elements = shortlist(written[name], _MOST_LINES)
        for position, element in enumerate(elements):
            rows, few = courses[element], len(elements) <= len(SERIES)
            x = rows["time"] if clock is None else subject.when(rows["time"], clock)
            colour = SERIES[position] if few else BLUE
            each.plot(x, rows["value"], color=colour, lw=1.3 if few else 0.5, alpha=1 if few else 0.6)
            if few and labels_of(element):
                label, height = figure_text(element_label(element), 14), 0.92 - 0.14 * position
                each.text(1, height, label, color=colour, size=6.5, ha="right", transform=each.transAxes)
        each.set_title(figure_name(name), fontsize=9.5)
        low, high = each.dataLim.intervaly
        if high - low < 1e-3 * abs(high):  # magnified, a drift of no importance would look like an event
            each.set_ylim(min(0, 1.1 * high), max(0, 1.1 * high))
        linear(each.yaxis, 3)
        subject.time_axis(each, clock, labelled=False)
        if index >= len(names) - columns and (clock is None or subject.observations.origin is None):
            each.set_xlabel(f"Time ({subject.model.time_unit}s)")
    footnote(figure, len(names), len(written), "states")
    return figure


FIGURES: Figures = {
    "fit": ("fitted", fitted_curves),
    "residuals": ("fitted", residual_spread),
    "starts": ("starts", waterfall),
    "kept_fits": ("starts", kept_fits),
    "pairs": ("starts", allowed_pairs),
    "states": ("states", states),
}
