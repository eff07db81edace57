"""What lies ahead, with and without each intervention."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from identiflow.drawing.canvas import (
    BLUE,
    DASHED,
    GREY,
    INK,
    PALE,
    PALE_BLUE,
    SKY,
    legend,
    panels,
)
from identiflow.drawing.notation import figure_text
from identiflow.drawing.scales import linear, suited
from identiflow.drawing.subject import Figures, Subject
from identiflow.model.model import R0

_MOST_POINTS = 400


def predictions(subject: Subject) -> Figure:
    every = subject.observations.series
    figure, axes = panels(len(every), 2, 1.9, top=0.2, gap=0.8)
    entries: dict[str, Any] = {}
    for each, series in zip(axes, every, strict=True):
        rows = subject.table("predictions", observable=series.observable)
        x = subject.when(rows["time"], series)
        entries |= subject.plot_data(each, series)
        entries["Best fit"] = each.plot(x, rows["best"], color=BLUE)[0]
        band = each.fill_between(x, rows["lower"], rows["upper"], color=PALE_BLUE, lw=0)
        entries["All fits that the data allow"] = band
        last = subject.when([series.times[-1]], series)[0]
        entries["Last observation"] = each.axvline(last, color=GREY, lw=0.8, ls=DASHED)
        subject.series_axes(each, series)
    legend(figure, entries)
    return figure


def interventions(subject: Subject) -> Figure:
    """For each, its curves, and its effect under each parameter set."""
    pairs = list(subject.table("intervention_curves").groupby(["intervention", "observable"], sort=False))
    figure, axes = panels(2 * len(pairs), 2, 1.9, top=0.2, gap=0.8)
    entries: dict[str, Any] = {}
    for ((name, observable), curves), course, effect in zip(pairs, axes[::2], axes[1::2], strict=True):
        series = next(each for each in subject.observations.series if each.observable == observable)
        entries |= subject.plot_data(course, series)
        for index, rows in curves.groupby("set"):
            x, best = subject.when(rows["time"], series), index == 0
            without = course.plot(x, rows["baseline"], color=PALE, lw=1.2, zorder=1)[0]
            entries["Without it"] = without
            label = "With it: best fit" if best else "With it: other fits that the data allow"
            entries[label] = course.plot(
                x,
                rows["value"],
                color=BLUE if best else SKY,
                lw=1.8 if best else 0.7,
                zorder=2.5 if best else 2,
            )[0]
        subject.series_axes(course, series)
        course.set_title(f"{figure_text(str(name), 22)}: {subject.series_title(series.observable, 24)}")

        sets = subject.table("intervention_sets", intervention=name, observable=observable)
        sets = sets.dropna(subset="averted_percent")
        driver = _telling_quantity(subject, sets)
        x, y = sets[f"estimate.{driver}"], sets["averted_percent"]
        suited(effect, "x", x, 4, around=x.iloc[0] if driver == R0 else None)
        stride = 1 + len(sets) // _MOST_POINTS
        shown = sets.index[::stride].union([y.idxmin(), y.idxmax()])
        effect.plot(x[shown], y[shown], "o", color=SKY, ms=3, mew=0)
        effect.plot(x.iloc[0], y.iloc[0], "o", color=BLUE, mec=INK, ms=5)
        effect.set(
            title="Its effect under each fit", xlabel=subject.quantity_label(driver), ylabel="Averted (%)"
        )
        effect.set_ylim(min(y.min(), 0) - 4, max(y.max(), 100) + 4)
        linear(effect.yaxis, 6)
    legend(figure, entries)
    return figure


def _telling_quantity(subject: Subject, sets: pd.DataFrame) -> str:
    """R0, which a reader would expect to decide the effect; else the parameter that goes with it most."""
    if f"estimate.{R0}" in sets and pd.notna(sets[f"estimate.{R0}"].iloc[0]):
        return R0
    ranks = sets[[f"estimate.{name}" for name in subject.estimate]].rank()
    ranks = ranks.loc[:, ranks.nunique() > 1]
    if ranks.columns.empty or sets["averted_percent"].nunique() < 2:
        return subject.estimate[0]
    return str(ranks.corrwith(sets["averted_percent"].rank()).abs().idxmax()).removeprefix("estimate.")


FIGURES: Figures = {
    "predictions": ("predictions", predictions),
    "interventions": ("intervention_curves", interventions),
}
