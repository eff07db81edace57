"""What lies ahead, with and without each intervention."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identiflow.drawing.canvas import (
    BLUE,
    DASHED,
    GREY,
    INK,
    PALE,
    SKY,
    VERMILION,
    bars,
    legend,
    name_margin,
    named_rows,
    panels,
)
from identiflow.drawing.multiples import (
    FEW,
    MOST_PANELS,
    footnote,
    grid,
    label_time,
    series_grid,
    shared_label,
    shortlist,
)
from identiflow.drawing.notation import figure_name, figure_text
from identiflow.drawing.scales import linear, suited
from identiflow.drawing.subject import Clock, Figures, Subject
from identiflow.model.model import R0
from identiflow.model.names import qualified, stem
from identiflow.problem.observations import ObservedSeries
from identiflow.study.horizon import last_observed

_MOST_POINTS = 400
_BAND = "#a5d0ec"


def predictions(subject: Subject) -> Figure:
    """Draw each series onwards, with the band of the model's curve and that of an observation."""
    figure, cells = series_grid(subject, top=0.3)
    entries: dict[str, Any] = {}
    for axes, series in cells:
        rows = subject.table("predictions", observable=series.observable)
        entries |= subject.plot_data(axes, series) | _band(subject, axes, series, rows)
        if "observed_lower" in rows:  # the results of an earlier version lack it
            x, lower, upper = (
                subject.when(rows["time"], series),
                rows["observed_lower"],
                rows["observed_upper"],
            )
            entries["With the noise of an observation"] = _between(axes, x, lower, upper, PALE, 0.5)
    legend(figure, entries, columns=3)
    return figure


