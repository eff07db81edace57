"""Matrices as coloured cells."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from identiflow.drawing.canvas import INK, WIDTH, inches_of, name_margin, named_columns, panel, panels
from identiflow.drawing.multiples import footnote, shortlist
from identiflow.drawing.notation import figure_name
from identiflow.drawing.scales import linear

_DIVERGING = LinearSegmentedColormap.from_list(
    "diverging", ["#a84400", "#f0b27f", "#f7f7f7", "#8cc3e6", "#005a8e"]
)
_SEQUENTIAL = LinearSegmentedColormap.from_list("sequential", ["#f7f7f7", "#8cc3e6", "#005a8e"])
MOST_NAMES = 28  # along one side
_MOST_WRITTEN = 130  # cells that get their number written in


def cells(axes: Axes, values: ArrayLike, limits: tuple[float, float], written: str = "") -> None:
    """Draw a matrix as coloured cells, with the numbers in the format `written`. A NaN stays blank."""
    matrix = np.asarray(values, dtype=float)
    _image(axes, matrix, limits)
    if written and np.isfinite(matrix).sum() <= _MOST_WRITTEN:
        for row, column in np.argwhere(np.isfinite(matrix)):
            value = matrix[row, column]
            colour = "white" if abs(value) > 0.72 * limits[1] else INK
            text = format(value, written).replace("-", "−")
            axes.text(column, row, text, ha="center", va="center", fontsize=6.5, color=colour)


def colour_bar(figure: Figure, axes: Axes, limits: tuple[float, float], label: str) -> None:
    """Draw the scale of colours to the right of a panel, which must leave 0.8 inches for it."""
    x, y, width, height = inches_of(axes)
    length = min(height, 1.4)
    bar = panel(figure, x + width + 0.12, y + height - length, 0.09, length)
    _image(bar, np.linspace(*limits, 64)[::-1, np.newaxis], limits, extent=(0, 1, *limits))
    bar.set_xticks([])
    bar.yaxis.tick_right()
    linear(bar.yaxis, 2)
    bar.set_ylabel(label, fontsize=7.5)
    bar.yaxis.set_label_coords(6.2, 0.5)


def correlation_matrices(tables: dict[str, pd.DataFrame], names: Sequence[str]) -> Figure | None:
    """Draw the lower triangle of each table, by title, from its columns first, second and correlation."""
    if len(names) < 2 or all(table["correlation"].isna().all() for table in tables.values()):
        return None
    total, names = len(names), shortlist(names, MOST_NAMES)
    margin, size = name_margin(names), len(names) - 1
    columns = len(tables) if size <= 12 else 1
    side = min(max(0.42 * size, 0.9), (WIDTH - 0.8) / columns - margin, 0.19 * size if size > 12 else 3.0)
    figure, axes = panels(
        len(tables),
        columns,
        side,
        left=margin,
        gap=margin,
        below=margin,
        right=0.8 if size > 3 else 1.2,
        widest=side,
    )
    for each, (title, table) in zip(axes, tables.items(), strict=True):
        matrix = table.pivot(index="first", columns="second", values="correlation").loc[names[1:], names[:-1]]
        lower = np.where(np.tri(size, dtype=bool), matrix.to_numpy(dtype=float), np.nan)
        cells(each, lower, (-1, 1), "z.2f" if side / size >= 0.33 else "")
        each.set_yticks(range(size), [figure_name(name) for name in names[1:]], fontsize=8.5)
        named_columns(each, names[:-1])
        each.set_title(title)
    colour_bar(figure, axes[columns - 1], (-1, 1), "Correlation")
    footnote(figure, len(names), total, "parameters")
    return figure


def _image(
    axes: Axes,
    matrix: np.ndarray,
    limits: tuple[float, float],
    extent: tuple[float, float, float, float] | None = None,
) -> None:
    """One image, since a path for each cell would make the page many times larger."""
    colours = _DIVERGING if limits[0] < 0 else _SEQUENTIAL
    pixels = colours(np.clip((matrix - limits[0]) / (limits[1] - limits[0]), 0, 1), bytes=True)
    # Viewers that smooth an image then blur only the cells' edges.
    repeats = max(256 // max(matrix.shape), 4)
    pixels = pixels.repeat(repeats, axis=0).repeat(repeats, axis=1)
    rows, columns = matrix.shape
    axes.imshow(
        pixels, aspect="auto", interpolation="none", extent=extent or (-0.5, columns - 0.5, rows - 0.5, -0.5)
    )
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=3)
