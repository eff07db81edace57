"""Parameter sets drawn two parameters at a time, where a ridge shows as a line or a curve."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from identiflow.drawing.canvas import BLUE, INK, WIDTH, panel
from identiflow.drawing.multiples import footnote
from identiflow.drawing.notation import figure_name
from identiflow.drawing.scales import spans_decades, suited

_MOST_PARAMETERS = 6
_MOST_POINTS = 1500


def pairs_plot(sets: pd.DataFrame, best: Mapping[str, float] | None = None) -> Figure | None:
    """Draw each pair of columns as a cloud of points, with `best` marked. None if fewer than two vary.

    Of more than six parameters, the pairs with the highest correlation are drawn.
    """
    varying = sets.loc[:, sets.nunique() > 1]
    if varying.shape[1] < 2:
        return None
    names = _most_tied(varying)
    extremes = [*varying[names].idxmin(), *varying[names].idxmax()]
    shown = varying.loc[varying.index[:: 1 + len(sets) // _MOST_POINTS].union(extremes)]
    count = len(names) - 1
    pitch = min((WIDTH - 0.9) / count, 2.2)
    side = pitch - 0.2
    figure = Figure(figsize=(0.9 + count * pitch, 0.45 + count * pitch))
    for row, up in enumerate(names[1:]):
        for column, across in enumerate(names[: row + 1]):
            axes = panel(figure, 0.85 + column * pitch, 0.5 + (count - 1 - row) * pitch, side, side)
            suited(axes, "x", shown[across], 3)
            suited(axes, "y", shown[up], 3)
            # Many points are cheaper as one image than as an element each.
            style = {"ms": 2.6, "mew": 0, "alpha": 0.5, "rasterized": len(shown) * count**2 > 1000}
            axes.plot(shown[across], shown[up], "o", color=BLUE, **style)  # type: ignore[arg-type]
            if best is not None:
                axes.plot(best[across], best[up], "o", mec=INK, mfc="white", mew=1.2, ms=5)
            axes.tick_params(labelbottom=row == count - 1, labelleft=column == 0)
            axes.set_xlabel(figure_name(across, 16) if row == count - 1 else "", size=9.5)
            axes.set_ylabel(figure_name(up, 16) if column == 0 else "", size=9.5)
            axes.yaxis.set_label_coords(-0.6 / side, 0.5)
    footnote(figure, len(names), sets.shape[1], "parameters")
    return figure


def _most_tied(sets: pd.DataFrame) -> list[str]:
    # Not by ranks, which would make much of the tiny drift of one parameter along the profile of another.
    scaled = [np.log(values) if spans_decades(values) else values for _, values in sets.items()]
    ties = np.triu(np.abs(np.corrcoef(scaled)), 1)
    pairs = np.column_stack(np.unravel_index(np.argsort(-ties, axis=None, kind="stable"), ties.shape))
    chosen = pd.unique(pairs.ravel())[:_MOST_PARAMETERS]
    return list(sets.columns[np.sort(chosen)])
