"""What the report says of predictions and interventions."""

from collections.abc import Iterator

from identiflow.prose import counted
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES: dict[str, str] = {}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["predictions"]
    what = "Predictions and the effects of interventions" if scenario.interventions else "Predictions"
    yield (
        f"{what} are ranges over {counted(summary['sets'], 'parameter set')}: the kept fits and the profile "
        "points within the confidence threshold."
    )


def across_sets(findings: Findings, quantity: str) -> Row | None:
    """The range of a quantity over the parameter sets that the interventions were run with."""
    table = findings.tables["intervention_sets"].drop_duplicates("set")
    if (values := table.get(f"estimate.{quantity}")) is None or values.isna().all():
        return None
    return {"lower": values.min(), "upper": values.max(), "undefined": int(values.isna().sum())}
