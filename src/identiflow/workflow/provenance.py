"""provenance.json: what a study's results were made from."""

import os
import platform
import re
import subprocess
from datetime import UTC, datetime
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

from identiflow.data.source import Remote
from identiflow.model.build import bundled_models
from identiflow.study.load import Study
from identiflow.study.scenario import Scenario
from identiflow.workflow.fingerprints import sha256, source_fingerprint
from identiflow.workflow.layout import PROJECT, has_data, result_files

RESULTS_FORMAT = 1  # rises when a file or column is removed or changes its meaning


def provenance(study: Study, effort: str, folder: Path) -> dict[str, Any]:
    """`folder` holds the study's results. Paths are relative to the current folder."""
    tables = [folder / name / file for name, s in study.scenarios.items() for file in result_files(s.steps)]
    return {
        "results_format": RESULTS_FORMAT,
        "study": study.name,
        "title": study.title,
        "file": os.path.relpath(study.path),
        "effort": effort,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "identiflow": {"version": version("identiflow"), **_commit(), "source": source_fingerprint()},
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": _packages(),
        "inputs": inputs(study),
        "scenarios": {name: _settings(scenario) for name, scenario in study.scenarios.items()},
        "results": {
            file.relative_to(folder).as_posix(): sha256(file)
            for file in [*sorted(folder.glob("*.csv")), *tables]
        },
    }


def inputs(study: Study) -> list[dict[str, str]]:
    """Each study, model and data file once: its `path`, `url` or `bundled` name, and its hash."""
    bundled = {file: name for name, file in bundled_models().items()}

    def local(file: Path) -> dict[str, str]:
        place = {"bundled": bundled[file]} if file in bundled else {"path": os.path.relpath(file)}
        return place | {"sha256": sha256(file)}

    data = [
        file.model_dump() if isinstance(file, Remote) else local(Path(file)) for file in data_files(study)
    ]
    return [*map(local, study.files), *data]


def data_files(study: Study) -> list[str | Remote]:
    scenarios = [scenario for scenario in study.scenarios.values() if has_data(scenario.steps)]
    return list(
        dict.fromkeys(series.file for each in scenarios for series in each.data.values() if series.file)
    )


def _settings(scenario: Scenario) -> dict[str, Any]:
    """With the defaults written out, since a later version may have others."""
    data = {name: series.model_dump(mode="json", by_alias=True) for name, series in scenario.data.items()}
    for series in data.values():
        if isinstance(series["file"], str):
            series["file"] = os.path.relpath(series["file"])
    return scenario.resolved | {
        "seed": scenario.seed,
        "estimate": scenario.estimate,
        "steps": scenario.steps,
        "data": data,
        "analyses": scenario.analyses.model_dump(mode="json"),
    }


def _packages() -> dict[str, str]:
    required = [line for line in requires("identiflow") or () if "extra ==" not in line]
    return {name: version(name) for name in (re.split(r"[^\w.-]", line)[0] for line in required)}


def _commit() -> dict[str, Any]:
    """Unknown unless identiflow runs from a Git checkout."""

    def git(*arguments: str) -> str:
        command = ["git", "--git-dir", str(PROJECT / ".git"), "--no-optional-locks", *arguments]
        return subprocess.run(command, cwd=PROJECT, capture_output=True, text=True, check=True).stdout.strip()

    try:
        return {"commit": git("rev-parse", "HEAD"), "modified": bool(git("status", "--porcelain", "-uno"))}
    except (OSError, subprocess.CalledProcessError):
        return {"commit": None, "modified": None}
