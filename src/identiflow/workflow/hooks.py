"""What the Snakefile does when it is read, before its first job and after its last.

`workflow` is always Snakemake's object of that name.
"""

import os
import shlex
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

from snakemake.logging import logger

from identiflow.errors import InputError
from identiflow.workflow import workspace
from identiflow.workflow.console import abridge
from identiflow.workflow.failures import account_for_failure
from identiflow.workflow.forking import speed_up
from identiflow.workflow.layout import PROJECT, RESULTS
from identiflow.workflow.plan import Plan
from identiflow.workflow.summary import summary


def on_load(config: Mapping[str, Any], workflow: Any) -> Plan:
    """Return the plan of the run, or end it with the first mistake in a study."""
    # A module that lies beside a study must not be imported, here or in a job.
    os.environ["PYTHONSAFEPATH"] = "1"
    unsafe = {Path.cwd(), PROJECT, Path(".snakemake/pip-deployments").absolute()}
    sys.path[:] = [folder for folder in sys.path if Path(folder).absolute() not in unsafe]
    os.environ["IDENTIFLOW_PROJECT"] = str(PROJECT)  # for environment.post-deploy.sh
    logger.addFilter(abridge)
    if workflow.is_main_process and getattr(workflow.execution_settings, "no_hooks", False):
        sys.exit("error: --no-hooks cannot be used, since a hook hands the studies to the jobs")
    try:
        plan = workspace.open_plan(config, workflow.is_main_process)
    except InputError as error:
        sys.exit(f"error: {error}")
    with suppress(ValueError):  # not in the main thread
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # or Snakemake waits for ever once its output is closed
    return plan


def on_start(plan: Plan, workflow: Any) -> None:
    """Put the folder in order, and prepare to start jobs quickly."""
    if workspace.begin(plan):
        logger.info(f"note: results that are no longer asked for were moved to {workspace.SUPERSEDED}")
    # Snakemake's handler takes a lock, and would wait for ever if the thread that it interrupts held it.
    if callable(stop := signal.getsignal(signal.SIGTERM)):
        signal.signal(signal.SIGTERM, lambda *arguments: Thread(target=stop, args=arguments).start())
    # Snakemake turns a profile's status script into a path, which the generic executor gives to a shell.
    if os.path.isfile(status := getattr(workflow.executor_settings, "status_cmd", None) or ""):  # noqa: PTH113
        workflow.executor_settings.status_cmd = shlex.quote(status)
    here = {job.rule for job in workflow.dag.needrun_jobs() if workflow.local_exec or job.is_local}
    if obstacle := speed_up(workflow, [PROJECT / "scripts" / f"{r.name}.py" for r in here if r.script]):
        logger.info(f"note: each job will take some seconds to start: {obstacle}")


def on_success(plan: Plan, workflow: Any) -> None:
    """Print the findings, unless only some files were asked for."""
    if any(job.rule.name == "all" for job in workflow.dag.targetjobs):
        print(summary(RESULTS, plan.studies), end="\n\n", flush=True)


def on_error(plan: Plan, workflow: Any) -> None:
    """Print why the run failed, and report on the scenarios that finished."""
    print(account_for_failure(plan, workflow), file=sys.stderr, flush=True)
