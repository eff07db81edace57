"""One verdict for each quantity, from all the methods, by the rules in docs/verdicts.md."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from identiflow.analyses.evidence import Evidence
from identiflow.analyses.profile.reading import is_wide
from identiflow.analyses.verdicts.at_start import contrasts_with_start
from identiflow.analyses.verdicts.caveats import caveats
from identiflow.analyses.verdicts.from_monte_carlo import from_monte_carlo
from identiflow.analyses.verdicts.from_profile import from_profile, on_bound
from identiflow.analyses.verdicts.ruling import Ruling
from identiflow.analyses.verdicts.tripwire import contradiction
from identiflow.analyses.verdicts.witnesses import WITNESSES, dissent, gather_evidence
from identiflow.prose import span
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario


def give_verdicts(findings: Findings, scenario: Scenario) -> pd.DataFrame:
    """Make verdicts.csv. If `findings` includes the diagnostics, their warnings qualify the verdicts."""
    kinds = dict.fromkeys(scenario.quantities, "derived") | dict.fromkeys(scenario.estimate, "parameter")
    for row in findings.rows("structural"):
        kinds.setdefault(row["quantity"], "initial_state")
    notes = contrasts_with_start(findings, scenario)
    with_priors = scenario.analyses.fit.priors
    return pd.DataFrame(
        [_row(findings, name, kind, notes.get(name, ""), with_priors) for name, kind in kinds.items()]
    )


def _row(findings: Findings, name: str, kind: str, note: str, with_priors: bool) -> dict[str, Any]:
    evidence = gather_evidence(findings, name)
    estimate = findings.row("estimates", quantity=name)
    interval = findings.row("intervals", quantity=name, threshold="pointwise")
    ruling = contradiction(findings, name, with_priors) or _decide(
        findings, name, estimate, interval, evidence
    )
    if with_priors and ruling.verdict != "structurally_nonidentifiable":
        ruling = replace(
            ruling, answer=f"{ruling.answer.removesuffix('.')} (with the priors counted as data)."
        )
    ruling = ruling.adding(note, *caveats(findings, name, ruling.verdict))
    contrary = dissent(ruling.verdict, evidence)
    return {
        "quantity": name,
        "verdict": ruling.verdict,
        "reason": ruling.reason,
        "estimate": estimate["estimate"] if estimate else math.nan,
        **{key: interval[key] if interval else None for key in ("lower", "upper", "lower_end", "upper_end")},
        "at_bound": bool(estimate and estimate["at_bound"]),
        "wide": bool(ruling.verdict == "identifiable" and interval and _is_wide(interval)),
        **{method: evidence[method].text if method in evidence else "" for method in WITNESSES},
        "dissent": " ".join(contrary),
        "disagreements": " ".join(contrary.values()),
        "kind": kind,
        "answer": ruling.answer,
        "detail": ruling.detail,
    }


def _decide(
    findings: Findings,
    name: str,
    estimate: Row | None,
    interval: Row | None,
    evidence: Mapping[str, Evidence],
) -> Ruling:
    if "structural" in evidence and evidence["structural"].stance == "no":
        return Ruling(
            "structurally_nonidentifiable",
            "No amount of these data could determine it.",
            "Other values give exactly the same curve.",
        )
    if estimate and math.isnan(estimate["estimate"]):
        return _undefined(estimate, interval)
    if estimate and estimate["constant"]:
        return Ruling(
            "identifiable", "It follows from known constants alone.", "The data say nothing about it."
        )
    if failure := findings.summaries.get("fit", {}).get("obstacle"):
        return Ruling(
            "undetermined",
            "The model could not be solved where the best fit may lie.",
            f"The solver {failure['message']}. {failure['remedy']}",
        )
    if estimate and interval:
        return from_profile(findings, estimate, interval)
    if estimate and estimate["at_bound"]:
        return on_bound(estimate)
    if "monte_carlo" in evidence:
        return from_monte_carlo(findings, name, evidence["monte_carlo"])
    return Ruling(
        "undetermined",
        "Neither a profile nor Monte Carlo has shown whether these data determine it.",
        f"Structurally it is {evidence['structural'].text}." if "structural" in evidence else "",
    )


def _undefined(estimate: Row, interval: Row | None) -> Ruling:
    ruling = Ruling("undetermined", "It is undefined at the best fit.")
    if isinstance(estimate["note"], str):
        ruling = ruling.adding(estimate["note"])
    if interval and interval["pieces"]:
        ruling = ruling.adding(f"Other good fits give {span(interval['lower'], interval['upper'])}.")
    return ruling


def _is_wide(interval: Row) -> bool:
    return any(is_wide(interval[f"{each}lower"], interval[f"{each}upper"]) for each in ("", "relaxed_"))
