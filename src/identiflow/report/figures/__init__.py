"""The figures of one scenario, as SVG and PDF."""

from functools import partial
from pathlib import Path

from identiflow.drawing.canvas import Drawing, save_figures
from identiflow.drawing.subject import Subject
from identiflow.problem.observations import Observations
from identiflow.results import Findings
from identiflow.steps import STEPS
from identiflow.study.scenario import Scenario

_FIGURES = {name: each for step in STEPS for name, each in step.part("figures").FIGURES.items()}


def draw_figures(
    scenario: Scenario, observations: Observations | None, findings: Findings, folder: Path
) -> None:
    """Draw what the findings allow, and remove the figures of steps that are no longer run."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in _FIGURES:
        for ending in ("svg", "pdf"):
            (folder / f"{name}.{ending}").unlink(missing_ok=True)
    if observations is None:
        return
    subject = Subject(scenario.model, scenario.estimate, observations, findings)
    drawings: dict[str, Drawing] = {
        name: partial(draw, subject)
        for name, (table, draw) in _FIGURES.items()
        if len(findings.tables.get(table, ()))
    }
    save_figures(drawings, folder)