def reproduction_numbers(subject: Subject) -> Figure | None:
    """Draw Rt at each site, with its band and the threshold of 1."""
    table = subject.table("rt").fillna({"site": ""}).dropna(subset="best")
    every = list(table["site"].unique())
    if not (sites := every[:: -(-len(every) // MOST_PANELS) or 1]):
        return None
    figure, axes = grid(len(sites), height=1.6)
    entries: dict[str, Any] = {}
    for each, site in zip(axes, sites, strict=True):
        rows = table[table["site"] == site]
        entries |= _band(subject, each, site, rows)
        entries["Epidemic threshold"] = each.axhline(1, color=VERMILION, lw=0.8, ls=DASHED)
        # A band without an upper limit must not flatten the curve.
        each.set_ylim(0, 1.08 * max(min(rows["upper"].max(), 4 * rows["best"].max()), 1))
        linear(each.yaxis, 2 if len(sites) > FEW else 5)
        subject.time_axis(each, site)
        each.set_title(
            figure_text(site, 16 if len(sites) > FEW else 40), size=7.5 if len(sites) > FEW else 8.5
        )
    shared_label(figure, [figure_name("R_t")])
    if len(sites) > FEW:
        label_time(subject, axes)
    legend(figure, entries)
    footnote(figure, len(sites), len(every), "sites")
    return figure


def _band(subject: Subject, axes: Axes, clock: Clock, rows: pd.DataFrame) -> dict[str, Any]:
    x = subject.when(rows["time"], clock)
    if isinstance(clock, str):
        last = last_observed(subject.scenario, subject.observations, clock)
    else:
        last = clock.times[-1]
    return {
        "Best fit": subject.plot_curve(axes, clock, rows["time"], rows["best"]),
        "All fits that the data allow": _between(axes, x, rows["lower"], rows["upper"], _BAND, 1),
        "Last observation": axes.axvline(subject.when([last], clock)[0], color=GREY, lw=0.8, ls=DASHED),
    }


def _between(axes: Axes, x: np.ndarray, lower: pd.Series, upper: pd.Series, colour: str, depth: float) -> Any:
    if len(x) == 1:
        return axes.vlines(x, lower, upper, color=colour, lw=8, zorder=depth)
    return axes.fill_between(x, lower, upper, color=colour, lw=0, zorder=depth)


def interventions(subject: Subject) -> Figure:
    """Draw the curves under each intervention, and its effect under each parameter set."""
    every = dict(
        list(subject.table("intervention_curves").groupby(["intervention", "observable"], sort=False))
    )
    pairs = (
        every if len(subject.scenario.series) <= FEW else {pair: every[pair] for pair in _most_changed(every)}
    )
    figure, axes = panels(2 * len(pairs), 2, 1.9 if len(pairs) < 3 else 1.4, top=0.2, gap=0.8)
    entries: dict[str, Any] = {}
    for ((name, observable), curves), course, effect in zip(
        pairs.items(), axes[::2], axes[1::2], strict=True
    ):
        (series,) = subject.series_named([observable])
        entries |= subject.plot_data(course, series)
        for index, rows in curves.groupby("set"):
            x, best = subject.when(rows["time"], series), index == 0
            entries["Without it"] = course.plot(x, rows["baseline"], color=PALE, lw=1.2, zorder=1)[0]
            label = "With it: best fit" if best else "With it: other fits that the data allow"
            colour, weight, depth = (BLUE, 1.8, 2.5) if best else (SKY, 0.7, 2)
            entries[label] = course.plot(x, rows["value"], color=colour, lw=weight, zorder=depth)[0]
        subject.series_axes(course, series)
        course.set_title(f"{figure_text(str(name), 18)}: {subject.series_title(series.observable, 30)}")
        sets = subject.table("intervention_sets", intervention=name, observable=observable)
        _draw_effect(subject, effect, sets.dropna(subset="averted_percent"), series)
    legend(figure, entries)
    footnote(figure, len(pairs), len(every), "effects, the largest of each intervention")
    return figure


def _most_changed(curves: Mapping[Any, pd.DataFrame]) -> list[tuple[str, str]]:
    """For each intervention, the two series that it changes most at the best fit."""
    sizes = pd.Series({pair: abs(rows["averted_percent"].iloc[0]) for pair, rows in curves.items()})
    largest = sizes.sort_values(ascending=False, kind="stable").groupby(level=0).head(2)
    return [pair for pair in curves if pair in largest]


def _draw_effect(subject: Subject, axes: Axes, sets: pd.DataFrame, series: ObservedSeries) -> None:
    driver = _telling_quantity(subject, sets, subject.scenario.series[series.observable].site)
    x, y = sets[f"estimate.{driver}"], sets["averted_percent"]
    suited(axes, "x", x, 4, around=x.iloc[0] if stem(driver) == R0 else None)
    shown = sets.index[:: 1 + len(sets) // _MOST_POINTS].union([y.idxmin(), y.idxmax()])
    axes.plot(x[shown], y[shown], "o", color=SKY, ms=3, mew=0)
    axes.plot(x.iloc[0], y.iloc[0], "o", color=BLUE, mec=INK, ms=5)
    axes.set(title="Its effect under each fit", xlabel=subject.quantity_label(driver), ylabel="Averted (%)")
    axes.set_ylim(min(y.min(), 0) - 4, max(y.max(), 100) + 4)
    linear(axes.yaxis, 6)


def effects_by_series(subject: Subject) -> Figure | None:
    """Draw what each intervention averts of every series, where those are more than a few."""
    table = subject.table("interventions")
    if len(subject.scenario.series) <= FEW:
        return None
    names, chosen = shortlist(table["observable"].unique(), MOST_PANELS), table["intervention"].unique()[:6]
    height, margin = len(names) * (0.17 if len(names) <= 20 else 0.125), name_margin(names)
    figure, axes = panels(len(chosen), 3, height, left=margin, gap=0.3, top=0.2, widest=4.2)
    entries: dict[str, Any] = {}
    for index, (each, name) in enumerate(zip(axes, chosen, strict=True)):
        rows, y = (
            subject.table("interventions", intervention=name).set_index("observable").loc[names],
            range(len(names)),
        )
        lower, upper = rows["averted_percent_lower"], rows["averted_percent_upper"]
        entries["All fits that the data allow"] = bars(each, y, lower, upper, color=BLUE, lw=1.6)
        entries["Best fit"] = each.plot(rows["averted_percent"], y, "o", color=INK, ms=2.8)[0]
        each.axvline(0, color=GREY, lw=0.8)
        named_rows(each, names, labelled=index % 3 == 0)
        each.tick_params(axis="y", labelsize=7.5)
        each.set(title=figure_text(name, 28), xlabel="Averted (%)")
        linear(each.xaxis)
    legend(figure, entries)
    footnote(figure, len(names) * len(chosen), len(table), "effects")
    return figure


def _telling_quantity(subject: Subject, sets: pd.DataFrame, site: str) -> str:
    """R0, which a reader would expect to decide the effect; else the parameter that goes with it most."""
    if (column := f"estimate.{qualified(R0, site)}") in sets and pd.notna(sets[column].iloc[0]):
        return qualified(R0, site)
    ranks = sets[[f"estimate.{name}" for name in subject.estimate]].rank()
    ranks = ranks.loc[:, ranks.nunique() > 1]
    if ranks.columns.empty or sets["averted_percent"].nunique() < 2:
        return subject.estimate[0]
    return str(ranks.corrwith(sets["averted_percent"].rank()).abs().idxmax()).removeprefix("estimate.")


FIGURES: Figures = {
    "predictions": ("predictions", predictions),
    "rt": ("rt", reproduction_numbers),
    "effects": ("interventions", effects_by_series),
    "interventions": ("intervention_curves", interventions),
}
