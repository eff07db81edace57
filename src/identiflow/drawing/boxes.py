"""Box plots of the kept fits, with every parameter scaled to its range."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from identiflow.drawing.canvas import SERIES, bars, legend, name_margin, named_rows, panels
from identiflow.drawing.multiples import footnote, shortlist
from identiflow.drawing.notation import figure_text

_MOST_ROWS = 30


def scaled_boxes(kept: Mapping[str, pd.DataFrame], ranges: Mapping[str, tuple[float, float]]) -> Figure:
    """Draw a box for each parameter and scenario. `kept` holds the rows of starts.csv, by scenario."""
    names, several = shortlist(ranges, _MOST_ROWS), len(kept) > 1
    lows, highs = np.transpose([ranges[name] for name in names])
    height = max(len(names) * (0.09 + 0.085 * len(kept)), 0.5)
    figure, (axes,) = panels(1, 1, height, left=name_margin(names), right=0.5, top=0.15 * (len(kept) > 3))
    entries = {}
    for position, ((scenario, fits), colour) in enumerate(zip(kept.items(), SERIES, strict=False)):
        shares = (fits.reindex(columns=[f"estimate.{name}" for name in names]) - lows) / (highs - lows)
        lowest, lower, median, upper, highest = shares.quantile([0, 0.25, 0.5, 0.75, 1]).to_numpy()
        y = np.arange(len(names)) + 0.8 * ((position + 0.5) / len(kept) - 0.5)
        bars(axes, y, lowest, highest, color=colour, lw=0.8)
        bars(axes, y, lower, upper, color=colour, lw=5, alpha=0.45)
        label = f"{figure_text(scenario, 24)} ({len(fits):,})" if several else f"Kept fits ({len(fits):,})"
        entries[label] = axes.plot(median, y, "|", color=colour, ms=6, mew=2)[0]
    named_rows(axes, names)
    axes.set(xlim=(-0.015, 1.015), xlabel="Position in the parameter's range")
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1], ["lower bound", "25%", "50%", "75%", "upper bound"])
    axes.spines["left"].set_visible(False)
    legend(figure, entries, columns=3)
    footnote(figure, len(names), len(ranges), "parameters")
    return figure
