"""What the report says of the Fisher matrix."""

from collections.abc import Iterator

from identiflow.results import Findings
from identiflow.study.scenario import Scenario

REFERENCES: dict[str, str] = {}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    yield "The Fisher information matrix was computed from the sensitivities at the best fit."
