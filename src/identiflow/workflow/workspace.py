"""Keeping the folder of a run in order: locks, leftovers, and the plan that its jobs follow."""

import fcntl
import os
import socket
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from identiflow.files import remove
from identiflow.workflow.layout import FILES, RESULTS, STATE
from identiflow.workflow.plan import Plan

# An input of each scenario's first jobs. Results older than it were made without Snakemake's present
# records, so that it could not tell whether their settings have changed; they are made again.
RECORDS_BEGAN = STATE / "records-began"
SUPERSEDED = RESULTS / ".superseded"

_PLAN = STATE / "plan.json"
_HOST = STATE / "host"
_LOCKS = STATE.parent / "locks"


def open_plan(config: Mapping[str, Any], is_main_process: bool) -> Plan:
    """A cluster job follows the plan that the run began with, even if the study has since been edited."""
    if not is_main_process and _PLAN.is_file():
        return Plan.from_json(_PLAN.read_text(encoding="utf-8"))
    from identiflow.workflow.planning import make_plan

    plan = make_plan(config)
    if is_main_process:
        STATE.mkdir(parents=True, exist_ok=True)
        if not RECORDS_BEGAN.exists():
            RECORDS_BEGAN.touch()
        _release_dead_lock()
    return plan


def begin(plan: Plan) -> list[Path]:
    """Called once Snakemake has locked the folder. Returns the results that it has put aside."""
    from identiflow.workflow.config import claim_folder

    _HOST.write_text(socket.gethostname())
    _PLAN.write_text(plan.to_json(), encoding="utf-8")
    leftovers = []
    for name, study in plan.studies.items():
        claim_folder(name, study.file)
        remove(list((RESULTS / name).rglob(".partial-*")))
        leftovers += _leftovers(plan, name)
    for path in leftovers:
        target = SUPERSEDED / path.relative_to(RESULTS)
        remove([target])
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    return leftovers


def _leftovers(plan: Plan, name: str) -> list[Path]:
    """Results of steps and scenarios that the study no longer has, which could pass for current ones."""
    study, ours = plan.studies[name], {"figures", *(file for files in FILES.values() for file in files)}
    current = {Path(file) for each in study.scenarios for file in plan.tables(name, each)}
    current.update(map(Path, plan.figures(name)))
    found = [] if study.claims else list((RESULTS / name).glob("reproduction.csv"))
    for folder in (RESULTS / name).glob("*/"):
        files = sorted(file for file in folder.iterdir() if file.name in ours and file not in current)
        found += [folder] if files and folder.name not in study.scenarios else files
    return found


def _release_dead_lock() -> None:
    """A killed Snakemake leaves its lock behind. The kernel's own lock tells whether it is still alive.

    That holds only on the machine where it ran, so a lock from elsewhere stays for the user to judge.
    """
    held = os.open(STATE / "alive", os.O_CREAT | os.O_RDWR, 0o666)  # open until this process ends
    with suppress(OSError):  # a run is alive, or the file system has no locks
        fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if _HOST.read_text() == socket.gethostname():
            remove(list(_LOCKS.iterdir()))
    with suppress(OSError):
        fcntl.flock(held, fcntl.LOCK_SH)
