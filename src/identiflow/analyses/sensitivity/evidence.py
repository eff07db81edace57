"""What the Sobol indices say about each parameter, and whether they can be trusted."""

from collections.abc import Iterator

from identiflow.analyses.evidence import Check, Evidence, Witness, check
from identiflow.prose import number
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_INFLUENTIAL = 0.01  # Sobol total index


def _ask(findings: Findings, quantity: str) -> Evidence | None:
    rows = findings.rows("sensitivity", parameter=quantity, method="sobol")
    curves = {row["observable"] for row in findings.rows("sensitivity_fan")}
    if not (totals := [row["total"] for row in rows if row["output"] in curves]):
        return None
    return Evidence("yes" if max(totals) >= _INFLUENTIAL else "no", f"total index {number(max(totals), 2)}")


WITNESSES = (
    Witness(
        "sensitivity",
        "Sensitivity",
        _ask,
        too_hopeful="It does move the curve, but other parameters can make up for it.",
        too_gloomy="Other parameters move the curve far more over their ranges, but near the fit this one "
        "counts.",
    ),
)


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Warn of Sobol indices that rest on too few samples."""
    for output, result in findings.summaries.get("sensitivity", {}).items():
        if result["dropped"]:
            yield check(
                "sensitivity samples",
                True,
                f"{output} failed or was undefined in {result['dropped']:,} of "
                f"{result['dropped'] + result['samples']:,} Sobol base samples, which were left out.",
                "Its indices describe only the rest of the ranges. Narrow them to where it is defined.",
            )
        elif result.get("reliability", 100) < 90:
            finding = (
                f"The reliability indicator of {output}'s Sobol indices is {result['reliability']:.0f}%."
            )
            yield check("sensitivity samples", True, finding, "Raise analyses.sensitivity.samples.")
