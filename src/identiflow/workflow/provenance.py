"""provenance.json: what a study's results were made from."""

import platform
import re
import subprocess
from datetime import UTC, datetime
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

from identiflow.study.scenario import Scenario, build_scenario
from identiflow.workflow.fingerprints import sha256, source_fingerprint
from identiflow.workflow.layout import PROJECT, RESULTS
from identiflow.workflow.plan import FrozenStudy

RESULTS_FORMAT = 1  # rises when a file or column is removed or changes its meaning


def provenance(study: FrozenStudy) -> dict[str, Any]:
    """Describe the inputs, software and results of a finished study. Paths are from the current folder."""
    folder = RESULTS / study.name
    return {
        "results_format": RESULTS_FORMAT,
        "study": study.name,
        "title": study.title,
        "file": study.file,
        "effort": study.effort,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "identiflow": {"version": version("identiflow"), **_commit(), "source": source_fingerprint()},
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": _packages(),
        "inputs": study.inputs,
        "scenarios": {
            name: _settings(build_scenario(name, s.document)) for name, s in study.scenarios.items()
        },
        "results": {
            file.relative_to(folder).as_posix(): sha256(file)
            for file in [*sorted(folder.glob("*.csv")), *map(Path, study.tables())]
        },
    }


def _settings(scenario: Scenario) -> dict[str, Any]:
    """With the defaults written out, since a later version may have others."""
    data = {name: series.model_dump(mode="json", by_alias=True) for name, series in scenario.data.items()}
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
