"""How the outputs vary over the parameters' ranges, and which parameters make them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from identiflow.drawing.canvas import (
    BLUE,
    DASHED,
    INK,
    PALE,
    PALE_BLUE,
    SERIES,
    SKY,
    VERMILION,
    bars,
    legend,
    name_margin,
    named_rows,
    note,
    panels,
)
from identiflow.drawing.multiples import footnote, shortlist
from identiflow.drawing.notation import figure_name
from identiflow.drawing.scales import linear, logarithmic, spans_decades, suited
from identiflow.drawing.subject import Figures, Subject
from identiflow.model.model import R0
from identiflow.model.names import stem

_MOST_OUTPUTS = 9
_MOST_FANS = 3
_MOST_PARAMETERS = 30  # with more, or with many outputs, each panel has only its own leading ones
_LEADING = 6
_NAMED_CURVES = 5
_IMPRECISE = 0.25  # half-width of an index's interval


def indices(subject: Subject) -> Figure:
    """Draw the first-order and total indices of each output, with their 95% intervals."""
    table = subject.table("sensitivity")
    outputs = shortlist(table["output"].unique(), _MOST_OUTPUTS)

    def ranked(output: str) -> list[str]:
        rows = subject.table("sensitivity", output=output, method="sobol")
        return list(rows.sort_values("total", ascending=False, kind="stable")["parameter"])

    shared = len(ranked(outputs[0])) <= (_MOST_PARAMETERS if len(outputs) <= 6 else _LEADING)
    rows_of = {each: ranked(outputs[0]) if shared else ranked(each)[:_LEADING] for each in outputs}
    columns, count = 2 if len(outputs) == 4 else 3, len(rows_of[outputs[0]])
    margin = max(map(name_margin, rows_of.values()))
    figure, axes = panels(
        len(outputs), columns, max(0.19 * count, 0.5), left=margin, gap=0.3 if shared else margin, top=0.2
    )
    entries: dict[str, Any] = {}
    y = np.arange(count)
    for index, (each, (output, names)) in enumerate(zip(axes, rows_of.items(), strict=True)):
        sobol, distance = (
            subject.table("sensitivity", output=output, method=method).set_index("parameter").loc[names]
            for method in ("sobol", "distance")
        )
        observed = output in subject.scenario.series
        each.set_title(subject.series_title(output, 28) if observed else figure_name(output))
        if (status := sobol["status"].iloc[0]) != "varies":
            note(each, "Constant over the ranges" if status == "constant" else "Undefined at most samples")
        else:
            for label, column, colour, shift in (
                ("total", "total", BLUE, -0.17),
                ("first order", "first", SKY, 0.17),
            ):
                value, reach = sobol[column].to_numpy(), sobol[f"{column}_conf"].to_numpy()
                corners = np.column_stack([0 * value, value, value, 0 * value]).ravel()
                heights = (y[:, np.newaxis] + shift + 0.16 * np.array([-1, -1, 1, 1])).ravel()
                entries[f"Sobol, {label}"] = each.fill(corners, heights, color=colour, lw=0)[0]
                bars(each, y + shift, value - reach, value + reach, color=INK, lw=0.6)
            entries["Distance-based, total"] = each.plot(distance["total"], y, "D", color=VERMILION, ms=3)[0]
            each.set(xlim=(0, min(each.get_xlim()[1], 1.25)), xlabel="Sensitivity index")
            linear(each.xaxis)
        named_rows(each, names, labelled=index % columns == 0 or not shared)
    if entries:
        legend(figure, entries)
    footnote(figure, len(outputs), table["output"].nunique(), "outputs")
    footnote(figure, count, table["parameter"].nunique(), "parameters, the leading ones of each output")
    return figure


def over_time(subject: Subject) -> Figure:
    """Draw the fan of each series' curves over the ranges, and its total indices at each time."""
    drawn = subject.table("sensitivity_fan")["observable"].unique()
    every = subject.series_named(shortlist(drawn, _MOST_FANS))
    right = min(max(name_margin(subject.estimate), 0.75), 1.5)
    figure, axes = panels(2 * len(every), 2, 1.8, top=0.2, gap=0.75, right=right)
    entries: dict[str, Any] = {}
    for series, fan, shares in zip(every, axes[::2], axes[1::2], strict=True):
        rows = subject.table("sensitivity_fan", observable=series.observable)
        x, peak = subject.when(rows["time"], series), np.abs(series.values).max()
        subject.series_axes(fan, series)
        entries["95% of the curves"] = fan.fill_between(
            x, rows["lower"], rows["upper"], color=PALE_BLUE, lw=0
        )
        entries["50%"] = fan.fill_between(x, rows["lower_quartile"], rows["upper_quartile"], color=SKY, lw=0)
        entries["Median"] = fan.plot(x, rows["median"], color=BLUE)[0]
        entries |= subject.plot_data(fan, series)
        if series.values.min() >= 0 and 0 < 10 * peak < rows["upper"].max():
            logarithmic(fan, "y", 5)
            fan.set_ylim(
                max(series.values[series.values > 0].min() / 3, 1e-4 * peak), 2 * rows["upper"].max()
            )

        table = subject.table("sensitivity_time", output=series.observable)
        totals = table.pivot(index="time", columns="parameter", values="total")
        totals = totals.where(table.groupby("time")["status"].first() == "varies", axis=0)
        precise = table.pivot(index="time", columns="parameter", values="total_conf") <= _IMPRECISE
        order = totals.mean().sort_values(ascending=False, kind="stable").index
        for rank, name in enumerate(order):
            named = rank < _NAMED_CURVES and totals[name].max() > 1e-6
            if named or totals[name].max() > 0.01:
                colour = SERIES[rank] if named else PALE
                x, total = subject.when(totals.index, series), totals[name]
                shares.plot(x, total.where(precise[name]), color=colour, lw=1.3, zorder=2 + named)
                if not precise[name].all():
                    shares.plot(x, total, color=colour, lw=0.7, ls=":", zorder=2 + named)
            if named:
                label = figure_name(name, longest=9)
                shares.text(1.03, 0.92 - 0.11 * rank, label, color=colour, size=9, transform=shares.transAxes)
        shares.set(title="What moves it, and when", ylabel="Total Sobol index")
        shares.set_ylim(0, min(shares.get_ylim()[1], 1.1))
        subject.time_axis(shares, series)
        linear(shares.yaxis)
    legend(figure, entries)
    footnote(figure, len(every), len(drawn), "series")
    return figure


