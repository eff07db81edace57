"""Any figure of a report, drawn again from a folder of results."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from identiflow.drawing.canvas import Drawing, house_style
from identiflow.errors import InputError, suggest
from identiflow.problem.observations import Observations
from identiflow.report.figures import scenario_drawings
from identiflow.report.page import study_drawings
from identiflow.report.scenario_view import scenario_views
from identiflow.results import Findings, read_findings, read_json
from identiflow.study.scenario import Scenario, build_scenario


def redraw(folder: Path, name: str, scenario: str | None) -> Figure:
    """Draw the figure `name` of a scenario, or of the study as a whole, from `results/<study>`."""
    documents = _documents(folder)
    if scenario is not None and scenario not in documents:
        raise InputError(f"there is no scenario '{scenario}'", file=folder, hint=suggest(scenario, documents))
    own = sorted(file.stem for file in folder.glob("figures/*.svg"))
    if name in own:
        drawings = _of_study(folder, documents)
    elif scenario is None and len(documents) > 1:
        hint = (
            f"Give `scenario`: one of {', '.join(documents)}. The study's own figures are {', '.join(own)}."
        )
        raise InputError("the study has several scenarios", file=folder, hint=hint)
    else:
        chosen = scenario or next(iter(documents))
        findings = _findings(folder / chosen)
        drawings = scenario_drawings(
            build_scenario(chosen, documents[chosen]), _observations(findings), findings
        )
    if name not in drawings:
        raise InputError(
            f"there is no figure '{name}'", file=folder, hint=suggest(name, [*drawings, *own], most=40)
        )
    with house_style():
        if (figure := drawings[name]()) is None:
            raise InputError(f"these results leave nothing to show in the figure '{name}'", file=folder)
        figure.draw_without_rendering()  # makes the ticks, which take the style that holds at that moment
    return figure


def _documents(folder: Path) -> dict[str, dict[str, Any]]:
    """The scenarios as they were run. An earlier version kept them only in provenance.json."""
    if (summary := folder / "report.json").is_file():
        scenarios = read_json(summary)["scenarios"]
        if all("document" in each for each in scenarios):
            return {each["name"]: each["document"] for each in scenarios}
    if (provenance := folder / "provenance.json").is_file():
        return dict(read_json(provenance)["scenarios"])
    raise InputError("there is no report here", file=folder, hint="Give results/<study> of a finished run.")


def _of_study(folder: Path, documents: dict[str, dict[str, Any]]) -> dict[str, Drawing]:
    scenarios: dict[str, Scenario] = {name: build_scenario(name, each) for name, each in documents.items()}
    findings = {name: _findings(folder / name) for name in scenarios}
    observations = {name: data for name, each in findings.items() if (data := _observations(each))}
    return study_drawings(scenario_views(scenarios, findings, observations)[1])


def _findings(folder: Path) -> Findings:
    return read_findings(folder.glob("[!.]*.*"))


def _observations(findings: Findings) -> Observations | None:
    record = findings.summaries.get("observations")
    return Observations.from_json(record) if record else None
