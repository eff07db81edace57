"""Profile likelihoods, and what the other quantities do along them."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identiflow.analyses.profile.forest import forest
from identiflow.drawing.canvas import (
    BLUE,
    DASHED,
    GREY,
    INK,
    PALE,
    PALE_BLUE,
    SERIES,
    VERMILION,
    bars,
    legend,
    name_margin,
    named_rows,
    panels,
    width_of,
)
from identiflow.drawing.multiples import footnote, shortlist
from identiflow.drawing.notation import figure_name
from identiflow.drawing.scales import linear, logarithmic, suited
from identiflow.drawing.subject import Figures, Subject
from identiflow.model.model import R0
from identiflow.model.names import labels_of

_MOST_PROFILES = 28
_MOST_PATHS = 12
_MOST_PALE = 25  # unnamed paths in a panel
_NAMED_PATHS = 3
_LEAST_MOVE = 0.05  # in logarithms
_LEAP = 2.0  # a factor between neighbouring points


def profiles(subject: Subject) -> Figure | None:
    """Draw each quantity's profile with its thresholds, and mark where it is open."""
    summary, every = subject.findings.summaries["profile"], _walks(subject)
    walks = {name: every[name] for name in _most_telling(subject, list(every))}
    if not walks:
        return None
    rises, level = summary["thresholds"], f"{100 * summary['confidence']:g}%"
    # With many parameters the simultaneous threshold is so high that it would flatten what matters.
    both = rises["pointwise"] < rises["simultaneous"] <= 2.5 * rises["pointwise"]
    top = 1.2 * rises["simultaneous"] if both else 1.9 * rises["pointwise"]
    figure, axes, columns = _grid(len(walks), 4, left=0.55, gap=0.25, top=0.3)
    entries: dict[str, Any] = {}
    for index, (each, (name, walk)) in enumerate(zip(axes, walks.items(), strict=True)):
        excess = walk["objective"] - summary["objective"]
        shown = _with_neighbours(excess <= top)
        best = summary["estimates"][name]
        suited(each, "x", walk["value"][shown], around=None if name in subject.estimate else best)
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
        if best is not None:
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
            each.yaxis.set_label_coords(-0.32 / width_of(each), 0.5)
    legend(figure, entries, columns=3 if len(walks) == 1 else 4 if len(entries) > 5 else 5)
    footnote(figure, len(walks), len(every), "profiles")
    return figure


