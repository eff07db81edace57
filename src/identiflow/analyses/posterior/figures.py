"""Prior, posterior and profile side by side; the draws in pairs; and what prior and posterior predict."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identiflow.analyses.posterior.page import SOURCES
from identiflow.drawing.canvas import (
    BLUE,
    DASHED,
    GREY,
    PALE,
    PALE_BLUE,
    SKY,
    VERMILION,
    legend,
    panels,
)
from identiflow.drawing.multiples import FEW, MOST_PANELS, footnote, grid, series_grid, shortlist
from identiflow.drawing.notation import figure_text
from identiflow.drawing.pairs import pairs_plot
from identiflow.drawing.scales import linear, logarithmic
from identiflow.drawing.subject import Figures, Subject

_MOST_QUANTITIES = 40


def marginals(subject: Subject) -> Figure | None:
    """Draw each quantity's prior, posterior and profile likelihood, each scaled to its own peak."""
    every = subject.table("posterior_densities")["quantity"].unique()
    groups = [
        (name, subject.table("posterior_densities", quantity=name))
        for name in shortlist(every, _MOST_QUANTITIES)
    ]
    if not groups:
        return None
    columns = 3 if len(groups) in (5, 6, 9) else 4
    figure, axes = panels(len(groups), columns, 1.1, left=0.25, gap=0.3, top=0.25, widest=2.6)
    entries: dict[str, Any] = {}
    for each, (name, rows) in zip(axes, groups, strict=True):
        x, prior, posterior = rows["value"], *(rows[k] / (rows[k].max() or 1) for k in ("prior", "posterior"))
        entries["Prior"] = each.plot(x, prior, color=GREY, ls=DASHED, lw=1.1)[0]
        entries["Posterior"] = each.fill_between(x, posterior, facecolor=PALE_BLUE, edgecolor=BLUE, lw=1)
        if len(
            walk := subject.table("profiles", quantity=name).dropna(subset="objective").sort_values("value")
        ):
            fine = _profile_likelihood(walk, x.to_numpy(), subject.findings.summaries["profile"]["objective"])
            entries["Profile likelihood"] = each.plot(x, fine, color=VERMILION, lw=1.1)[0]
        if rows["logarithmic"].iloc[0]:
            logarithmic(each, "x")
        else:
            linear(each.xaxis, 4)
        source = subject.table("posterior", quantity=name)["source"].iloc[0]
        each.set(xlim=(x.min(), x.max()), ylim=(0, 1.05), yticks=[], xlabel=subject.quantity_label(name))
        each.set_title(SOURCES[source][0])
        each.spines["left"].set_visible(False)
    footnote(figure, len(groups), len(every), "quantities")
    legend(figure, entries)
    return figure


def _profile_likelihood(walk: pd.DataFrame, x: np.ndarray, best: float) -> np.ndarray:
    """The root of the rise in −2 log L is nearly straight between a profile's few points."""
    root = np.sqrt((walk["objective"] - best).clip(0, 1e3))
    return np.exp(-0.5 * np.interp(x, walk["value"], root, left=np.nan, right=np.nan) ** 2)


def pairs(subject: Subject) -> Figure | None:
    """Draw the parameters against each other."""
    if not subject.findings.summaries["posterior"]["mixed"]:
        return None
    draws = subject.table("draws")
    return pairs_plot(pd.DataFrame({name: draws[f"estimate.{name}"] for name in subject.scenario.estimate}))


def predictive(subject: Subject, distribution: str) -> Figure | None:
    """Draw each series against what the prior, or the posterior, predicts."""
    if subject.table("posterior_predictions", distribution=distribution).empty:
        return None
    figure, chosen = series_grid(subject)
    entries: dict[str, Any] = {}
    for axes, series in chosen:
        rows = subject.table("posterior_predictions", distribution=distribution, observable=series.observable)
        x = subject.when(rows["time"], series)
        entries |= subject.plot_data(axes, series)
        entries["Median"] = axes.plot(x, rows["median"], color=BLUE)[0]
        for words, part, colour in ("observations", "observed_", PALE), ("curves", "", SKY):
            entries[f"95% of {words}"] = _band(axes, x, rows[f"{part}lower"], rows[f"{part}upper"], colour)
        if (top := 6 * series.values.max()) > 0 and axes.get_ylim()[
            1
        ] > top:  # a vague prior would flatten the data
            axes.set_ylim(min(series.values.min(), 0) - 0.05 * top, top)
    legend(figure, entries)
    return figure


def effective_number(subject: Subject) -> Figure | None:
    """Draw Rt over the draws, at each site."""
    table = subject.table("posterior_rt").fillna({"site": ""}).dropna(subset="median")
    if table.empty:
        return None
    every = [site for site in subject.scenario.sites if (table["site"] == site).any()]
    figure, axes = grid(len(sites := every[:MOST_PANELS]))
    entries: dict[str, Any] = {}
    for each, site in zip(axes, sites, strict=True):
        rows = table[table["site"] == site]
        x = subject.when(rows["time"], site)
        entries["Median"] = each.plot(x, rows["median"], color=BLUE)[0]
        entries["95% of draws"] = _band(each, x, rows["lower"], rows["upper"], SKY)
        each.axhline(1, color=GREY, lw=0.8, ls=DASHED)
        subject.time_axis(each, site)
        linear(each.yaxis, 4)
        each.set(title=figure_text(site, 20), ylabel="$R_t$" if len(sites) <= FEW else "", ylim=(0, None))
    footnote(figure, len(sites), len(every), "sites")
    legend(figure, entries)
    return figure


def _band(axes: Axes, x: np.ndarray, lower: pd.Series, upper: pd.Series, colour: str) -> Any:
    if len(x) == 1:
        return axes.vlines(x, lower, upper, color=colour, lw=8, zorder=1)
    return axes.fill_between(x, lower, upper, color=colour, lw=0)


FIGURES: Figures = {
    "posterior": ("posterior", marginals),
    "posterior_pairs": ("draws", pairs),
    "prior_predictive": ("posterior_predictions", partial(predictive, distribution="prior")),
    "posterior_predictive": ("posterior_predictions", partial(predictive, distribution="posterior")),
    "posterior_rt": ("posterior_rt", effective_number),
}
