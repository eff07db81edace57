"""Errors, bands and correlations of the refits to simulated data."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from identiflow.analyses.monte_carlo.page import level_labels
from identiflow.drawing.canvas import BLUE, DASHED, INK, bars, legend, name_margin, named_rows, panels
from identiflow.drawing.heatmap import correlation_matrices
from identiflow.drawing.multiples import footnote, series_grid, shortlist
from identiflow.drawing.scales import linear, logarithmic
from identiflow.drawing.subject import Figures, Subject

_LEAST_ARE = 1e-2  # percent; smaller errors are drawn here
_MOST_ROWS = 36
_MOST_BANDS = 16
_MARKERS = "osD^vP"


def errors(subject: Subject) -> Figure | None:
    """Draw each quantity's average relative error, and the spread of its refits, at each level of noise."""
    table, levels = subject.table("monte_carlo"), _levels(subject)
    every = table.dropna(subset="are")["quantity"].unique()
    if not (names := shortlist(every, _MOST_ROWS)):
        return None
    pitch = 0.14 + 0.035 * len(levels)
    figure, (are, spread) = panels(
        2,
        2,
        max(pitch * len(names), 0.7),
        left=name_margin(names),
        gap=0.3,
        top=0.2 + 0.17 * (len(levels) > 4),
    )
    logarithmic(are, "x", 6)
    entries: dict[str, Any] = {}
    hollow = False
    for position, (label, colour, chosen) in enumerate(_by_level(table, levels)):
        rows = chosen.set_index("quantity").loc[names]
        y = np.arange(len(names)) + 0.75 * ((position + 0.5) / len(levels) - 0.5)
        style: dict[str, Any] = {
            "color": colour,
            "marker": _MARKERS[position % len(_MARKERS)],
            "ls": "",
            "ms": 3.6,
        }
        x, reach = rows["are"].clip(lower=_LEAST_ARE), 1.96 * rows["are_se"].fillna(0)
        bars(are, y, (x - reach).clip(lower=_LEAST_ARE), x + reach, color=colour, lw=1)
        suspect = rows["start_dependent"].to_numpy(dtype=bool)
        entries[label] = are.plot(x[~suspect], y[~suspect], **style)[0]
        are.plot(x[suspect], y[suspect], mfc="white", **style)
        hollow |= suspect.any()
        if rows["passes"].notna().any():
            are.axvline(100 * rows["level"].iloc[0], color=colour, lw=0.8, ls=DASHED, zorder=1)
        lower, median, upper = (rows[column] / rows["truth"] for column in ("lower", "median", "upper"))
        bars(spread, y, lower, upper, color=colour, lw=1)
        spread.plot(median, y, **style)
    if hollow:
        entries["Depends on the start"] = are.plot([], [], "o", color=INK, mfc="white")[0]
    spread.axvline(1, color=INK, lw=0.8, zorder=1)
    low, high = spread.dataLim.intervalx
    if high > 8 and low >= 0:
        logarithmic(spread, "x", 6)
        spread.set_xlim(max(low, 1e-3) / 1.3, 1.3 * high)
    else:
        linear(spread.xaxis, 5)
    named_rows(are, names)
    named_rows(spread, names, labelled=False)
    are.set(title="Average relative error", xlabel="ARE (%)")
    spread.set(title="Median and central 95% of the refits", xlabel="Estimate ÷ true value")
    legend(figure, entries, columns=5)
    footnote(figure, len(names), len(every), "quantities")
    return figure


def bands(subject: Subject) -> Figure:
    """Draw the central 95% of the refitted curves of each series, at each level of noise."""
    levels = _levels(subject)
    figure, cells = series_grid(subject, top=0.2 + 0.17 * (len(levels) > 4), most=_MOST_BANDS)
    entries: dict[str, Any] = {}
    for each, series in cells:
        table = subject.table("monte_carlo_bands", observable=series.observable)
        by_level = _by_level(table, levels)
        widths = [np.nansum(rows["upper"] - rows["lower"]) for _, _, rows in by_level]
        for (label, colour, rows), width in zip(by_level, widths, strict=True):
            x, narrower = subject.when(rows["time"], series), sum(other < width for other in widths)
            tint = to_hex(1 - 0.55 * (1 - np.array(to_rgb(colour))))
            entries[label] = each.fill_between(
                x, rows["lower"], rows["upper"], color=tint, lw=0, zorder=1 - narrower / 100
            )
        entries["True curve"] = each.plot(x, rows["truth"], color=INK, lw=0.9)[0]
    legend(figure, entries, columns=5)
    return figure


def correlations(subject: Subject) -> Figure | None:
    """Draw the correlations between the refitted parameters, at the first and the last level of noise."""
    noisy = {
        label: rows
        for label, _, rows in _by_level(subject.table("monte_carlo_correlations"), _levels(subject))
        if rows["level"].iloc[0] != 0
    }
    labels = list(noisy)
    return correlation_matrices({label: noisy[label] for label in labels[:1] + labels[-1:]}, subject.estimate)


def _levels(subject: Subject) -> list[str]:
    return level_labels(subject.findings.summaries["monte_carlo"])


def _by_level(table: pd.DataFrame, labels: list[str]) -> list[tuple[str, str, pd.DataFrame]]:
    """Each level's label, colour and rows."""
    shades = colormaps["viridis"](np.linspace(0.05, 0.8, len(labels)))
    colours = [BLUE] if len(labels) == 1 else [to_hex(shade) for shade in shades]
    groups = [rows for _, rows in table.groupby("level", sort=False, dropna=False)]
    return list(zip(labels, colours, groups, strict=True))


FIGURES: Figures = {
    "monte_carlo_errors": ("monte_carlo", errors),
    "monte_carlo_bands": ("monte_carlo_bands", bands),
    "monte_carlo_correlations": ("monte_carlo_correlations", correlations),
}
