"""The forest plot: the intervals of one quantity across strata or sites."""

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
    LETTER,
    VERMILION,
    bars,
    legend,
    named_rows,
    panels,
)
from identiflow.drawing.multiples import by_stem, element_label, footnote, shortlist
from identiflow.drawing.notation import figure_name, figure_text
from identiflow.drawing.scales import suited
from identiflow.drawing.subject import Subject
from identiflow.model.model import R0

_MOST_FAMILIES = 6
_MOST_ROWS = 64


def forest(subject: Subject) -> Figure | None:
    """Draw a panel for each quantity that has several elements. Those that are not identifiable are grey."""
    table = subject.table("verdicts").dropna(subset="estimate").set_index("quantity")
    families = {
        name: elements
        for name, elements in by_stem(table.index).items()
        if len(elements) > 1 and table.loc[elements, "lower"].notna().any()
    }
    if not families:
        return None
    drawn = {name: shortlist(families[name], _MOST_ROWS) for name in list(families)[:_MOST_FAMILIES]}
    labels = {name: [figure_text(element_label(each), 22) for each in drawn[name]] for name in drawn}
    longest, margin = (
        max(map(len, drawn.values())),
        0.25 + LETTER * max(max(map(len, x)) for x in labels.values()),
    )
    figure, axes = panels(
        len(drawn),
        2 if len(drawn) == 4 or margin > 1 else 3,
        max(longest * (0.17 if longest <= 20 else 0.125), 0.5),
        left=margin,
        gap=margin + 0.1,
        below=0.3,
        top=0.2,
        widest=4.2,
    )
    entries: dict[str, Any] = {}
    for each, (name, elements) in zip(axes, drawn.items(), strict=True):
        entries |= _draw_intervals(each, table.loc[elements])
        if name == R0 and each.get_xlim()[0] < 1 < each.get_xlim()[1]:
            entries["Epidemic threshold"] = each.axvline(1, color=VERMILION, lw=0.9, ls=DASHED)
        named_rows(each, elements, labelled=False)
        each.set_yticks(range(len(elements)), labels[name])
        each.tick_params(axis="y", length=0)
        each.set_title(figure_name(name), size=9.5)
    legend(figure, entries)
    footnote(figure, sum(map(len, drawn.values())), sum(map(len, families.values())), "elements")
    return figure


def _draw_intervals(axes: Axes, rows: pd.DataFrame) -> dict[str, Any]:
    y = np.arange(len(rows))
    entries: dict[str, Any] = {}
    suited(axes, "x", rows[["lower", "estimate", "upper"]].to_numpy(dtype=float))
    firm = (rows["verdict"] == "identifiable").to_numpy()
    for label, chosen, colour, face in (
        ("Identifiable", firm, BLUE, INK),
        ("Not shown to be", ~firm, GREY, "white"),
    ):
        if chosen.any():
            own = rows[chosen]
            line = bars(axes, y[chosen], own["lower"], own["upper"], color=colour, lw=1.6)
            entries[label] = (line, axes.plot(own["estimate"], y[chosen], "o", mec=colour, mfc=face)[0])
    for side, marker in (("lower", "<"), ("upper", ">")):
        if (is_open := rows[f"{side}_end"].isin(["range", "failed"]).to_numpy()).any():
            entries["No limit found"] = axes.plot(rows[side][is_open], y[is_open], marker, color=VERMILION)[0]
    axes.margins(x=0.06)
    return entries
