"""Predictions have no bearing on a verdict, but they too can owe their limits to the ranges."""

from collections.abc import Iterator

from identiflow.analyses.evidence import MOST_NAMED, Check, check
from identiflow.prose import listed
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

WITNESSES = ()


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Warn if the parameter sets behind the predictions end at a range, or where the solver fails."""
    if "predictions" not in findings.summaries:
        return
    cut = [
        row["quantity"]
        for row in findings.rows("intervals", threshold="pointwise")
        if row["quantity"] in scenario.estimate
        and any(row[f"{side}_end"] != "crossing" and row[side] != 0 for side in ("lower", "upper"))
    ]
    failed = sum(row["failed"] for row in findings.rows("interventions"))
    if cut:
        yield check(
            "limits of predictions",
            True,
            f"The data do not close the interval of {listed(cut, MOST_NAMED)}, so the bands and the effects "
            "of interventions hold only within the ranges that were searched.",
            "Quote those ranges with any prediction, or widen them to see whether it changes.",
        )
    if failed:
        yield check(
            "limits of predictions",
            True,
            f"{failed:,} runs of an intervention could not be solved, and its limits leave them out.",
            "Read those limits as the least that the effect may vary.",
        )
