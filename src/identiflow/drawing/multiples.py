"""Small multiples, and the choice of what to draw when strata and sites make too much of it."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from identiflow.drawing.canvas import GREY, inches_of, panels
from identiflow.drawing.subject import Subject
from identiflow.model.names import labels_of, stem
from identiflow.problem.observations import ObservedSeries

MOST_PANELS = 60
FEW = 4  # panels, up to which each is drawn at full size


def by_stem(names: Iterable[str]) -> dict[str, list[str]]:
    """Gather the elements of each name, such as `rho[child]` and `rho[adult]` under `rho`, in their order."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(stem(name), []).append(name)
    return families


def shortlist(names: Iterable[str], most: int) -> list[str]:
    """Choose at most so many names, in their order, such that the largest families give up the most.

    The elements that remain of a family are spread evenly over it, from its first to its last.
    """
    names = list(names)
    families = by_stem(names)
    turns = zip_longest(*([key] * len(each) for key, each in families.items()))
    granted = [key for turn in turns for key in turn if key is not None][:most]
    chosen = {
        each[round(position)]
        for key, each in families.items()
        for position in np.linspace(0, len(each) - 1, granted.count(key))
    }
    return [name for name in names if name in chosen]


def grid(count: int, height: float = 1.9, top: float = 0.2) -> tuple[Figure, list[Axes]]:
    """Lay out panels that shrink as they grow in number. `height` is in inches, and applies to a few."""
    if count <= FEW:
        return panels(count, 2, height, top=top, gap=0.8)
    columns = 3 if count <= 9 else 4 if count <= 24 else 5
    height = {3: 1.1, 4: 0.8, 5: 0.55}[columns]
    return panels(count, columns, height, left=0.65, gap=0.45, below=0.32, top=top, right=0.15)


def series_grid(
    subject: Subject, top: float = 0.2, most: int = MOST_PANELS
) -> tuple[Figure, list[tuple[Axes, ObservedSeries]]]:
    """Make a panel for each series, with its title and its axes set. The caller draws in them."""
    chosen = subject.series_named(shortlist(subject.scenario.series, most))
    figure, axes = grid(len(chosen), top=top)
    for each, series in zip(axes, chosen, strict=True):
        subject.series_axes(each, series)
    if len(chosen) > FEW:
        shared_label(figure, [subject.series_unit(series) for series in chosen])
        label_time(subject, axes)
    footnote(figure, len(chosen), len(subject.observations.series), "series")
    return figure, list(zip(axes, chosen, strict=True))


def shared_label(figure: Figure, labels: Sequence[str]) -> None:
    """Write the label of the panels' y axes once at the left of the figure, if they all have the same."""
    if len(set(labels)) == 1:
        figure.text(0.1 / figure.get_figwidth(), 0.5, labels[0], rotation=90, ha="center", va="center")


def label_time(subject: Subject, axes: Sequence[Axes]) -> None:
    """Name the unit of time beneath the last row of small panels, unless they show dates."""
    if subject.observations.origin is None:
        bottom = inches_of(axes[-1])[1]
        for each in (each for each in axes if np.isclose(inches_of(each)[1], bottom)):
            each.set_xlabel(f"{subject.model.time_unit.capitalize()}s", size=7)
            each.xaxis.set_label_coords(0.5, -0.19 / inches_of(each)[3])


def element_label(name: str) -> str:
    """Give only the labels of an element, as "child, yap", for a place that already says what it is of."""
    return ", ".join(labels_of(name)) or name


def footnote(figure: Figure, shown: int, total: int, things: str) -> None:
    """Add a line beneath a figure that does not show all of its `things`, to say so."""
    if shown < total:
        make_room_below(figure, 0.2)
        x, y = 0.05 / figure.get_size_inches()
        figure.text(x, y, f"Drawn: {shown:,} of {total:,} {things}.", color=GREY, size=7.5)


def make_room_below(figure: Figure, room: float) -> None:
    """Add so many inches to the bottom of a figure, and keep what it holds at its size."""
    width, height = figure.get_size_inches()
    places = [inches_of(axes) for axes in figure.axes]
    figure.set_size_inches(width, height := height + room)
    for axes, (x, y, across, up) in zip(figure.axes, places, strict=True):
        axes.set_position((x / width, (y + room) / height, across / width, up / height))
    for text in figure.texts:
        x, y = text.get_position()
        text.set_position((x, (y * (height - room) + room) / height))
