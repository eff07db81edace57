"""The report of a study: one HTML file that needs nothing else."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd
from markupsafe import Markup

from identiflow.drawing.canvas import Drawing, save_figures
from identiflow.drawing.multiples import by_stem, element_label
from identiflow.drawing.notation import html_formula, html_name, html_sentence
from identiflow.files import atomic
from identiflow.model.names import stem
from identiflow.problem.noise.words import noise_kind, noise_level
from identiflow.problem.observations import Observations
from identiflow.prose import number, span
from identiflow.report.claims import group_claims
from identiflow.report.comparison import compare, families
from identiflow.report.figures import diagram
from identiflow.report.figures import scenarios as side_by_side
from identiflow.report.rendering import render
from identiflow.report.scenario_view import ScenarioView, scenario_views
from identiflow.report.written import model_equations, model_remarks
from identiflow.results import Findings, write_json
from identiflow.study.load import Study

_OWN_FIGURE = re.compile(r"(model|intervals|kept_fits|structural)_\d+\.(svg|pdf)")


def write_report(
    study: Study,
    folder: Path,
    *,
    findings: Mapping[str, Findings],
    observations: Mapping[str, Observations],
    comparison: pd.DataFrame,
    reproduction: pd.DataFrame | None = None,
    warnings: Sequence[str] = (),
    as_read: Mapping[str, Observations] | None = None,
) -> None:
    """Write report.html, report.json for the index, and the study's own figures.

    The scenarios' figures are taken from folder/<scenario>/figures. One without findings is shown as missing.
    `as_read` has the data of the scenarios that fit none as well, since R0 takes its moment from them.
    """
    models, views = scenario_views(study.scenarios, findings, observations, as_read)
    finished = [view for view in views if view.is_finished]
    groups = families(finished)
    _save(study_drawings(views), folder / "figures")

    html = render(
        "report.html",
        {
            "name": html_name,
            "formula": html_formula,
            "sentence": html_sentence,
            "number": _number,
            "span": span,
            "text": _text,
            "noise_kind": noise_kind,
            "noise_level": noise_level,
            "stem": stem,
            "by_stem": by_stem,
            "labels": element_label,
            "quantities": lambda views: side_by_side.quantities_in_order({v.name: v.findings for v in views}),
            "picture": partial(_picture, folder),
        },
        study=study,
        views=views,
        lead=(finished or views)[0],
        warnings=warnings,
        models=[
            {"model": m, "equations": model_equations(m), "remarks": model_remarks(m), "r0": r0}
            for m, r0 in models
        ],
        comparison=compare(finished, comparison) if len(views) > 1 else None,
        families=groups,
        claims=None if reproduction is None or reproduction.empty else group_claims(reproduction),
        limits={"states": diagram.MOST_STATES, "flows": diagram.MOST_FLOWS},
    )
    with atomic(folder / "report.html") as partial_file:
        partial_file.write_bytes(html.encode())
    write_json(_summary(study, views, reproduction), folder / "report.json")


def study_drawings(views: Sequence[ScenarioView]) -> dict[str, Drawing]:
    """Give the function that draws each figure of a study as a whole: its models, and scenarios compared."""
    drawings: dict[str, Drawing] = {}
    for view in views:
        drawings.setdefault(
            f"model_{view.model_number}", partial(diagram.compartment_diagram, view.scenario.model)
        )
    scenarios = {view.name: view.scenario for view in views}
    for index, group in enumerate(families([view for view in views if view.is_finished]), 1):
        found = {view.name: view.findings for view in group}
        drawings[f"intervals_{index}"] = partial(side_by_side.intervals, found)
        drawings[f"kept_fits_{index}"] = partial(side_by_side.kept_fits, scenarios, found)
        drawings[f"structural_{index}"] = partial(side_by_side.structural_verdicts, found)
    return drawings


def _save(drawings: Mapping[str, Drawing], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for stale in [file for file in folder.iterdir() if _OWN_FIGURE.fullmatch(file.name)]:
        stale.unlink()
    save_figures(drawings, folder)


def _picture(folder: Path, stem: str) -> dict[str, Any] | None:
    """A figure to embed, with its size in CSS pixels so that the page does not jump as it loads."""
    file = folder / f"{stem}.svg"
    if not file.is_file():
        return None
    svg = file.read_text(encoding="utf-8")
    width, height = (
        round(1.6 * float(size)) for size in re.findall(r'(?:width|height)="([\d.]+)pt"', svg)[:2]
    )
    # Far shorter than base64. The template puts it in double quotes, so the SVG's tags get single ones.
    swapped = re.sub("<[^>]*>", lambda tag: tag[0].replace("'", "&apos;").replace('"', "'"), svg)
    uri = Markup("data:image/svg+xml," + quote(swapped, safe=" '<>=/:;,()-._"))
    return {"uri": uri, "width": width, "height": height, "link": quote(stem)}


def _number(value: float | None, digits: int = 3) -> str:
    if value is None or math.isnan(value):
        return "–"
    text = number(value + 0.0, digits)
    grouped = f"{float(text):,.15g}" if text.lstrip("-").replace(".", "").isdigit() else text
    return grouped.replace("-", "−", int(value < 0))


def _text(cell: object) -> str:
    """An empty cell of a table is read as NaN."""
    return "" if cell is None or cell != cell else str(cell)


def _summary(study: Study, views: list[ScenarioView], reproduction: pd.DataFrame | None) -> dict[str, Any]:
    return {
        "title": study.title,
        "description": study.description,
        "scenarios": [
            {
                "name": view.name,
                "title": view.title,
                "anchor": view.anchor,
                "finished": view.is_finished,
                "simulated": bool(view.simulated),
                "headline": view.headline if view.is_finished else "",
                "tally": view.tally,
                "warnings": len(view.warnings),
                "document": view.scenario.resolved,  # from which its figures can be drawn again
            }
            for view in views
        ],
        "claims": {} if reproduction is None else dict(reproduction["outcome"].value_counts()),
    }
