"""From the configuration to a plan, once for each run."""

import json
import math
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from identiflow.data.download import file_name
from identiflow.data.source import Remote
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.model.validation import validate
from identiflow.study.claims import load_claims
from identiflow.study.load import Study, load_study
from identiflow.study.scenario import Scenario
from identiflow.symbolic.msolve import find_msolve
from identiflow.workflow.config import RunConfig, distinct_studies
from identiflow.workflow.fingerprints import sha256
from identiflow.workflow.layout import DOWNLOADS, has_data
from identiflow.workflow.plan import Plan, ScenarioPlan, StudyPlan

_sha256 = cache(sha256)  # scenarios share their data files


def make_plan(config: Mapping[str, Any]) -> Plan:
    """Paths are taken from the current folder, in which the run takes place."""
    settings = validate(RunConfig, config)
    paths = distinct_studies([Path(path).expanduser() for path in settings.studies], Path())
    studies = [load_study(path, settings.effort) for path in paths]
    plans = {study.name: _plan_study(study, settings.chunk_size) for study in studies}
    return Plan(settings.effort, find_msolve() is not None, plans)


def _plan_study(study: Study, chunk_size: int) -> StudyPlan:
    for name in study.scenarios:
        if name.casefold() == "figures":
            with at(study.document, "scenarios", name):
                raise InputError("this is the folder of the study's figures", hint="Choose another name.")
    load_claims(study)  # a mistake in them must not wait for the last job
    return StudyPlan(
        file=os.path.relpath(study.path),
        texts=[_sha256(file) for file in study.files],
        claims=json.loads(json.dumps(study.document.get("claims") or [])),
        scenarios={name: _plan_scenario(each, chunk_size) for name, each in study.scenarios.items()},
    )


def _plan_scenario(scenario: Scenario, chunk_size: int) -> ScenarioPlan:
    files = {}
    for observable, series in scenario.data.items() if has_data(scenario.steps) else ():
        if series.file is not None:
            with at(scenario.document, "data", observable, "file"):
                files[observable] = _data_file(series.file)
    return ScenarioPlan(scenario.resolved, list(scenario.steps), files, _chunks(scenario, chunk_size))


def _data_file(file: str | Remote) -> dict[str, str]:
    if isinstance(file, Remote):
        name = file_name(file).replace("{", "(").replace("}", ")")  # braces would be wildcards
        return {"path": str(DOWNLOADS / file.sha256 / name), "sha256": file.sha256, "url": file.url}
    try:
        return {"path": os.path.relpath(file), "sha256": _sha256(Path(file))}
    except OSError as error:
        raise InputError(
            f"'{file}' cannot be read: {error.strerror}", hint="The path is relative to the study file."
        ) from None


def _chunks(scenario: Scenario, chunk_size: int) -> dict[str, int]:
    """The number of jobs for each step, so that a job costs about `chunk_size` fits."""
    workloads = {step: getattr(scenario.analyses, step).workload(scenario) for step in scenario.steps}
    return {
        step: max(1, min(items, math.ceil(items * fits / chunk_size)))
        for step, (items, fits) in workloads.items()
    }
