"""The fit, its search, and the states behind it."""

import numpy as np
from matplotlib.figure import Figure

from identiflow.drawing.boxes import scaled_boxes
from identiflow.drawing.canvas import BLUE, GREY, PALE, VERMILION, inches_of, legend, panel, panels
from identiflow.drawing.notation import figure_name
from identiflow.drawing.scales import linear, logarithmic
from identiflow.drawing.subject import Figures, Subject

MOST_STATES = 24
_SAME = 0.01  # in −2 log L


def fitted_curves(subject: Subject) -> Figure:
    """Running totals hide a poor fit, so they are also shown period by period."""
    views = []
    for series in subject.observations.series:
        views.append((series, False))
        if subject.model.observables[series.observable].kind == "cumulative" and len(series.times) > 2:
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
        points = subject.plot_points(curve, times, observed)
        entries["Simulated data" if series.simulated else "Data"] = points
        entries["Best fit"] = curve.plot(subject.when(times), fitted, color=BLUE, lw=1.8)[0]
        curve.set(xlabel="", xticks=[])
        beneath.axhline(0, color=BLUE, lw=0.8)
        subject.plot_points(beneath, times, residuals)
        reach = max(1.15 * np.nanmax(np.abs(residuals), initial=0), 1.0)
        beneath.set(xlim=curve.get_xlim(), ylim=(-reach, reach))
        beneath.set_ylabel("Data − fit" if by_period else "Residual\n(sd)", labelpad=0)
        beneath.yaxis.set_label_coords(-0.42 / width, 0.5)
        linear(beneath.yaxis, 3)
        subject.time_axis(beneath, 6 if len(views) > 1 else 9)
    legend(figure, entries)
    return figure


def waterfall(subject: Subject) -> Figure:
    """Each start's −2 log L above that of the best fit, in order. A step is an optimum."""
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
    ranges = {name: limits for name in subject.estimate if (limits := subject.model.parameters[name].range)}
    return scaled_boxes({"": subject.table("starts", kept=True)}, ranges)


def states(subject: Subject) -> Figure:
    names = subject.model.states[:MOST_STATES]
    columns = 3 if len(names) in (3, 5, 6, 9) else 4
    figure, axes = panels(len(names), columns, 0.9, gap=0.65, below=0.42, widest=2.6)
    for index, (each, name) in enumerate(zip(axes, names, strict=True)):
        rows = subject.table("states", state=name)
        each.plot(subject.when(rows["time"]), rows["value"], color=BLUE)
        each.set_title(figure_name(name), fontsize=9.5)
        low, high = rows["value"].min(), rows["value"].max()
        if high - low < 1e-3 * abs(high):  # magnified, a drift of no importance would look like an event
            each.set_ylim(min(0, 1.1 * high), max(0, 1.1 * high))
        linear(each.yaxis, 3)
        subject.time_axis(each, 4, labelled=index >= len(names) - columns)
    return figure


FIGURES: Figures = {
    "fit": ("fitted", fitted_curves),
    "starts": ("starts", waterfall),
    "kept_fits": ("starts", kept_fits),
    "states": ("states", states),
}
