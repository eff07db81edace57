"""What the Snakefile does before its first job and after its last. `workflow` is Snakemake's."""

import sys
from typing import Any

from snakemake.logging import logger

from identiflow.workflow import workspace
from identiflow.workflow.failures import account_for_failure
from identiflow.workflow.forking import fork_scripts
from identiflow.workflow.layout import PROJECT, RESULTS
from identiflow.workflow.plan import Plan
from identiflow.workflow.summary import summary

_DEFAULT_RATE = (100, 1)  # jobs, seconds


def on_start(plan: Plan, workflow: Any) -> None:
    if workspace.begin(plan):
        logger.info(f"note: results that are no longer asked for were moved to {workspace.SUPERSEDED}")

    here = [job.rule for job in workflow.dag.needrun_jobs() if workflow.local_exec or job.is_local]
    fork_scripts(PROJECT / "scripts" / f"{rule.name}.py" for rule in set(here) if rule.script)

    # Under a rate limit, each job that ends leaves a timer that wakes the scheduler every second until the
    # queue is empty, so that some dozens of jobs keep a whole core busy. No option lifts the default limit.
    rate = workflow.scheduling_settings.max_jobs_per_timespan
    if rate and (rate.max_jobs, rate.timespan) == _DEFAULT_RATE:
        workflow.scheduler.job_rate_limiter = None


def on_success(plan: Plan, workflow: Any) -> None:
    if any(job.rule.name == "all" for job in workflow.dag.targetjobs):  # and not only some files
        print(summary(RESULTS, plan.studies), end="\n\n", flush=True)


def on_error(plan: Plan, workflow: Any) -> None:
    print(account_for_failure(plan, workflow), file=sys.stderr, flush=True)
