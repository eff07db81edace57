"""Predictions have no bearing on a verdict."""

from collections.abc import Iterator

from identiflow.analyses.evidence import Check
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

WITNESSES = ()


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """This step has nothing to check."""
    yield from ()
