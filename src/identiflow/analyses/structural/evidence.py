"""What the structural tests say about each quantity."""

from collections.abc import Iterator

from identiflow.analyses.evidence import Check, Evidence, Witness
from identiflow.results import Findings
from identiflow.study.scenario import Scenario


def _ask(findings: Findings, quantity: str) -> Evidence | None:
    if not (row := findings.row("structural", quantity=quantity)):
        return None
    if row["local"] != "identifiable":
        return (
            Evidence("no", "not identifiable")
            if row["local"] == "nonidentifiable"
            else Evidence("unclear", "undetermined")
        )
    how = {"identifiable": "globally", "nonidentifiable": "only locally", "undetermined": "at least locally"}
    return Evidence("yes", f"{how[row['global']]} identifiable")


WITNESSES = (
    Witness(
        "structural",
        "Structural",
        _ask,
        too_hopeful="The structural test assumes perfect data without end; these data are too few or too "
        "noisy.",
    ),
)


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """This step has nothing to check."""
    yield from ()
