"""Checking the studies of a run and freezing them: the only place where a run reads the user's files."""

import hashlib
import json
import math
import os
import shutil
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from identiflow.analyses.preflight import Checked, check_study
from identiflow.data.download import fetch
from identiflow.data.source import Remote
from identiflow.errors import InputError
from identiflow.files import atomic
from identiflow.model.build import bundled_models
from identiflow.model.validation import validate
from identiflow.problem.observations import Observations
from identiflow.study.files import study_files, with_texts_replaced
from identiflow.study.scenario import Scenario
from identiflow.symbolic.msolve import msolve_version
from identiflow.workflow.config import RunConfig, distinct_studies
from identiflow.workflow.fingerprints import sha256
from identiflow.workflow.layout import STORE
from identiflow.workflow.plan import FrozenFile, FrozenScenario, FrozenStudy, Plan
from identiflow.workflow.relevance import fingerprints


def make_plan(config: Mapping[str, Any], directory: Path = Path()) -> Plan:
    """Check the studies that `config` names, and freeze them for a run in `directory`.

    `config` has the keys of config/config.yaml, with paths from the current folder.
    """
    settings, began = validate(RunConfig, config), time.time()
    paths = distinct_studies([Path(path).expanduser() for path in settings.studies], directory)
    checked = [check_study(path, settings.effort) for path in paths]
    freezer = _Freezer(settings, directory.resolve(), began)
    try:
        studies = {each.study.name: freezer.study(each) for each in checked}
    except OSError as error:
        raise InputError(
            f"results cannot be written here: {error.strerror}",
            file=directory.absolute(),
            hint="Choose another --directory, or make room and run the same command again.",
        ) from None
    absolute = [study.files[0].origin for study in studies.values()]
    return Plan(settings.model_dump() | {"studies": absolute}, msolve_version(), studies)


def store(content: bytes, directory: Path) -> str:
    """Keep `content` in the store of the run in `directory`, and return its name there."""
    name = hashlib.sha256(content).hexdigest()
    with atomic(directory / STORE / name) as partial:
        partial.write_bytes(content)
    return name


class _Freezer:
    def __init__(self, settings: RunConfig, directory: Path, began: float) -> None:
        self.settings, self.directory, self.began = settings, directory, began

    def study(self, checked: Checked) -> FrozenStudy:
        study = checked.study
        files = [self._file(file, is_yaml=file in study.files) for file in study_files(study)]
        paths = {file.origin: file.name for file in files if file.kind != "url"}
        return FrozenStudy(
            name=study.name,
            file=os.path.relpath(study.path, self.directory),
            title=study.title,
            description=study.description,
            effort=self.settings.effort,
            claims=study.document.get("claims") or [],
            warnings=checked.warnings,
            files=files,
            scenarios={
                name: self._scenario(scenario, checked.observations[name], paths)
                for name, scenario in study.scenarios.items()
            },
        )

    def _scenario(self, scenario: Scenario, data: Observations, paths: Mapping[str, str]) -> FrozenScenario:
        observations = store(json.dumps(data.to_json()).encode(), self.directory)
        workloads = {step: getattr(scenario.analyses, step).workload(scenario) for step in scenario.steps}
        placeless = with_texts_replaced(
            scenario.resolved, lambda text: "" if _absolute(text) in paths else text
        )
        return FrozenScenario(
            document=with_texts_replaced(scenario.resolved, lambda text: paths.get(_absolute(text), text)),
            observations=observations,
            simulates=any(series.simulated for series in data.series),
            steps=list(scenario.steps),
            chunks={
                step: max(1, min(items, math.ceil(items * fits / self.settings.chunk_size)))
                for step, (items, fits) in workloads.items()
            },
            fingerprints=fingerprints(placeless, scenario.steps, observations),
        )

    def _file(self, file: Path | Remote, is_yaml: bool) -> FrozenFile:
        path = fetch(file) if isinstance(file, Remote) else file
        origin = _absolute(str(path.absolute()))
        self._refuse_if_changed(file)
        digest = sha256(path)
        with atomic(self.directory / STORE / digest) as partial:
            shutil.copyfile(path, partial)
            self._refuse_if_changed(file)
        if isinstance(file, Remote):
            return FrozenFile("url", file.url, origin, digest, is_yaml)
        if path.parent in {model.parent for model in bundled_models().values()}:
            return FrozenFile("bundled", path.name.removesuffix(".yaml"), origin, digest, is_yaml)
        return FrozenFile("path", os.path.relpath(path, self.directory), origin, digest, is_yaml)

    def _refuse_if_changed(self, file: Path | Remote) -> None:
        """The copy must be what was checked. A download is vouched for by its hash."""
        if isinstance(file, Path) and (not file.exists() or self.began < file.stat().st_ctime <= time.time()):
            raise InputError("was changed while the study was being checked", file=file, hint="Run again.")


def _absolute(text: str) -> str:
    """An absolute path in its one spelling. Other text stays as it is."""
    return os.path.normpath(text) if text.startswith("/") else text
