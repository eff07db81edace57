"""Keeping the folder of a run in order: locks, leftovers, and the plan that its jobs follow."""

import fcntl
import os
import socket
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from identiflow.files import atomic, remove
from identiflow.workflow.layout import FILES, FROZEN, RESULTS, STATE, STORE
from identiflow.workflow.plan import FrozenStudy, Plan, to_json

# An input of each scenario's first jobs. Results older than it were made without Snakemake's present
# records, so that it could not tell whether their settings have changed; they are made again.
RECORDS_BEGAN = STATE / "records-began"
SUPERSEDED = RESULTS / ".superseded"

_PLAN = STATE / "plan.json"
_HOST = STATE / "host"
_ALIVE = STATE / "alive"
_LOCKS = STATE.parent / "locks"


def open_plan(config: Mapping[str, Any], is_main_process: bool) -> Plan:
    """Return the plan that the rules follow, checking and freezing the studies unless that has been done.

    A cluster job takes the plan that its run began with, and `identiflow run` names its own under `plan`.
    """
    if not is_main_process:
        return Plan.read(_PLAN)
    if "plan" in config:
        plan = Plan.read(Path(config["plan"]))
    else:
        from identiflow.workflow.planning import make_plan

        plan = make_plan(config)
        for warning in plan.warnings:
            print(warning, file=sys.stderr)
    if not RECORDS_BEGAN.exists():
        RECORDS_BEGAN.touch()
    _release_dead_lock()
    _drop_foreign_chunks()
    return plan


def begin(plan: Plan) -> list[Path]:
    """Hand the plan to the jobs, once Snakemake has locked the folder. Return the results put aside."""
    from identiflow.workflow.config import claim_folder

    _HOST.write_text(socket.gethostname())
    _PLAN.write_bytes(to_json(plan))
    leftovers = []
    for name, study in plan.studies.items():
        with atomic(FROZEN / f"{name}.json") as partial:
            partial.write_bytes(to_json(study))
        claim_folder(name, study.file)
        remove(list((RESULTS / name).rglob(".partial-*")))
        leftovers += _leftovers(study)
    in_use = "".join(file.read_text(encoding="utf-8") for file in FROZEN.glob("*.json"))
    remove([file for file in STORE.iterdir() if file.name not in in_use])
    for path in leftovers:
        target = SUPERSEDED / path.relative_to(RESULTS)
        remove([target])
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    return leftovers


def _leftovers(study: FrozenStudy) -> list[Path]:
    """Results of steps and scenarios that the study no longer has, which could pass for current ones."""
    name, ours = study.name, {"figures", *(file for files in FILES.values() for file in files)}
    current = set(map(Path, [*study.tables(), *study.figures]))
    found = [] if study.claims else list((RESULTS / name).glob("reproduction.csv"))
    for folder in (RESULTS / name).glob("*/"):
        files = sorted(file for file in folder.iterdir() if file.name in ours and file not in current)
        found += [folder] if files and folder.name not in study.scenarios else files
    return found


def _drop_foreign_chunks() -> None:
    """Chunks are pickles, which run code when they are read, so none is taken from a copied folder.

    No copy or archive can keep the time at which a file's inode last changed.
    """
    mark, made = STATE / "made-at", str(_ALIVE.stat().st_ctime_ns)
    if not mark.is_file() or mark.read_bytes() != made.encode():
        remove(list(RESULTS.glob("*/*/chunks/*.pickle")))
        with atomic(mark) as partial:
            partial.write_text(made)


def _release_dead_lock() -> None:
    """A killed Snakemake leaves its lock behind. The kernel's own lock tells whether it is still alive.

    That holds only on the machine where it ran, so a lock from elsewhere stays for the user to judge.
    """
    held = os.open(_ALIVE, os.O_CREAT | os.O_RDWR, 0o666)  # open until this process ends
    with suppress(OSError):  # a run is alive, or the file system has no locks
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if _HOST.read_text() == socket.gethostname():
            remove(list(_LOCKS.iterdir()))
    with suppress(OSError):
        fcntl.flock(held, fcntl.LOCK_SH)
