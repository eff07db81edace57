"""The studies last run in the current folder, provided that their results are still true to them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from identiflow.errors import InputError
from identiflow.results import read_json
from identiflow.study.load import Study, load_study
from identiflow.workflow.fingerprints import sha256, source_fingerprint
from identiflow.workflow.layout import LAST_RUN, RESULTS
from identiflow.workflow.provenance import inputs

_RUN_AGAIN = "Run the studies again, which redoes only what is needed, and then archive them."


@dataclass(frozen=True)
class Finished:
    study: Study
    provenance: dict[str, Any]

    @property
    def result_files(self) -> list[Path]:
        folder = RESULTS / self.study.name
        figures = [*folder.glob("figures/[!.]*"), *folder.glob("*/figures/[!.]*")]
        tables = [folder / name for name in self.provenance["results"]]
        return [folder / "report.html", folder / "provenance.json", *tables, *sorted(figures)]


def last_run() -> list[Finished]:
    if not LAST_RUN.is_file():
        raise InputError(
            f"no run has finished in {Path.cwd()}", hint="Run a study first, or give the --directory of one."
        )
    run = read_json(LAST_RUN)
    return [_finished(name, Path(file), run["effort"]) for name, file in run["studies"].items()]


def _finished(name: str, file: Path, effort: Any) -> Finished:
    record = RESULTS / name / "provenance.json"
    if not record.is_file():
        raise InputError(f"the last run of '{name}' did not finish", hint=_RUN_AGAIN)
    finished = Finished(load_study(file, effort), read_json(record))
    if finished.provenance["identiflow"]["source"] != source_fingerprint():
        raise InputError(f"identiflow has changed since it made the results of '{name}'", hint=_RUN_AGAIN)
    used = {entry["sha256"] for entry in finished.provenance["inputs"]}
    for entry in inputs(finished.study):
        if entry["sha256"] not in used:
            raise InputError("has changed since the run", file=next(iter(entry.values())), hint=_RUN_AGAIN)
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
