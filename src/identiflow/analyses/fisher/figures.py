"""The Fisher information matrix."""

import numpy as np
from matplotlib.figure import Figure

from identiflow.drawing.canvas import BLUE, DASHED, GREY, VERMILION, legend, name_margin, panel
from identiflow.drawing.heatmap import MOST_NAMES, cells, colour_bar, correlation_matrices
from identiflow.drawing.multiples import footnote, shortlist
from identiflow.drawing.notation import figure_name
from identiflow.drawing.scales import logarithmic
from identiflow.drawing.subject import Figures, Subject


def spectrum(subject: Subject) -> Figure:
    """Draw the eigenvalues, and beneath each the share of every parameter in its direction."""
    table, names = subject.table("fisher_spectrum"), shortlist(subject.estimate, MOST_NAMES)
    count, left = len(table), max(name_margin(names), 0.75)
    width, height = min(max(0.6 * count, 3.6), 6.3 - left), max(0.17 * len(names), 0.5)
    figure = Figure(figsize=(left + width + 0.9, height + 2.1))
    values, loadings = (
        panel(figure, left, height + 0.55, width, 1.2),
        panel(figure, left, 0.45, width, height),
    )
    logarithmic(values, "y", 5)
    floor = 1e-18 * (table["eigenvalue"].max() or 1.0)
    kinds = {
        "Well seen": (table["seen"] & ~table["weak"], "o", BLUE),
        "Weak": (table["seen"] & table["weak"], "s", VERMILION),
        "No information": (~table["seen"], "x", GREY),
    }
    entries = {
        label: values.plot(
            np.flatnonzero(chosen), table["eigenvalue"][chosen].clip(lower=floor), marker, color=c
        )[0]
        for label, (chosen, marker, c) in kinds.items()
        if chosen.any()
    }
    values.axhline(1, color=GREY, lw=0.8, ls=DASHED)
    values.set(xlim=(-0.5, count - 0.5), xticks=[], ylabel="Eigenvalue")
    values.margins(y=0.1)
    matrix = table[[f"loading.{name}" for name in names]].to_numpy().T
    cells(loadings, np.where(np.abs(matrix) < 0.05, np.nan, matrix), (-1, 1), "z.2f" if count <= 12 else "")
    loadings.set_yticks(range(len(names)), [figure_name(name) for name in names], fontsize=8.5)
    loadings.set_xticks(range(0, count, 1 + count // 20), map(str, range(1, count + 1, 1 + count // 20)))
    loadings.set_xlabel("Direction, from best to worst determined")
    colour_bar(figure, loadings, (-1, 1), "Loading")
    legend(figure, entries)
    footnote(figure, len(names), count, "parameters")
    return figure


def correlations(subject: Subject) -> Figure | None:
    """Draw the correlations between the parameters that the Fisher matrix implies."""
    return correlation_matrices({"At the best fit": subject.table("fisher_correlations")}, subject.estimate)


FIGURES: Figures = {
    "fisher_spectrum": ("fisher_spectrum", spectrum),
    "fisher_correlations": ("fisher_correlations", correlations),
}
