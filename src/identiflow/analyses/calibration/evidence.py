"""Whether the profile intervals hold the truth as often as they claim."""

import math
from collections.abc import Iterator

from identiflow.analyses.evidence import MOST_NAMED, Check, check, skipped
from identiflow.prose import counted, listed
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

WITNESSES = ()

_ENOUGH = 100  # replicates; with fewer, even a coverage of 88% is more often missed than found


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Warn of the intervals whose coverage is clearly short, and name those that could not be checked."""
    if not (summary := findings.summaries.get("calibration")):
        return
    rows, replicates = findings.rows("calibration"), summary["replicates"]
    if failed := listed((row["quantity"] for row in rows if math.isnan(row["coverage"])), MOST_NAMED):
        yield skipped("coverage", f"Too many refits failed to tell how well the intervals of {failed} cover.")
    if left_out := listed(summary["left_out"], MOST_NAMED):
        yield skipped("coverage", f"Not calibrated, to save time or as the study asks: {left_out}.")
    if not (rows := [row for row in rows if not math.isnan(row["coverage"])]):
        return
    short = [row for row in rows if row["short"]]
    worst = min(short or rows, key=lambda row: row["coverage"])
    finding = (
        f"In {counted(replicates, 'simulation')}, the {100 * summary['confidence']:g}% interval of "
        f"{worst['quantity']} held the truth {worst['coverage']:.0%} of the time"
    )
    if short[1:]:
        others = (row["quantity"] for row in short if row is not worst)
        finding += f"; it is also short for {listed(others, MOST_NAMED)}"
    elif rows[1:]:
        finding += ", which is the least of all"
    if short or replicates >= _ENOUGH:
        yield check("coverage", bool(short), f"{finding}.", "Quote the limits in calibration.csv instead.")
    else:
        yield skipped("coverage", f"{finding}. It takes {_ENOUGH} simulations or more to see a shortfall.")
