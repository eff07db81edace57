"""What the report says of further measurements."""

from collections.abc import Iterator

from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES: dict[str, str] = {}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    yield "Further measurements were ranked by their expected Fisher information."


def best_measurements(findings: Findings) -> dict[str, list[Row]]:
    """For each target, its three best options other than measuring it directly."""
    options: dict[str, list[Row]] = {}
    for row in findings.rows("measurements"):
        if (row["kind"], row["measurement"]) != ("parameter", row["target"]):
            options.setdefault(row["target"], []).append(row)
    return {target: [row for row in rows[:3] if row["narrowing"] >= 1] for target, rows in options.items()}


def best_series(findings: Findings) -> Row | None:
    """The further data that narrow the targets most on average, if any narrow them by a twentieth."""
    table = findings.tables["measurements"]
    gains = table[table["kind"] != "parameter"].groupby(["kind", "measurement"])["narrowing"].mean()
    return dict(zip(gains.index.names, gains.idxmax(), strict=True)) if (gains >= 5).any() else None
