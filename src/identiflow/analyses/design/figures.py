"""The worth of further measurements, as a heat map."""

import numpy as np
from matplotlib.figure import Figure

from identiflow.drawing.canvas import (
    LETTER,
    name_margin,
    named_columns,
    panels,
)
from identiflow.drawing.heatmap import cells, colour_bar
from identiflow.drawing.multiples import footnote
from identiflow.drawing.notation import figure_name, figure_text, printed_length
from identiflow.drawing.subject import Figures, Subject

_MOST_OPTIONS = 14
_MOST_TARGETS = 20
_OPTIONS = {"observable": "Observe {}", "longer": "{}, twice as long", "denser": "{}, twice as often"}


def measurements(subject: Subject) -> Figure:
    """Draw how much each of the most useful measurements would narrow each quantity's interval."""
    table = subject.table("measurements")
    gains = table.pivot(index=["kind", "measurement"], columns="target", values="narrowing")
    gains = gains.loc[gains.mean(axis=1).sort_values(ascending=False, kind="stable").index[:_MOST_OPTIONS]]
    helped = gains.max().sort_values(ascending=False, kind="stable").index[:_MOST_TARGETS]
    targets = [target for target in table["target"].unique() if target in helped]
    gains = gains[targets]
    labels = [
        f"Measure {figure_name(str(name))}"
        if kind == "parameter"
        else _OPTIONS[kind].format(figure_text(str(name), 24))
        for kind, name in gains.index
    ]
    left = 0.2 + LETTER * max(
        9 + printed_length(name) if "$" in label else len(label)
        for label, (_, name) in zip(labels, gains.index, strict=True)
    )
    figure, (axes,) = panels(
        1,
        1,
        max(0.21 * len(gains), 0.9),
        left=left,
        right=0.8,
        below=name_margin(targets),
        top=-0.15,
        widest=0.6 * len(targets),
    )
    cells(axes, np.maximum(gains.to_numpy(), 0), (0, 100), ".0f")
    axes.set_yticks(range(len(gains)), labels)
    named_columns(axes, targets)
    colour_bar(figure, axes, (0, 100), "Narrowing (%)")
    footnote(figure, len(targets), table["target"].nunique(), "quantities, those that gain most")
    return figure


FIGURES: Figures = {
    "measurements": ("measurements", measurements),
}