def distributions(subject: Subject) -> Figure | None:
    """Draw the distribution of each computed quantity over the ranges."""
    import seaborn

    table = subject.table("sensitivity_quantities")
    varying = [
        name for name in subject.scenario.computed if pd.Series(table.get(f"estimate.{name}")).nunique() > 5
    ]
    samples = {name: table[f"estimate.{name}"].dropna() for name in shortlist(varying, 6)}
    if not samples:
        return None
    figure, axes = panels(len(samples), 3, 1.3, top=0.2, widest=4.4)
    entries: dict[str, Any] = {"Over the ranges": Patch(color=SKY)}
    for each, (name, values) in zip(axes, samples.items(), strict=True):
        in_logs = spans_decades(values)
        seaborn.histplot(
            x=values,
            bins=32,
            log_scale=in_logs,
            stat="percent",
            element="step",
            color=SKY,
            alpha=1,
            lw=0,
            ax=each,
        )
        suited(each, "x", values, 4)
        linear(each.yaxis, 3)
        if stem(name) == R0 and values.min() < 1 < values.max():
            entries["Epidemic threshold"] = each.axvline(1, color=VERMILION, lw=0.9, ls=DASHED)
        best = (subject.findings.row("estimates", quantity=name) or {}).get("estimate", np.nan)
        if best > 0 or (np.isfinite(best) and not in_logs):
            entries["Best fit"] = each.axvline(best, color=INK, lw=0.9)
        each.set(xlabel=figure_name(name), ylabel="Samples (%)")
        if len(values) < len(table):
            each.set_title(f"Defined at {len(values):,} of {len(table):,}")
    legend(figure, entries)
    footnote(figure, len(samples), len(varying), "quantities")
    return figure


FIGURES: Figures = {
    "sensitivity": ("sensitivity", indices),
    "sensitivity_time": ("sensitivity_fan", over_time),
    "sensitivity_quantities": ("sensitivity_quantities", distributions),
}
