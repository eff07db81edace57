"""The figures of one scenario, as SVG and PDF."""

from functools import partial
from pathlib import Path

from identiflow.drawing.canvas import Drawing, save_figures
from identiflow.drawing.subject import Figures, Subject
from identiflow.problem.observations import Observations
from identiflow.report.figures import data
from identiflow.results import Findings
from identiflow.steps import STEPS
from identiflow.study.scenario import Scenario

_FIGURES: Figures = {
    name: each
    for part in (data, *(step.part("figures") for step in STEPS))
    for name, each in part.FIGURES.items()
}


def scenario_drawings(
    scenario: Scenario, observations: Observations | None, findings: Findings
) -> dict[str, Drawing]:
    """Give the function that draws each figure for which the findings have a table, by the figure's name."""
    if observations is None:
        return {}
    subject = Subject(scenario, observations, findings)
    return {
        name: partial(draw, subject)
        for name, (table, draw) in _FIGURES.items()
        if len(findings.tables.get(table, ()))
    }


def draw_figures(
    scenario: Scenario, observations: Observations | None, findings: Findings, folder: Path
) -> None:
    """Draw what the findings allow, and remove the figures of steps that are no longer run."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in _FIGURES:
        for ending in ("svg", "pdf"):
            (folder / f"{name}.{ending}").unlink(missing_ok=True)
    save_figures(scenario_drawings(scenario, observations, findings), folder)
