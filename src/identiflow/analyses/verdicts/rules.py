"""One verdict for each quantity, from all the methods, by the rules in docs/verdicts.md."""

import math
from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

from identiflow.analyses.evidence import Evidence
from identiflow.analyses.monte_carlo.evidence import OFTEN_ON_BOUND
from identiflow.analyses.profile.intervals import WIDENING
from identiflow.analyses.profile.reading import Reading, is_wide, read_interval
from identiflow.analyses.verdicts.witnesses import WITNESSES, dissent, gather_evidence
from identiflow.prose import listed, number, span
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

Verdict = Literal[
    "identifiable", "practically_nonidentifiable", "structurally_nonidentifiable", "undetermined"
]


_SMALL_ARE = 10  # percent
_MOST_NAMED = 4
_NOTICEABLY_LONGER = 1.05


def give_verdicts(findings: Findings, scenario: Scenario) -> pd.DataFrame:
    """`findings` may include the diagnostics, whose warnings qualify a verdict of identifiable."""
    kinds = dict.fromkeys(scenario.quantities, "derived") | dict.fromkeys(scenario.estimate, "parameter")
    for row in findings.rows("structural"):
        kinds.setdefault(row["quantity"], "initial_state")
    return pd.DataFrame([_row(findings, name) | {"kind": kind} for name, kind in kinds.items()])


def _row(findings: Findings, name: str) -> dict[str, Any]:
    evidence = gather_evidence(findings, name)
    estimate = findings.row("estimates", quantity=name)
    interval = findings.row("intervals", quantity=name, threshold="pointwise")
    verdict, reason = _decide(findings, name, estimate, interval, evidence)
    structure = findings.row("structural", quantity=name)
    if structure and (structure["local"], structure["global"]) == ("identifiable", "nonidentifiable"):
        reason += (
            " It is only locally identifiable: a few other values, perhaps outside the ranges, fit as well."
        )
    if verdict == "practically_nonidentifiable" and not structure:
        reason += " The structural test was not run, so more data may not help."
    doubts = [row["check"] for row in findings.rows("diagnostics", status="warning", narrows_intervals=True)]
    if verdict == "identifiable" and interval and doubts:
        reason += f" The interval is probably too narrow: see the warning on {listed(dict.fromkeys(doubts))}."

    contrary = dissent(verdict, evidence)
    limits = {
        key: interval[key] if interval else None for key in ("lower", "upper", "lower_end", "upper_end")
    }
    return {
        "quantity": name,
        "verdict": verdict,
        "reason": reason,
        "estimate": estimate["estimate"] if estimate else math.nan,
        **limits,
        "at_bound": bool(estimate and estimate["at_bound"]),
        "wide": bool(
            verdict == "identifiable" and interval and is_wide(interval["lower"], interval["upper"])
        ),
        **{method: evidence[method].text if method in evidence else "" for method in WITNESSES},
        "dissent": " ".join(contrary),
        "disagreements": " ".join(contrary.values()),
    }


def _decide(
    findings: Findings,
    name: str,
    estimate: Mapping[str, Any] | None,
    interval: Mapping[str, Any] | None,
    evidence: Mapping[str, Evidence],
) -> tuple[Verdict, str]:
    if "structural" in evidence and evidence["structural"].stance == "no":
        return "structurally_nonidentifiable", (
            "Other values give exactly the same curve, so no amount of these data could determine it."
        )
    if estimate and math.isnan(estimate["estimate"]):
        why = estimate["note"] if isinstance(estimate["note"], str) else ""
        defined = interval and interval["pieces"]
        elsewhere = (
            f" Other good fits give {span(interval['lower'], interval['upper'])}."
            if interval and defined
            else ""
        )
        return "undetermined", f"It is undefined at the best fit. {why}".strip() + elsewhere
    if estimate and estimate["constant"]:
        return "identifiable", "It follows from known constants alone, so the data say nothing about it."
    if estimate and interval:
        return _from_profile(findings, estimate, interval)
    if estimate and estimate["at_bound"]:
        return "practically_nonidentifiable", _held_by_range(estimate)
    if "monte_carlo" in evidence:
        return _from_monte_carlo(findings, name, evidence["monte_carlo"])
    known = (
        f"Structurally it is {evidence['structural'].text}, but neither"
        if "structural" in evidence
        else "Neither"
    )
    return "undetermined", f"{known} a profile nor Monte Carlo has shown whether these data determine it."


