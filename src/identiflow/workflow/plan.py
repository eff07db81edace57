"""The studies of a run, frozen: resolved and checked once, and kept as plain values with their files.

Every job, the report and the archive read this copy, so the user's own files may change meanwhile.
It is JSON, which cannot run code when it is read. Files and data lie in a store, under their SHA-256.
"""

import json
import re
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from identiflow.workflow.layout import DOWNLOADS, FROZEN, RESULTS, STORE, has_data, result_files

if TYPE_CHECKING:
    from identiflow.study.settings import Effort


@dataclass(frozen=True)
class FrozenFile:
    """A file that a study read, with the bytes that it had then."""

    kind: Literal["path", "bundled", "url"]
    name: str  # its path from the folder of the run, its name among the bundled models, or its address
    origin: str  # the absolute path at which it was read
    sha256: str
    is_yaml: bool  # a study or a model, which may name other files

    @property
    def copy(self) -> Path:
        """Where its bytes are kept, from the folder of the run."""
        return STORE / self.sha256


@dataclass(frozen=True)
class FrozenScenario:
    """One scenario with its data, and how its work is divided."""

    document: dict[str, Any]  # all of it, as `build_scenario` takes it
    observations: str  # the name in the store of its data in model time, with simulated series yet to draw
    simulates: bool
    steps: list[str]
    chunks: dict[str, int]  # the number of jobs, by step
    fingerprints: dict[str, str]  # of what each step depends on


@dataclass(frozen=True)
class FrozenStudy:
    """One study as it was when the run began."""

    name: str
    file: str  # from the folder of the run
    title: str
    description: str
    effort: "Effort"
    claims: list[dict[str, Any]]
    warnings: list[str]
    files: list[FrozenFile]  # the study's own file comes first
    scenarios: dict[str, FrozenScenario]

    @property
    def inputs(self) -> list[dict[str, str]]:
        """The files as provenance.json lists them."""
        return [{file.kind: file.name, "sha256": file.sha256} for file in self.files]

    @property
    def figures(self) -> list[str]:
        """The folder of figures of each scenario that has one."""
        names = [name for name, scenario in self.scenarios.items() if has_data(scenario.steps)]
        return [str(RESULTS / self.name / name / "figures") for name in names]

    @property
    def downloads(self) -> list[str]:
        """Where the downloaded files are put among the results. Braces in a name would be wildcards."""
        names = {file.sha256: Path(file.origin).name for file in self.files if file.kind == "url"}
        return [str(DOWNLOADS / digest / re.sub("[{}]", "_", name)) for digest, name in names.items()]

    def tables(self, *scenarios: str) -> list[str]:
        """List the tables and summaries of these scenarios, or by default of all."""
        return [
            str(RESULTS / self.name / name / file)
            for name in scenarios or self.scenarios
            for file in result_files(self.scenarios[name].steps)
        ]

    @classmethod
    def read(cls, name: str) -> Self:
        """Read the copy that the latest run of this study in the current folder began with."""
        return cls.from_record(json.loads((FROZEN / f"{name}.json").read_bytes()))

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """Undo `dataclasses.asdict`."""
        files = [FrozenFile(**file) for file in record["files"]]
        scenarios = {name: FrozenScenario(**each) for name, each in record["scenarios"].items()}
        return replace(cls(**record), files=files, scenarios=scenarios)


@dataclass(frozen=True)
class Plan:
    """All that the rules need to know of a run."""

    config: dict[str, Any]  # the keys of config/config.yaml, with absolute paths
    msolve_version: str  # empty without msolve
    studies: dict[str, FrozenStudy]

    @property
    def warnings(self) -> list[str]:
        """The lines that the console shows before the first job."""
        return [f"warning: {name}: {text}" for name, study in self.studies.items() for text in study.warnings]

    @classmethod
    def read(cls, file: Path) -> Self:
        """Read a plan that was written with `to_json`."""
        record = json.loads(file.read_bytes())
        studies = {name: FrozenStudy.from_record(each) for name, each in record["studies"].items()}
        return replace(cls(**record), studies=studies)


def to_json(value: Plan | FrozenStudy) -> bytes:
    """Write a plan or a study as its method `read` takes it."""
    return json.dumps(asdict(value)).encode()
