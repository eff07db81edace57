"""One style for all figures, their panels, and their files.

Panels are placed in inches, since a layout engine would measure every label and so double the drawing time.
"""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from numpy.typing import ArrayLike

from identiflow.drawing.notation import figure_name, printed_length
from identiflow.files import atomic

Drawing = Callable[[], Figure | None]  # None if there is nothing to show

WIDTH = 7.2  # inches: two columns of a journal
LETTER = 0.068  # inches, at the size of a tick label

# The palette of Okabe and Ito, which stays distinct under every common kind of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, PALE, PALE_BLUE = "#1d2733", "#7d8791", "#d5dade", "#d3e7f4"
DASHED = (0, (4, 2.5))

_STYLE: dict[str, Any] = {
    "font.family": "DejaVu Sans",  # it ships with Matplotlib, so files are the same on every machine
    "font.size": 8,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.facecolor": "none",
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 5,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.8,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.3,
    "path.simplify_threshold": 0.05,
    "svg.fonttype": "none",  # text stays text: small, searchable and editable
    "svg.hashsalt": "identiflow",
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "labelsize": 7.5,
            "color": GREY,
            "labelcolor": INK,
            "major.size": 2.5,
            "major.width": 0.6,
            "major.pad": 2,
        }.items()
    },
}
_COORDINATES = re.compile(r' (?:d|x|y)="[^"]*"')
_SURPLUS_DIGITS = re.compile(r"(\.\d\d)\d+")


@contextmanager
def house_style() -> Iterator[None]:
    """Apply the fonts, colours and sizes of the report to the figures that are made within."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a browser supplies it in the SVG
        yield


def save_figures(drawings: Mapping[str, Drawing], folder: Path) -> None:
    """Draw each figure, and save it in the folder as <name>.svg and <name>.pdf."""
    with house_style(), _symbols_set_once():
        for name, draw in drawings.items():
            if (figure := draw()) is None:
                continue
            with atomic(folder / f"{name}.pdf") as partial:
                figure.savefig(partial, dpi=200, metadata={"CreationDate": None})
            with atomic(folder / f"{name}.svg") as partial:
                partial.write_bytes(_svg(figure).encode())


@contextmanager
def _symbols_set_once() -> Iterator[None]:
    """Matplotlib typesets each symbol anew for every file, which took a third of the drawing time."""
    parse = MathTextParser.parse
    parser = MathTextParser("path")
    remembered = cache(lambda text, dpi, font: parse(parser, text, dpi, font))

    def shared(_: object, text: str, dpi: float = 72, prop: Any = None, **__: Any) -> Any:
        return remembered(text, dpi, prop and prop.copy())

    MathTextParser.parse = shared  # type: ignore[method-assign,assignment]
    try:
        yield
    finally:
        MathTextParser.parse = parse  # type: ignore[method-assign]


def _svg(figure: Figure) -> str:
    """Without indentation and digits below a hundredth of a point, which are a third of the file."""
    buffer = io.StringIO()
    figure.savefig(
        buffer, format="svg", dpi=200, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
    )
    svg = buffer.getvalue()
    svg = _COORDINATES.sub(lambda match: _SURPLUS_DIGITS.sub(r"\1", match[0]), svg[svg.index("<svg") :])
    svg = re.sub(r'\s*\n\s*(?=<)| id="[a-z0-9.]+_\d+"', "", svg, flags=re.IGNORECASE).replace(" \n", " ")
    return svg.replace("'DejaVu Sans'", "'DejaVu Sans',Arial,sans-serif")


def panels(
    count: int,
    columns: int,
    height: float,
    *,
    left: float = 0.7,
    gap: float = 0.7,
    below: float = 0.45,
    top: float = 0.0,
    right: float = 0.2,
    widest: float = WIDTH,
) -> tuple[Figure, list[Axes]]:
    """Make a figure with `count` panels in rows of `columns`, and return it with their axes.

    All lengths are in inches. `height` and `widest` are a panel's own. Each has room for a title, and `below`
    it for its x axis; `left`, `right` and `top` are the figure's margins.
    """
    columns = min(columns, count)
    rows, pitch = math.ceil(count / columns), 0.28 + height + below
    width = min((WIDTH - left - right - gap * (columns - 1)) / columns, widest)
    figure = Figure(figsize=(left + right + columns * (width + gap) - gap, top + rows * pitch))
    places = [divmod(index, columns) for index in range(count)]
    return figure, [
        panel(figure, left + column * (width + gap), (rows - 1 - row) * pitch + below, width, height)
        for row, column in places
    ]


def panel(figure: Figure, x: float, y: float, width: float, height: float) -> Axes:
    """Add axes to a figure, with their lower left corner and their size given in inches."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((x / across, y / up, width / across, height / up))
    axes.xaxis.set_label_coords(0.5, -0.24 / height)
    axes.yaxis.set_label_coords(-0.5 / width, 0.5)
    return axes


def legend(figure: Figure, entries: Mapping[str, Any], columns: int = 7) -> None:
    """Put a legend above the panels, which must leave 0.2 inches at the `top` for each of its lines."""
    handles: list[Artist] = list(entries.values())
    figure.legend(handles, list(entries), loc="upper center", ncols=columns, borderaxespad=0.1)


def name_margin(names: Iterable[str]) -> float:
    """Give the margin, in inches, that these names need as the labels of rows."""
    return 0.25 + LETTER * max(map(printed_length, names))


def named_rows(axes: Axes, names: Sequence[str], labelled: bool = True) -> None:
    """Give row i from the top to the i-th name, and shade every other row to guide the eye."""
    axes.set_ylim(len(names) - 0.5, -0.5)
    if labelled:
        axes.set_yticks(range(len(names)), [figure_name(name) for name in names], fontsize=8.5)
        axes.tick_params(axis="y", length=0, pad=4)
    else:
        axes.set_yticks([])
    stripes = [y + side for y in range(0, len(names), 2) for side in (-0.5, -0.5, 0.5, 0.5)]
    across = [0, 1, 1, 0] * (len(stripes) // 4)
    axes.fill(across, stripes, color="#f3f5f7", lw=0, zorder=0, transform=axes.get_yaxis_transform())


def named_columns(axes: Axes, names: Sequence[str]) -> None:
    """Label column i with the i-th name, turned on its side if the columns are narrow."""
    upright = name_margin(names) - 0.2 < width_of(axes) / len(names)
    labels = [figure_name(name) for name in names]
    axes.set_xticks(range(len(names)), labels, rotation=0 if upright else 90, fontsize=8.5)


def width_of(axes: Axes) -> float:
    """Give the width of a panel in inches."""
    return inches_of(axes)[2]


def bars(axes: Axes, y: ArrayLike, lower: ArrayLike, upper: ArrayLike, **style: Any) -> Line2D:
    """Draw horizontal bars as one broken line, which is much cheaper than a line for each."""
    x = np.column_stack([lower, upper, np.full(np.shape(y), np.nan)]).ravel()
    return axes.plot(x, np.repeat(y, 3), solid_capstyle="butt", **style)[0]


def inches_of(axes: Axes) -> tuple[float, float, float, float]:
    """Give the left, bottom, width and height of a panel in inches."""
    x, y, width, height = np.divide(axes.bbox.bounds, axes.figure.dpi)
    return x, y, width, height


def note(axes: Axes, text: str) -> None:
    """Write a remark in the middle of a panel that has nothing to show."""
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set_xticks([])
    axes.set_yticks([])
