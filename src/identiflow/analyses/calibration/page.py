"""What the report says of the calibration."""

from collections.abc import Iterator

from identiflow.prose import counted
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

REFERENCES: dict[str, str] = {}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    if len(findings.tables["calibration"]):
        yield (
            "We checked the coverage of the closed intervals by a parametric bootstrap of the likelihood "
            f"ratio, on {counted(findings.summaries['calibration']['replicates'], 'data set')} drawn with "
            "the fitted noise."
        )