def _from_monte_carlo(findings: Findings, name: str, said: Evidence) -> tuple[Verdict, str]:
    if said.stance == "unclear":
        return (
            "undetermined",
            f"Refits to simulated data cannot tell ({said.text}). A profile would settle it.",
        )
    held = [row["quantity"] for row in findings.rows("monte_carlo") if row["on_bound"] > OFTEN_ON_BOUND]
    if said.stance == "yes" and held:
        return "undetermined", (
            f"Refits to simulated data recover it ({said.text}), but perhaps only thanks to "
            f"{_ranges_of(list(dict.fromkeys(held)))}. A profile would settle it."
        )
    if said.stance == "yes":
        return (
            "identifiable",
            f"Refits to simulated data recover it ({said.text}). No profile was made to confirm this.",
        )
    rows = findings.rows("monte_carlo", quantity=name)
    if all(row["are"] < _SMALL_ARE and not row["start_dependent"] and not row["on_bound"] for row in rows):
        return (
            "undetermined",
            f"Its error exceeds the noise, but is small ({said.text}). A profile would settle it.",
        )
    return "practically_nonidentifiable", f"Refits to simulated data do not recover it well ({said.text})."


def _from_profile(
    findings: Findings, estimate: Mapping[str, Any], interval: Mapping[str, Any]
) -> tuple[Verdict, str]:
    lower, upper = interval["lower"], interval["upper"]
    reading = read_interval(interval)
    collapsing = [name for name, noise in findings.summaries["fit"]["noise"].items() if noise["collapses"]]
    if collapsing and reading != Reading.OPEN:
        return "undetermined", (
            f"The model can fit {listed(collapsing)} exactly, so its noise cannot be estimated "
            "and no interval can be trusted. Give its sd."
        )
    if lower == upper and reading == Reading.OPEN:  # on a plateau, as of min or max, a profile cannot move
        if all(findings.row("intervals", quantity=row["quantity"]) for row in findings.rows("estimates")):
            return "identifiable", f"It is {number(lower)} at every fit that the data allow."
        return (
            "undetermined",
            "It does not change near the best fit. Profile every parameter to look further.",
        )
    match reading:
        case Reading.OPEN:
            return "practically_nonidentifiable", _why_open(estimate, interval)
        case Reading.IN_PIECES:
            return "practically_nonidentifiable", (
                f"The data allow {interval['pieces']} separate ranges of values and "
                "cannot choose between them: "
                f"{_pieces(interval)}."
            )
        case Reading.HELD:
            return "practically_nonidentifiable", (
                f"Its interval comes from {_ranges_of(interval['held_by'].split())}, "
                "not from the data alone: "
                f"with the ranges widened {WIDENING:g}-fold, values from "
                f"{span(interval['relaxed_lower'], interval['relaxed_upper'])} become possible."
            )
        case Reading.FAILED:
            sides = [side for side in ("lower", "upper") if interval[f"{side}_end"] == "failed"]
            return "undetermined", f"The profile could not be followed to its {listed(sides)} limit."
    width = ", but that interval is wide" if is_wide(lower, upper) else ""
    reason = f"The data confine it to {span(lower, upper)}{width}."
    relaxed = interval["relaxed_lower"], interval["relaxed_upper"]
    if relaxed[1] - relaxed[0] > _NOTICEABLY_LONGER * (upper - lower):
        reason += f" With {_ranges_of(interval['held_by'].split())} widened, it spans {span(*relaxed)}."
    return "identifiable", reason


def _why_open(estimate: Mapping[str, Any], interval: Mapping[str, Any]) -> str:
    lower, upper = interval["lower"], interval["upper"]
    if interval["lower_end"] == interval["upper_end"]:
        if interval["pieces"] > 1:
            return f"Values at both ends of its range fit the data: {_pieces(interval)}."
        return f"Every value that the ranges allow, {span(lower, upper)}, fits the data."
    side, limit, end = (
        ("upper", lower, upper) if interval["upper_end"] == "range" else ("lower", upper, lower)
    )
    known = f"they show only that it is {'above' if side == 'upper' else 'below'} {number(limit)}"
    if isinstance(interval["held_by"], str):
        known += f", given {_ranges_of(interval['held_by'].split())}"
    if "failed" in (interval["lower_end"], interval["upper_end"]):
        known = "the other limit could not be found"
    if estimate["at_bound"]:
        return f"{_held_by_range(estimate).removesuffix('.')}; {known}."
    if side == "lower" and 0 <= end <= 1e-3 * estimate["estimate"]:
        return f"The data allow values down to about 0; {known}."
    return f"The data give no {side} limit before the ranges end at {number(end)}; {known}."


def _ranges_of(names: list[str]) -> str:
    which = listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} other parameters"
    return f"the {'range' if len(names) == 1 else 'ranges'} of {which}"


def _pieces(interval: Mapping[str, Any]) -> str:
    limits = (piece.strip(" []").split(",") for piece in interval["piece_limits"].split(";"))
    return ", or ".join(span(float(lower), float(upper)) for lower, upper in limits)


def _held_by_range(estimate: Mapping[str, Any]) -> str:
    return (
        f"The estimate is held at {number(estimate['estimate'])} by the bound of its range, not by the data."
    )
