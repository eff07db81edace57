"""What the Fisher matrix says about each quantity."""

import math
from collections.abc import Iterator
from typing import Any

from identiflow.analyses.evidence import Check, Evidence, Witness
from identiflow.prose import number
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_LOOSE_FISHER = 0.5  # relative standard error at which a 95% interval reaches 0


def _ask(findings: Findings, quantity: str) -> Evidence | None:
    row: dict[str, Any] | None = findings.row("fisher", quantity=quantity)
    if not row or math.isnan(row["standard_error"]):
        return None
    if math.isinf(row["standard_error"]):
        return Evidence("no", "no information")
    if row["estimate"] == 0:
        return Evidence("unclear", f"standard error {number(row['standard_error'], 2)}")
    percent = "over 1,000" if row["relative_error"] > 10 else number(100 * row["relative_error"], 2)
    return Evidence("yes" if row["relative_error"] < _LOOSE_FISHER else "no", f"standard error {percent}%")


WITNESSES = (
    Witness(
        "fisher",
        "Fisher",
        _ask,
        too_hopeful="The Fisher matrix sees only the curvature at the estimate, not a valley that bends or a "
        "second optimum.",
        too_gloomy="The Fisher matrix is a linear approximation that ignores the ranges; the profile is "
        "exact.",
    ),
)


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """This step has nothing to check."""
    yield from ()
