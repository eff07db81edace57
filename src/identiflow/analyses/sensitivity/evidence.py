"""What the Sobol indices say about each parameter, and whether they can be trusted."""

from collections.abc import Iterator

from identiflow.analyses.evidence import MOST_NAMED, Check, Evidence, Witness, check, skipped
from identiflow.prose import counted, listed, number
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

_INFLUENTIAL = 0.01  # Sobol total index
_TOO_FEW_TO_QUOTE = 10  # effective samples
_RELIABLE = 90  # percent


def _ask(findings: Findings, quantity: str) -> Evidence | None:
    if (table := findings.tables.get("sensitivity")) is None:
        return None
    rows = table[(table["parameter"] == quantity) & (table["method"] == "sobol")]
    rows = rows[rows["output"].isin(findings.tables["sensitivity_fan"]["observable"].unique())]
    if rows["total"].isna().all():
        return None
    text = f"total index {number(rows['total'].max(), 2)}"
    if rows["total"].max() >= _INFLUENTIAL:
        return Evidence("yes", text)
    outputs = [findings.summaries["sensitivity"][name] for name in rows["output"]]
    if any(output["dropped"] or output.get("converged") is False for output in outputs):
        return Evidence("unclear", f"{text}, from too few samples")
    return Evidence("no", text)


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
    """Warn of Sobol indices that leave out part of the ranges, or that have not converged."""
    if not (outputs := findings.summaries.get("sensitivity")):
        return
    if dropped := {name: each["dropped"] for name, each in outputs.items() if each["dropped"]}:
        yield check(
            "sensitivity samples",
            True,
            f"{listed(dropped, MOST_NAMED)} failed or was undefined in {'up to ' * (len(dropped) > 1)}"
            f"{max(dropped.values()):,} of {scenario.analyses.sensitivity.samples:,} Sobol base samples, "
            "which were left out.",
            "The indices describe only the rest of the ranges. Narrow them to where the output is defined.",
        )
    if undefined := [name for name, each in outputs.items() if each["status"] == "undefined"]:
        yield skipped("Sobol convergence", f"Too few samples of {listed(undefined, MOST_NAMED)} are left.")
    varying = {name: each for name, each in outputs.items() if each["status"] == "varies"}
    doubtful = {k: v for k, v in varying.items() if not v["converged"] or v["reliability"] < _RELIABLE}
    if shown := (doubtful or varying).values():
        subject = f"The indices of {listed(doubtful, MOST_NAMED)} have not converged. " if doubtful else ""
        yield check(
            "Sobol convergence",
            bool(doubtful),
            subject + _at_worst(list(shown)),
            "Raise analyses.sensitivity.samples. If a few extreme values make the variance, narrow the "
            "ranges or read the distance-based indices.",
        )


def _at_worst(outputs: list[Row]) -> str:
    """Where a few samples make the variance, the errors of the indices mean nothing, and are left out."""
    fewest = round(min(each["effective_samples"] for each in outputs))
    rests = f"a variance rests on {counted(fewest, 'effective sample')}"
    if fewest < _TOO_FEW_TO_QUOTE:
        return f"At worst {rests}."
    return (
        f"At worst a total index is uncertain by ±{max(each['uncertainty'] for each in outputs):.2f}, "
        f"{rests}, and the reliability indicator is {min(each['reliability'] for each in outputs):.0f}%."
    )
