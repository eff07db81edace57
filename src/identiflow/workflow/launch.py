"""Running the Snakefile from any folder."""

import errno
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from identiflow.errors import InputError
from identiflow.workflow.config import RunConfig, distinct_studies
from identiflow.workflow.failures import AGAIN
from identiflow.workflow.layout import PROJECT, RESULTS, STATE

_PROGRESS = re.compile(r"\d+ of \d+ steps \(.*\) done")


def run_studies(
    paths: Sequence[Path],
    directory: Path = Path(),
    effort: str = "standard",
    cores: int | None = None,
    progress: Callable[[str], object] = print,
    chunk_size: int | None = None,
) -> Path:
    """Returns the folder of results. `progress` is given a line each time a job ends."""
    command = snakemake_command(paths, directory, effort, chunk_size, ["--cores", str(cores or "all")])
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace"
    ) as snakemake:
        assert snakemake.stdout
        try:
            failure = _follow(snakemake.stdout, progress, directory)
        except KeyboardInterrupt:
            snakemake.terminate()  # a notebook's interrupt may reach this process alone
            snakemake.communicate()
            raise
    if snakemake.returncode < 0:
        raise InputError("Snakemake was killed", hint=AGAIN)
    if snakemake.returncode:
        raise InputError(failure)
    return directory / RESULTS


def snakemake_command(
    paths: Sequence[Path], directory: Path, effort: str, chunk_size: int | None, options: Sequence[str]
) -> list[str]:
    """Also writes the configuration file that the command names."""
    studies = [os.path.abspath(path) for path in distinct_studies(list(paths), directory)]  # noqa: PTH100
    chunk_size = chunk_size or RunConfig.model_fields["chunk_size"].default
    text = json.dumps({"studies": studies, "effort": effort, "chunk_size": chunk_size})
    config = directory.absolute() / STATE / f"config-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        config.write_text(text)
    except OSError as error:
        raise InputError(
            f"results cannot be written here: {error.strerror}",
            file=directory.absolute(),
            hint="Choose another --directory, or make room and run the same command again.",
        ) from None
    return [
        *(sys.executable, "-m", "snakemake", "--configfile", str(config)),
        *("--snakefile", str(PROJECT / "Snakefile"), "--directory", str(directory.absolute())),
        *("--workflow-profile", str(PROJECT / "profiles" / "default"), *options),
    ]


def _follow(lines: Iterable[str], progress: Callable[[str], object], directory: Path) -> str:
    """Pass on the progress, and return what to say if the run fails."""
    errors: list[str] = []
    latest: deque[str] = deque(maxlen=8)
    in_error = locked = full = False
    for line in map(str.rstrip, lines):
        in_error = line.startswith("error: ") or (in_error and line.startswith("  "))
        locked |= "LockException" in line
        full |= any(os.strerror(code) in line for code in (errno.ENOSPC, errno.EDQUOT))
        latest.extend([line] if line else [])
        if in_error:
            errors.append(
                re.sub(r"^(  (?:Log|Report on .*): )(.*)", lambda m: f"{m[1]}{directory / m[2]}", line)
            )
        elif _PROGRESS.match(line) or line.startswith("note: "):
            progress(line)
    if full:  # Snakemake's own records cannot be written either
        return f"{directory.absolute()}: No space left on device\n  Make room. {AGAIN}"
    if locked:
        locks = shlex.quote(str(directory / STATE.parent / "locks"))
        return (
            f"another run is at work in {directory.absolute()}\n"
            f"  Wait for it to end. If it has been killed, type `rm -r {locks}` and run again."
        )
    return "\n".join(errors).removeprefix("error: ") or "\n  ".join(["Snakemake stopped:", *latest, AGAIN])