def _most_telling(subject: Subject, names: list[str]) -> list[str]:
    """Of too many profiles, those that do not show their quantity to be identifiable come first."""
    settled = {row["quantity"] for row in subject.findings.rows("verdicts", verdict="identifiable")}
    chosen = shortlist((name for name in names if name not in settled), _MOST_PROFILES * 2 // 3)
    chosen += shortlist((name for name in names if name not in chosen), _MOST_PROFILES - len(chosen))
    return [name for name in names if name in chosen]


def paths(subject: Subject) -> Figure | None:
    """Draw how the other parameters move along each profile, on axes where a power law is a line."""
    moving_along = {
        name: course
        for name, walk in _allowed(subject, "simultaneous").items()
        if (_travel(course := _ratios(subject, name, walk)) > _LEAST_MOVE).any()
    }
    courses = {name: moving_along[name] for name in shortlist(moving_along, _MOST_PATHS)}
    if not courses:
        return None
    labelled = [name for name in subject.estimate if labels_of(name)]
    more = max(name_margin(labelled) - 0.6, 0) if labelled else 0  # room for the names beside each panel
    margins = {"left": 0.62, "gap": 0.72 + more, "top": -0.1, "right": 0.45 + more}
    figure, axes, columns = _grid(len(courses), 3 if more else 4, **margins)
    for index, (each, (name, ratios)) in enumerate(zip(axes, courses.items(), strict=True)):
        travel = _travel(ratios).drop(R0, errors="ignore").sort_values(ascending=False, kind="stable")
        moving = list(travel.index[travel > _LEAST_MOVE])
        colours = dict(zip(moving[:_NAMED_PATHS], SERIES, strict=False))
        if R0 in ratios and ratios[R0].notna().any():
            colours[R0] = INK
        x, rest = ratios.index.to_numpy(), ratios[moving[_NAMED_PATHS:][:_MOST_PALE]].to_numpy()
        suited(each, "x", x)
        logarithmic(each, "y")
        # One broken line is much cheaper than one line for each.
        broken = np.vstack([rest, np.full(rest.shape[1], np.nan)]).T.ravel()
        each.plot(np.tile(np.append(x, np.nan), rest.shape[1]), broken, color=PALE, lw=0.8)
        for row, (other, colour) in enumerate(colours.items()):
            each.plot(x, ratios[other], color=colour, lw=1.2, ls=DASHED if other == R0 else "-")
            label = figure_name(other, longest=6)
            each.text(1.03, 0.92 - 0.17 * row, label, color=colour, va="center", transform=each.transAxes)
        low, high = np.clip([ratios.min().min(), ratios.max().max()], 1e-4, 1e4)
        each.set(ylim=(min(low, 1) / 1.3, max(high, 1) * 1.3), xlabel=subject.quantity_label(name))
        if index % columns == 0:
            each.set_ylabel("× best fit")
            each.yaxis.set_label_coords(-0.42 / width_of(each), 0.5)
    footnote(figure, len(courses), len(moving_along), "profiles")
    return figure


def _ratios(subject: Subject, name: str, walk: pd.DataFrame) -> pd.DataFrame:
    """The others as multiples of the best fit. A blank row marks a leap to another optimum."""
    best = subject.findings.summaries["profile"]["estimates"]
    others = [other for other in (*subject.estimate, R0) if other != name and other in best]
    values = walk[[f"estimate.{other}" for other in others]].to_numpy(dtype=float)
    values = np.where(values == 0, np.nan, values)
    ratios = values / [
        best[other] or pd.Series(values[:, j]).dropna().median() for j, other in enumerate(others)
    ]
    ratios[ratios <= 0] = np.nan
    sudden = (np.abs(np.diff(np.log(ratios), axis=0)) > np.log(_LEAP)).any(axis=1)
    leaps = 1 + np.flatnonzero(sudden & (np.diff(walk["branch"]) != 0))
    x = np.insert(walk["value"].to_numpy(), leaps, np.nan)
    return pd.DataFrame(np.insert(ratios, leaps, np.nan, axis=0), index=x, columns=others)


def _travel(ratios: pd.DataFrame) -> pd.Series:
    """In logarithms, and without sudden steps, so that a steady trend counts for more than a fall to 0."""
    return np.log(ratios).diff().abs().clip(upper=np.log(_LEAP)).sum()


def r0_along_profiles(subject: Subject) -> Figure | None:
    """Draw the values that R0 takes along the profile of each parameter."""
    values = {
        name: walk[f"estimate.{R0}"].dropna()
        for name, walk in _allowed(subject, "pointwise").items()
        if f"estimate.{R0}" in walk and walk[f"estimate.{R0}"].notna().any()
    }
    if not values:
        return None
    total, values = len(values), {name: values[name] for name in shortlist(values, _MOST_PROFILES)}
    figure, (axes,) = panels(1, 1, max(0.17 * len(values), 0.4), left=name_margin(values))
    every = pd.concat(values.values())
    best = subject.findings.summaries["profile"]["estimates"][R0]
    suited(axes, "x", every, 7, around=best)
    lows, highs = ([extreme(each) for each in values.values()] for extreme in (min, max))
    entries: dict[str, Any] = {}
    entries["While the named parameter crosses its confidence set"] = bars(
        axes, np.arange(len(values)), lows, highs, color=BLUE, lw=3
    )
    axes.plot(lows + highs, [*range(len(values))] * 2, "|", color=BLUE, ms=6)
    if best is not None:
        entries["Best fit"] = axes.axvline(best, color=INK, lw=0.9)
    if every.min() < 1 < every.max():
        entries["Epidemic threshold"] = axes.axvline(1, color=VERMILION, lw=0.9, ls=DASHED)
    named_rows(axes, list(values))
    axes.set_xlabel(figure_name(R0))
    footnote(figure, len(values), total, "profiles")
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
    """The parameters' walks within a threshold. A blank row breaks the line at a gap."""
    summary = subject.findings.summaries["profile"]
    level = summary["objective"] + summary["thresholds"][threshold] + 0.01
    walks = {}
    for name, walk in _walks(subject).items():
        inside = walk["objective"] <= level
        if name in subject.estimate and inside.sum() > 1:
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


def _grid(count: int, most_columns: int, **margins: float) -> tuple[Figure, list[Axes], int]:
    columns = min(count, most_columns, 2 if count == 4 else 3 if count in (3, 5, 6, 9) else 4)
    height = {1: 1.9, 2: 1.5, 3: 1.25, 4: 1.05}[columns]
    return *panels(count, columns, height, below=0.42, widest=3.8, **margins), columns


FIGURES: Figures = {
    "forest": ("intervals", forest),
    "profiles": ("profiles", profiles),
    "profile_paths": ("profiles", paths),
    "profile_r0": ("profiles", r0_along_profiles),
}
