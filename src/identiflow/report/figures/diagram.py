"""The compartment diagram."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from identiflow.drawing.canvas import BLUE, GREY, INK, VERMILION
from identiflow.drawing.notation import figure_formula, figure_name, figure_text, printed_length
from identiflow.model.model import Model
from identiflow.model.names import stem
from identiflow.prose import listed
from identiflow.report.equations import Typesetter
from identiflow.report.flows import Flow, find_flows

MOST_STATES = 20
MOST_FLOWS = 60

Place = tuple[int, int]  # column, row

_ARROW: dict[str, Any] = {
    "arrowstyle": "-|>",
    "lw": 1,
    "mutation_scale": 9,
    "shrinkA": 0,
    "shrinkB": 1,
    "zorder": 2,
}
_INFLUENCE: dict[str, Any] = {
    "color": VERMILION,
    "ls": (0, (3, 2)),
    "lw": 0.7,
    "zorder": 1,
    "arrowstyle": "->",
}
_COLUMNS = 6  # a longer chain turns back on the next row
_ROW = 1.45  # inches
_GAP = 0.82  # between two boxes: the room for an arrow and its label
_HALF_HEIGHT = 0.17
_LONGEST_LABEL = 10  # letters; a longer rate gets a number, and is spelt out beneath


def compartment_diagram(model: Model) -> Figure | None:
    """Draw the states and flows as the model names them. None if there are too many to be read."""
    written = model.written
    states, divided = written.states, {state for each in written.strata.values() for state in each.states}
    if len(states) > MOST_STATES or len(flows := find_flows(model)) > MOST_FLOWS:
        return None
    places = arrange(states, flows)
    half_width = max(0.22, 0.08 + 0.04 * max(map(printed_length, states)))
    pitch = _ROW if any(not (flow.source and flow.target) for flow in flows) else 0.7 * _ROW
    centres = {
        state: np.array([column * (2 * half_width + _GAP), -row * pitch])
        for state, (column, row) in places.items()
    }
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    sketch = _Sketch(axes, Typesetter(model), centres, np.array([half_width, _HALF_HEIGHT]))
    infected = set(map(stem, model.infected))
    for state in states:
        sketch.box(state, state in infected, state in divided, written.stages.get(state, 1))
    for flow in flows:
        ends = {flow.source or next(iter(flow.drivers), None), flow.target}
        sketch.flow(
            flow, shared=any(other is not flow and {other.source, other.target} == ends for other in flows)
        )

    (left, bottom), (right, top) = np.min(sketch.reach, axis=0) - 0.12, np.max(sketch.reach, axis=0) + 0.12
    lines = [(f"({number})  {text}", length) for number, (text, length) in enumerate(sketch.key, 1)]
    for text, length in [*lines, *((text, 0.9 * len(text)) for text in _not_drawn(model))]:
        axes.text(left + 0.12, bottom - 0.1, text, size=9)
        bottom, right = bottom - 0.22, max(right, left + 0.6 + 0.07 * length)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    figure.set_size_inches(right - left, top - bottom)
    return figure


def _not_drawn(model: Model) -> Iterator[str]:
    """Lines for beneath the diagram, on what boxes and arrows cannot show."""
    written = model.written
    if written.strata:
        sizes = (f"{name} ({len(each.labels)})" for name, each in written.strata.items())
        yield figure_text(f"Stacked boxes are divided by {listed(sizes)}.", 85)
    within = [
        k for k, v in written.flows.items() if v.source and v.target and stem(v.source) == stem(v.target)
    ]
    kinds = {
        "Flows between strata": within,
        "Measured inputs": list(model.inputs),
        "Events": list(written.events),
        "Observed after a delay": list(written.delays),
    }
    yield from (figure_text(f"{kind}: {listed(names, 4)}.", 85) for kind, names in kinds.items() if names)


def arrange(states: Sequence[str], flows: Sequence[Flow]) -> dict[str, Place]:
    """Give each state a column and a row. A population runs from left to right, in rows of its own."""
    links = [(flow.source, flow.target) for flow in flows if flow.source and flow.target]
    fed = {target for _, target in links}
    produced = [(f.drivers[0], f.target) for f in flows if not f.source and f.target and len(f.drivers) == 1]
    links += [(source, target) for source, target in produced if target not in fed and source not in fed]
    population = {state: index for index, state in enumerate(states)}
    for source, target in links:
        kept, merged = sorted((population[source], population[target]))
        population = {state: kept if index == merged else index for state, index in population.items()}

    column = dict.fromkeys(states, 0)
    for source, target in _without_loops(states, links):
        column[target] = max(column[target], column[source] + 1)
    places: dict[str, Place] = {}
    for index in sorted(set(population.values())):
        members = [state for state in states if population[state] == index]
        for turn in range(max(column[state] for state in members) // _COLUMNS + 1):
            first_row = 1 + max((row for _, row in places.values()), default=-1)
            taken: Counter[int] = Counter()
            for state in (state for state in members if column[state] // _COLUMNS == turn):
                across = column[state] % _COLUMNS
                places[state] = (_COLUMNS - 1 - across if turn % 2 else across, first_row + taken[across])
                taken[across] += 1
    return places


def _without_loops(states: Sequence[str], links: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    """The links that lead onwards from the first states, each after those that place its source."""
    finished: list[str] = []
    seen: set[str] = set()

    def visit(state: str) -> None:
        if state not in seen:
            seen.add(state)
            for target in (target for source, target in links if source == state):
                visit(target)
            finished.append(state)

    for state in states:
        visit(state)
    order = finished[::-1].index
    return sorted(
        (link for link in links if order(link[0]) < order(link[1])), key=lambda link: order(link[0])
    )


@dataclass
class _Sketch:
    """Coordinates are inches."""

    axes: Axes
    setter: Typesetter
    centres: dict[str, np.ndarray]
    half: np.ndarray  # of a box
    reach: list[np.ndarray] = field(default_factory=list)  # points that the figure must hold
    key: list[tuple[str, float]] = field(default_factory=list)
    driven: set[tuple[str, str | None]] = field(default_factory=set)

    def box(self, state: str, infected: bool, divided: bool, stages: int) -> None:
        """Draw a state: as a stack if strata divide it, and with the number of its stages if several."""
        edge, face = (VERMILION, "#fbe9dc") if infected else (BLUE, "#e6f1f8")
        centre, shape = self.centres[state], "round,pad=0,rounding_size=0.06"
        corner, size = centre - self.half, 2 * self.half
        for shift in (0.07, 0.035, 0) if divided else (0,):
            x, y = corner + np.array([shift, shift])
            weight = 0.6 if shift else 1
            self.axes.add_patch(
                FancyBboxPatch((x, y), size[0], size[1], shape, ec=edge, fc=face, lw=weight, zorder=3)
            )
        x, y = centre + np.array([0, 0.04 * (stages > 1)])
        self.axes.text(x, y, figure_name(state), ha="center", va="center", size=10, zorder=4)
        if stages > 1:
            self.axes.text(x, y - 0.14, f"{stages} stages", ha="center", va="center", size=5.5, zorder=4)
        self.reach += [corner, corner + size]

    def flow(self, flow: Flow, shared: bool) -> None:
        """Draw an arrow with its label and its drivers. It is `shared` if another joins the same boxes."""
        if not flow.source and flow.target and len(flow.drivers) == 1:
            maker, made = self.centres[flow.drivers[0]], self.centres[flow.target]
            if maker[1] == made[1] and not self._is_blocked(maker, made) and not shared:
                middle = self._arrow(self._edge(maker, made), self._edge(made, maker), **_INFLUENCE)
                self._label(flow, middle + np.array([0, 0.12]), "center")
                return
        if flow.source and flow.target:
            middle = self._transfer(flow, self.centres[flow.source], self.centres[flow.target], shared)
        elif flow.source:
            start = self.centres[flow.source] + self.half * [0, -1]
            middle = self._arrow(start, start - [0, 0.27], color=GREY)
            self._label(flow, start - [0, 0.37], "center")
        elif flow.target:
            end = self.centres[flow.target] + self.half * [0, 1]
            middle = self._arrow(end + np.array([0, 0.27]), end, color=GREY)
            self._label(flow, end + np.array([0, 0.37]), "center")
        for driver in flow.drivers:
            if (driver, flow.source or flow.target) not in self.driven:  # once for all branches of a flow
                self.driven.add((driver, flow.source or flow.target))
                self._influence(self.centres[driver], middle)

    def _transfer(self, flow: Flow, source: np.ndarray, target: np.ndarray, shared: bool) -> np.ndarray:
        step = target - source
        bend = 0.0
        if shared and abs(step[1]) > 1e-6:
            bend = 0.2
        elif self._is_blocked(source, target) or (shared and step[0] < 0):
            bend = -np.sign(step[0] or 1) * min(1.15 / np.hypot(*step), 0.6)
        control = _control(source, target, bend)
        middle = self._arrow(self._edge(source, control), self._edge(target, control), bend * 0.85, color=INK)
        if abs(step[0]) < 1e-6:
            self._label(flow, middle + np.array([-0.06, 0]), "right")
        else:
            self._label(flow, middle + np.array([0, 0.12 if abs(step[1]) < 1e-6 else 0]), "center")
        return middle

    def _influence(self, driver: np.ndarray, middle: np.ndarray) -> None:
        """Within a row it loops underneath, since the labels lie above the arrows."""
        step = middle - driver
        level = abs(step[1]) < 0.4
        bend = np.sign(step[0]) * min(0.65 / np.hypot(*step), 0.7) if level else 0.0
        start = driver + self.half * [0.7 * np.sign(step[0]), -1 if level else np.sign(step[1])]
        end = middle + np.array([0, 0.22 if step[1] < -0.4 else -0.04])
        self._arrow(start, end, bend, **_INFLUENCE)

    def _arrow(self, start: np.ndarray, end: np.ndarray, bend: float = 0.0, **style: Any) -> np.ndarray:
        """Returns its middle."""
        style = _ARROW | style
        self.axes.add_patch(
            FancyArrowPatch(tuple(start), tuple(end), connectionstyle=f"arc3,rad={bend}", **style)
        )
        middle = (start + end) / 4 + _control(start, end, bend) / 2
        self.reach.append(middle)
        return middle

    def _label(self, flow: Flow, at: np.ndarray, align: str) -> None:
        written = self.setter.text(flow.rate).replace(" ", "")
        length = len(
            re.sub(
                r"[^\W\d]\w*(?:\[.*?\])?|\*",
                lambda m: "x" * round(printed_length(m[0])) * (m[0] != "*"),
                written,
            )
        )
        text = figure_formula(written)
        if length > _LONGEST_LABEL or (flow.source and not flow.per_head):
            whole = "  (the whole flow)" if flow.source and not flow.per_head else ""
            self.key.append((text + whole, length + len(whole)) if length < 90 else ("see the equations", 17))
            text, length = f"({len(self.key)})", 3
        backing = {"fc": "white", "ec": "none", "pad": 0.5, "alpha": 0.85}
        self.axes.text(at[0], at[1], text, ha=align, va="center", size=9, bbox=backing, zorder=2.5)
        self.reach += [
            at + side * np.array([0.07 * length / (1 + (align == "center")), 0.08]) for side in (-1, 1)
        ]

    def _edge(self, centre: np.ndarray, towards: np.ndarray) -> np.ndarray:
        direction = towards - centre
        return centre + direction / np.max(np.abs(direction) / self.half)

    def _is_blocked(self, source: np.ndarray, target: np.ndarray) -> bool:
        others = (c for c in self.centres.values() if c is not source and c is not target)
        line = np.linspace(source, target, 40)
        return any(
            (np.abs(point - centre) < self.half + 0.05).all()
            for centre, point in itertools.product(others, line)
        )


def _control(start: np.ndarray, end: np.ndarray, bend: float) -> np.ndarray:
    """Of Matplotlib's arc3 curve."""
    across, up = end - start
    return (start + end) / 2 + bend * np.array([up, -across])
