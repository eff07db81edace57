"""What every script does around its own work: keep a log, read its scenario, and write its results."""

import json
import os
import pickle
import resource
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from identiflow.analyses.streams import share
from identiflow.errors import InputError
from identiflow.files import atomic
from identiflow.problem.observations import Observations
from identiflow.results import Findings, read_findings, read_json, read_table, write_json, write_table
from identiflow.study.scenario import Scenario, build_scenario
from identiflow.workflow.layout import STORE
from identiflow.workflow.plan import FrozenScenario, FrozenStudy

T = TypeVar("T")


class Job:
    """A script's view of its work: the frozen study, and the inputs that rules pass under agreed names."""

    def __init__(self, snakemake: Any) -> None:
        self._snakemake = snakemake

    @cached_property
    def study(self) -> FrozenStudy:
        """The study as it was when the run began."""
        return FrozenStudy.read(self._snakemake.wildcards.study)

    @cached_property
    def scenario(self) -> Scenario:
        """The whole scenario that this job belongs to."""
        name = self._snakemake.wildcards.scenario
        return build_scenario(name, self.study.scenarios[name].document)

    @cached_property
    def frozen_observations(self) -> Observations:
        """The data as they were read when the run began. Simulated series have no values yet."""
        return observations_as_read(self.study.scenarios[self.scenario.name])

    @cached_property
    def observations(self) -> Observations:
        """The data to fit, from the input `observations`."""
        return Observations.from_json(read_json(self._snakemake.input.observations))

    @cached_property
    def starts(self) -> pd.DataFrame:
        """The fit from each start, from the input `starts`."""
        return read_table(self._snakemake.input.starts)

    @cached_property
    def findings(self) -> Findings:
        """The tables and summaries of earlier steps, from the input `findings`."""
        files = self._snakemake.input.findings
        return read_findings([files] if isinstance(files, str) else files)

    @cached_property
    def findings_by_scenario(self) -> dict[str, Findings]:
        """The same for a job that reads the results of several scenarios."""
        folders: dict[str, list[Path]] = {}
        for file in map(Path, self._snakemake.input.findings):
            folders.setdefault(file.parent.name, []).append(file)
        return {scenario: read_findings(files) for scenario, files in folders.items()}

    def share(self, total: int) -> range:
        """Return the positions, among `total` items of work, of those that fall to this chunk."""
        wildcards = self._snakemake.wildcards
        return share(total, int(wildcards.chunk) - 1, int(wildcards.chunks))

    def save_chunk(self, part: object) -> None:
        """Write this chunk's part of a result, for the job that gathers them with `chunks`."""
        with atomic(self._snakemake.output[0]) as partial:
            partial.write_bytes(pickle.dumps(part))

    def chunks(self, all_at_once: Callable[[], T]) -> list[T]:
        """Return the parts that the chunks saved or, if the work was not split, call `all_at_once`."""
        files = self._snakemake.input.chunks
        return [pickle.loads(Path(file).read_bytes()) for file in files] or [all_at_once()]

    def save(self, *summary: Mapping[str, Any], **tables: pd.DataFrame) -> None:
        """Write the rule's outputs: its JSON summary, if it has one, and each table, named as its file is."""
        outputs = [Path(file) for file in self._snakemake.output]
        for record, file in zip(summary, [file for file in outputs if file.suffix == ".json"], strict=True):
            write_json(record, file)
        for file in outputs:
            if file.suffix == ".csv":
                write_table(tables[file.stem], file)


def observations_as_read(scenario: FrozenScenario) -> Observations:
    """Return a scenario's data as they were when the run began, whether or not any step fits them."""
    return Observations.from_json(json.loads((STORE / scenario.observations).read_bytes()))


def observations_in(findings: Findings) -> Observations | None:
    """Return the data among a scenario's results, or None for a scenario that uses none."""
    record = findings.summaries.get("observations")
    return Observations.from_json(record) if record else None


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Run a script's work with all output sent to its log, whose last line gives its cost or its error."""
    with Path(snakemake.log[0]).open("w", encoding="utf-8") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    try:
        yield Job(snakemake)
    except InputError as error:
        _end(f"error: {error}", 1)
    except KeyboardInterrupt:
        _end("error: interrupted", 130)
    except MemoryError:
        _end("error: out of memory", 1)
    except OSError as error:
        traceback.print_exc()
        _end(f"error: {error.strerror or error}", 1)
    except Exception as error:
        traceback.print_exc()
        _end(f"error: a fault in identiflow, not in your files: {error!r:.200}", 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    _end(f"done: {time.process_time():.1f} s of CPU, {peak:.0f} MB at most", 0)


def _end(message: str, status: int) -> None:
    with suppress(OSError):  # the disk may be full
        print(message, flush=True)
    sys.exit(status)
