"""What every script does around its own work: keep a log, read its scenario, and write its results."""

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

T = TypeVar("T")


class Job:
    """Reads the inputs and parameters that the rules pass under agreed names."""

    def __init__(self, snakemake: Any) -> None:
        self._snakemake = snakemake

    @cached_property
    def scenario(self) -> Scenario:
        return build_scenario(self._snakemake.wildcards.scenario, self._snakemake.params.scenario)

    @cached_property
    def observations(self) -> Observations:
        return Observations.from_json(read_json(self._snakemake.input.observations))

    @cached_property
    def starts(self) -> pd.DataFrame:
        return read_table(self._snakemake.input.starts)

    @cached_property
    def findings(self) -> Findings:
        files = self._snakemake.input.findings
        return read_findings([files] if isinstance(files, str) else files)

    @cached_property
    def findings_by_scenario(self) -> dict[str, Findings]:
        folders: dict[str, list[Path]] = {}
        for file in map(Path, self._snakemake.input.findings):
            folders.setdefault(file.parent.name, []).append(file)
        return {scenario: read_findings(files) for scenario, files in folders.items()}

    def share(self, total: int) -> range:
        """The items that fall to this chunk."""
        wildcards = self._snakemake.wildcards
        return share(total, int(wildcards.chunk) - 1, int(wildcards.chunks))

    def save_chunk(self, part: object) -> None:
        with atomic(self._snakemake.output[0]) as partial:
            partial.write_bytes(pickle.dumps(part))

    def chunks(self, all_at_once: Callable[[], T]) -> list[T]:
        """The parts that other jobs have computed. Work too small to be split is done here and now."""
        files = self._snakemake.input.chunks
        return [pickle.loads(Path(file).read_bytes()) for file in files] or [all_at_once()]

    def save(self, *summary: Mapping[str, Any], **tables: pd.DataFrame) -> None:
        """A rule has at most one summary. Each table is passed under the name of its file."""
        outputs = [Path(file) for file in self._snakemake.output]
        for record, file in zip(summary, [file for file in outputs if file.suffix == ".json"], strict=True):
            write_json(record, file)
        for file in outputs:
            if file.suffix == ".csv":
                write_table(tables[file.stem], file)


def observations_in(findings: Findings) -> Observations | None:
    """None for a scenario that reads no data."""
    record = findings.summaries.get("observations")
    return Observations.from_json(record) if record else None


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Sends all output to the log, whose last lines say what the job cost or why it failed."""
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
