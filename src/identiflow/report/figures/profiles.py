"""Profile likelihoods, and what the other quantities do along them."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identiflow.model.model import R0
from identiflow.report.figures.canvas import (
    BLUE,
    DASHED,
    GREY,
    INK,
    PALE,
    PALE_BLUE,
    SERIES,
    VERMILION,
    legend,
    name_margin,
    named_rows,
    panels,
)
from identiflow.report.figures.scales import linear, logarithmic, suited
from identiflow.report.figures.subject import Subject
from identiflow.report.notation import figure_name

_NAMED_PATHS = 3
_LEAST_MOVE = 1.05  # a parameter that changes by a smaller factor is not named


def profiles(subject: Subject) -> Figure | None:
    summary, walks = subject.findings.summaries["profile"], _walks(subject)
    if not walks:
        return None
    rises, level = summary["thresholds"], f"{100 * summary['confidence']:g}%"
    # With many parameters the simultaneous threshold is so high that it would flatten what matters.
    both = rises["pointwise"] < rises["simultaneous"] <= 5 * rises["pointwise"]
    top = 1.2 * rises["simultaneous"] if both else 2.6 * rises["pointwise"]
    figure, axes, columns = _grid(len(walks), left=0.55, gap=0.25, top=0.3)
    entries: dict[str, Any] = {}
    for index, (each, (name, walk)) in enumerate(zip(axes, walks.items(), strict=True)):
        excess = walk["objective"] - summary["objective"]
        shown = _with_neighbours(excess <= top)
        suited(each, "x", walk["value"][shown])
        entries["Profile"] = each.plot(walk["value"][shown], excess[shown].clip(upper=50 * top), color=BLUE)[
            0
        ]
        interval = subject.findings.row("intervals", quantity=name, threshold="pointwise") or {}
        for low, high in re.findall(r"\[(\S+), (\S+)\]", str(interval.get("piece_limits"))):
            span = each.axvspan(float(low), float(high), color=PALE_BLUE, lw=0, zorder=0)
            entries[f"{level} confidence set"] = span
        entries["Pointwise threshold"] = each.axhline(rises["pointwise"], color=VERMILION, lw=0.9, ls=DASHED)
        if both:
            entries["Simultaneous"] = each.axhline(rises["simultaneous"], color=GREY, lw=0.9, ls=":")
        if (best := summary["estimates"][name]) is not None:
            entries["Best fit"] = each.plot(best, 0, "o", color=INK, zorder=4)[0]
        if len(modes := _other_modes(excess, rises["pointwise"])):
            marks = each.plot(walk["value"][modes], excess[modes], "o", color=INK, mfc="white", zorder=4)
            entries["Other optimum"] = marks[0]
        for side, marker in (("lower", "<"), ("upper", ">")):
            if interval.get(f"{side}_end") == "range":
                each.plot(interval[side], rises["pointwise"], marker, color=VERMILION, ms=4.5, clip_on=False)
                entries["Open end"] = each.plot([], [], ">", color=VERMILION, ms=4.5)[0]
        each.set(ylim=(-0.05 * top, top), xlabel=subject.quantity_label(name))
        if index % columns:
            each.set_yticks([])
        else:
            linear(each.yaxis)
            each.set_ylabel("Δ(−2 log L)")
            each.yaxis.set_label_coords(-0.32 / _width(each), 0.5)
    legend(figure, entries, columns=4 if len(walks) > 1 else 3)
    return figure


def paths(subject: Subject) -> Figure | None:
    """On logarithmic axes, so that a power law is a straight line."""
    walks = {
        name: walk for name, walk in _allowed(subject, "simultaneous").items() if name in subject.estimate
    }
    if not walks or len(subject.estimate) < 2:
        return None
    best = subject.findings.summaries["profile"]["estimates"]
    figure, axes, columns = _grid(len(walks), left=0.62, gap=0.72, top=0.0, right=0.4)
    for index, (each, (name, walk)) in enumerate(zip(axes, walks.items(), strict=True)):
        others = [other for other in (*subject.estimate, R0) if other != name and other in best]
        values = walk[[f"estimate.{other}" for other in others]].set_axis(others, axis=1).astype(float)
        values = values.where(values != 0)
        ratios = values / [best[other] or values[other].median() for other in others]
        ratios = ratios.where(ratios > 0)
        moves = (
            (ratios.max() / ratios.min())
            .drop(R0, errors="ignore")
            .sort_values(ascending=False, kind="stable")
        )
        named = list(moves.index[moves > _LEAST_MOVE][:_NAMED_PATHS])
        colours = dict(zip(named, SERIES, strict=False))
        if R0 in others and ratios[R0].notna().any():
            colours[R0] = INK
        suited(each, "x", walk["value"], 2)
        logarithmic(each, "y")
        x = walk["value"].to_numpy()
        rest = ratios.drop(columns=list(colours)).loc[
            :, lambda table: table.max() / table.min() > _LEAST_MOVE
        ]
        # One broken line is much cheaper than one line for each.
        broken = np.vstack([rest.to_numpy(), np.full(rest.shape[1], np.nan)]).T.ravel()
        each.plot(np.tile(np.append(x, np.nan), rest.shape[1]), broken, color=PALE, lw=0.8)
        for row, (other, colour) in enumerate(colours.items()):
            each.plot(x, ratios[other], color=colour, lw=1.2, ls=DASHED if other == R0 else "-")
            label = figure_name(other) if len(other) < 10 else figure_name(other[:5] + "…")
            each.text(1.03, 0.92 - 0.17 * row, label, color=colour, va="center", transform=each.transAxes)
        low, high = np.fmin(ratios.min().min(), 1), np.fmax(ratios.max().max(), 1)
        each.set(ylim=(max(low, 1e-4) / 1.3, min(high, 1e4) * 1.3), xlabel=subject.quantity_label(name))
        if index % columns == 0:
            each.set_ylabel("× best fit")
            each.yaxis.set_label_coords(-0.42 / _width(each), 0.5)
    return figure


def r0_along_profiles(subject: Subject) -> Figure | None:
    values = {
        name: walk[f"estimate.{R0}"].dropna()
        for name, walk in _allowed(subject, "pointwise").items()
        if name in subject.estimate and f"estimate.{R0}" in walk and walk[f"estimate.{R0}"].notna().any()
    }
    if not values:
        return None
    figure, (axes,) = panels(1, 1, max(0.17 * len(values), 0.4), left=name_margin(values))
    every = pd.concat(values.values())
    suited(axes, "x", every, 7)
    lows, highs = ([extreme(each) for each in values.values()] for extreme in (min, max))
    entries: dict[str, Any] = {}
    entries["While the named parameter crosses its confidence set"] = axes.hlines(
        range(len(values)), lows, highs, color=BLUE, lw=3
    )
    axes.plot(lows + highs, [*range(len(values))] * 2, "|", color=BLUE, ms=6)
    if (best := subject.findings.summaries["profile"]["estimates"][R0]) is not None:
        entries["Best fit"] = axes.axvline(best, color=INK, lw=0.9)
    if every.min() < 1 < every.max():
        entries["Epidemic threshold"] = axes.axvline(1, color=VERMILION, lw=0.9, ls=DASHED)
    named_rows(axes, list(values))
    axes.set_xlabel(figure_name(R0))
    legend(figure, entries)
    return figure


def _walks(subject: Subject) -> dict[str, pd.DataFrame]:
    table = subject.table("profiles").dropna(subset=["value", "objective"])
    return {
        str(name): walk.sort_values("value", kind="stable", ignore_index=True)
        for name, walk in table.groupby("quantity", sort=False)
        if walk["value"].nunique() > 1
    }


def _allowed(subject: Subject, threshold: str) -> dict[str, pd.DataFrame]:
    """The walks within a threshold. A blank row breaks the line at a gap, or where it jumps to another optimum."""
    summary = subject.findings.summaries["profile"]
    level = summary["objective"] + summary["thresholds"][threshold] + 0.01
    walks = {}
    for name, walk in _walks(subject).items():
        inside = walk["objective"] <= level
        if inside.sum() > 1:
            walks[name] = walk.where(inside)[_with_neighbours(inside)]
    return walks


def _with_neighbours(chosen: pd.Series) -> pd.Series:
    return chosen | chosen.shift(1, fill_value=False) | chosen.shift(-1, fill_value=False)


def _other_modes(excess: pd.Series, threshold: float, barrier: float = 0.25) -> list[int]:
    """Local minima inside the threshold that a ridge of `barrier` parts from every lower point."""
    heights, modes = excess.to_numpy(), []
    for index in np.flatnonzero(heights <= threshold):
        beside = [heights[:index][::-1], heights[index + 1 :]]
        lower = [np.flatnonzero(beside[0] <= heights[index]), np.flatnonzero(beside[1] < heights[index])]
        ridges = [side[: at[0] + 1].max() for side, at in zip(beside, lower, strict=True) if len(at)]
        if ridges and min(ridges) > heights[index] + barrier:
            modes.append(int(index))
    return modes


def _grid(count: int, **margins: float) -> tuple[Figure, list[Axes], int]:
    columns = min(count, 2 if count == 4 else 3 if count in (3, 5, 6, 9) else 4)
    height = {1: 1.9, 2: 1.5, 3: 1.25, 4: 1.05}[columns]
    return *panels(count, columns, height, below=0.42, widest=3.8, **margins), columns


def _width(axes: Axes) -> float:
    return axes.bbox.width / axes.figure.dpi
