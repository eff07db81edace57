"""What the report says of predictions and interventions."""

from collections.abc import Iterator

from identiflow.prose import counted
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Kreutz et al. 2012": (
        "Kreutz C, Raue A, Timmer J (2012). Likelihood based observability analysis and confidence intervals "
        "for predictions of dynamic models. BMC Systems Biology 6: 120."
    ),
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["predictions"]
    what = "Predictions and the effects of interventions" if scenario.interventions else "Predictions"
    yield (
        f"{what} are ranges over {counted(summary['sets'], 'parameter set')} within the confidence "
        "threshold: the kept fits, the points of the profiles, and fits that were sought to make them "
        "extreme. Intervals for an observation add its noise, by an approximation to the validation profile "
        "likelihood (Kreutz et al. 2012)."
    )
    if len(findings.tables["rt"]):
        yield "Rt is the spectral radius of the next-generation matrix at the state and rates of each time."


def across_sets(findings: Findings, quantity: str) -> Row | None:
    """Give the range of a quantity over the parameter sets that intervention_sets.csv lists."""
    table = findings.tables["intervention_sets"].drop_duplicates("set")
    if (values := table.get(f"estimate.{quantity}")) is None or values.isna().all():
        return None
    return {"lower": values.min(), "upper": values.max(), "undefined": int(values.isna().sum())}


def leading_effects(scenario: Scenario, findings: Findings) -> list[Row]:
    """Give the rows of interventions.csv with the sums over strata and sites first."""
    return sorted(findings.rows("interventions"), key=lambda row: row["observable"] in scenario.series)
