"""The studies last run in this folder, as they were frozen, provided that their results are intact."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from identiflow.errors import InputError
from identiflow.results import read_json
from identiflow.workflow.fingerprints import sha256, source_fingerprint
from identiflow.workflow.layout import FROZEN, LAST_RUN, RESULTS
from identiflow.workflow.plan import FrozenStudy

_RUN_AGAIN = "Run the studies again, which redoes only what is needed, and then archive them."


@dataclass(frozen=True)
class Finished:
    """A study whose run has finished, and the contents of its provenance.json."""

    study: FrozenStudy
    provenance: dict[str, Any]

    @property
    def result_files(self) -> list[Path]:
        """The report, provenance, tables and figures."""
        folder = RESULTS / self.study.name
        figures = [*folder.glob("figures/[!.]*"), *folder.glob("*/figures/[!.]*")]
        tables = [folder / name for name in self.provenance["results"]]
        return [folder / "report.html", folder / "provenance.json", *tables, *sorted(figures)]


def last_run() -> list[Finished]:
    """Return the studies last run here, or raise `InputError` if they cannot be archived as they are."""
    if not LAST_RUN.is_file():
        raise InputError(
            f"no run has finished in {Path.cwd()}", hint="Run a study first, or give the --directory of one."
        )
    return [_finished(name) for name in read_json(LAST_RUN)["studies"]]


def _finished(name: str) -> Finished:
    record = RESULTS / name / "provenance.json"
    if not record.is_file():
        raise InputError(f"the last run of '{name}' did not finish", hint=_RUN_AGAIN)
    provenance = read_json(record)
    if provenance["identiflow"]["source"] != source_fingerprint():
        raise InputError(f"identiflow has changed since it made the results of '{name}'", hint=_RUN_AGAIN)
    if not (FROZEN / f"{name}.json").is_file():
        raise InputError(f"the copy of '{name}' that the run kept in {FROZEN} is gone", hint=_RUN_AGAIN)
    finished = Finished(study := FrozenStudy.read(name), provenance)
    if (study.inputs, study.effort) != (provenance["inputs"], provenance["effort"]):
        raise InputError(f"the last run of '{name}' did not finish", hint=_RUN_AGAIN)
    for file in study.files:
        if not file.copy.is_file() or sha256(file.copy) != file.sha256:
            raise InputError(f"the run's copy of {file.name} is damaged", hint=_RUN_AGAIN)
    for result in finished.result_files:
        if not result.is_file():
            raise InputError("is missing", file=result, hint=_RUN_AGAIN)
    for table, digest in finished.provenance["results"].items():
        if sha256(RESULTS / name / table) != digest:
            raise InputError(
                "is not as the last finished run left it",
                file=RESULTS / name / table,
                hint=f"Delete it. {_RUN_AGAIN}",
            )
    return finished
