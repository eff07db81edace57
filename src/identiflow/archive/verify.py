"""Checking an unpacked archive: are its files intact, and do its studies give its results again?"""

import os
from collections.abc import Callable
from pathlib import Path

from identiflow.archive.compare import Comparison, compare_study
from identiflow.data.download import FOLDER_VARIABLE
from identiflow.errors import InputError
from identiflow.results import read_json
from identiflow.workflow.fingerprints import sha256
from identiflow.workflow.launch import run_plan
from identiflow.workflow.layout import LAST_RUN, RESULTS
from identiflow.workflow.planning import make_plan

CHECKSUMS = "SHA256SUMS"
DOWNLOADS = "downloads"
RERUN = "rerun"


def altered_files(folder: Path) -> list[str]:
    """Return a line for each file that is not as it was packed."""
    if not (folder / CHECKSUMS).is_file():
        raise InputError(
            f"this is not an unpacked archive: it has no {CHECKSUMS}",
            file=folder,
            hint="Unzip the archive, and give the folder that has its README.md.",
        )
    found = []
    for line in filter(None, (folder / CHECKSUMS).read_text(encoding="utf-8").splitlines()):
        digest, _, name = line.partition("  ")
        if not (folder / name).is_file():
            found.append(f"{name}: is missing")
        elif sha256(folder / name) != digest:
            found.append(f"{name}: has been altered since it was archived")
    return found


def reproduce(folder: Path, cores: int | None, progress: Callable[[str], object]) -> Comparison:
    """Run the studies of an unpacked archive again inside it, and compare the tables with its own."""
    run = read_json(folder / LAST_RUN)
    if (folder / DOWNLOADS).is_dir():
        os.environ[FOLDER_VARIABLE] = str((folder / DOWNLOADS).absolute())
    files = [str(folder / file) for file in run["studies"].values()]
    plan = make_plan({"studies": files, "effort": run["effort"]}, folder / RERUN)
    again = run_plan(plan, folder / RERUN, cores, progress)
    comparison = Comparison()
    for name in run["studies"]:
        compare_study(folder / RESULTS / name, again / name, comparison)
    return comparison
