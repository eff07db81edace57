"""After a job has failed: saying why in a few lines, and saving what the others have found."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from identiflow.files import remove
from identiflow.workflow.layout import RESULTS
from identiflow.workflow.plan import Plan

AGAIN = "Run the same command again to go on; finished work is kept."
SILENT = "the job ended without saying why"

_MOST_FAILURES = 5
_FULL_BELOW = 1 << 20  # bytes


def account_for_failure(plan: Plan, workflow: Any) -> str:
    """Say which jobs of Snakemake's `workflow` failed and why, and write reports on what did finish.

    Every line of the text either begins with "error: " or is indented.
    """
    failed = [job for each in workflow.scheduler.failed for job in (each if each.is_group() else [each])]
    reasons: dict[tuple[str, str], str] = {}  # the log, by job and reason
    for job in sorted(failed, key=lambda job: str(job.log)):
        if reason := _reason(Path(job.log[0])):
            reasons.setdefault((_label(job), reason), job.log[0])
    terminated = getattr(workflow.scheduler, "_user_kill", None)
    if terminated or not failed or any(reason == "interrupted" for _, reason in reasons):
        return f"error: the run was stopped\n  {AGAIN}"
    reasons = reasons or {(_label(job), _why_silent("")): job.log[0] for job in failed}

    lines = [f"error: {label}: {reason}\n  Log: {log}" for (label, reason), log in reasons.items()]
    if len(lines) > _MOST_FAILURES:
        lines[_MOST_FAILURES:] = [f"error: and {len(lines) - _MOST_FAILURES} more, whose logs say why"]
    lines += [f"  Report on what did finish: {page}" for page in _salvage(plan, workflow.dag)]
    return "\n".join([*lines, f"  {AGAIN}"])


def _label(job: Any) -> str:
    place = "/".join(filter(None, (job.wildcards.get("study"), job.wildcards.get("scenario"))))
    step = job.rule.name.removesuffix("_chunk")
    return f"{step} of {place}" if place else step


def _reason(log: Path) -> str | None:
    """None for a job of a failed group that ended well or never began."""
    if not log.is_file():
        return None
    text = "\n" + log.read_text(encoding="utf-8", errors="replace")
    if "\ndone: " in text:
        return None
    return text.rpartition("\nerror: ")[2].strip() if "\nerror: " in text else _why_silent(text)


def _why_silent(log: str) -> str:
    if shutil.disk_usage(".").free < _FULL_BELOW:
        return "No space left on device"
    last = log.strip().rpartition("\n")[2]
    return f"{SILENT}; its last words were: {last:.200}" if last else SILENT


def _salvage(plan: Plan, dag: Any) -> list[Path]:
    """Remove the results that the failure has left out of date, and report on the complete scenarios.

    provenance.json is not written, so the next run still finds these reports wanting.
    """
    from identiflow.report.index import write_index
    from identiflow.results import read_findings
    from identiflow.workflow.publishing import publish

    unfinished = list(dag.needrun_jobs())
    remove(Path(file) for job in unfinished for file in job.output)
    pages = []
    for study in [plan.studies[job.wildcards.study] for job in unfinished if job.rule.name == "report"]:
        tables = {scenario: study.tables(scenario) for scenario in study.scenarios}
        complete = {s: files for s, files in tables.items() if all(Path(file).is_file() for file in files)}
        if complete:
            with suppress(Exception):  # the failure at hand matters more
                publish(study, {scenario: read_findings(files) for scenario, files in complete.items()})
                pages.append(RESULTS / study.name / "report.html")
    if summaries := [file for name in plan.studies for file in (RESULTS / name).glob("report.json")]:
        with suppress(OSError):
            write_index(summaries, RESULTS / "index.html")
    return pages
