"""What each method, taken alone, says about a quantity."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from identiflow.analyses.intervals import Reading, is_wide, read_interval
from identiflow.results import Findings

Stance = Literal["yes", "no", "unclear"]  # is the quantity determined?

_INFLUENTIAL = 0.01  # Sobol total index
OFTEN_ON_BOUND = 0.025  # of the refits: a 95% interval would reach the bound
_NEGLIGIBLE_ARE = 0.1  # percent
_TIGHT_FITS = 0.1  # spread of the kept fits, as a share of the estimate
_LOOSE_FISHER = 0.5  # relative standard error at which a 95% interval reaches 0


@dataclass(frozen=True)
class Evidence:
    stance: Stance
    text: str


def number(value: float, digits: int = 3) -> str:
    """For a sentence: 25,000 and 0.00123, but 1.2e-07."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e10 else f"{rounded:.{digits}g}"


def span(lower: float, upper: float) -> str:
    """With as many digits as it takes to tell the two apart."""
    digits = next((d for d in range(3, 10) if number(lower, d - 1) != number(upper, d - 1)), 3)
    return f"{number(lower, digits)} to {number(upper, digits)}"


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def gather_evidence(findings: Findings, quantity: str) -> dict[str, Evidence]:
    """By method, for those that were run."""
    methods = {
        "structural": _structural,
        "profile": _profile,
        "monte_carlo": _monte_carlo,
        "kept_fits": _kept_fits,
        "fisher": _fisher,
        "sensitivity": _sensitivity,
    }
    return {name: found for name, method in methods.items() if (found := method(findings, quantity))}


def _structural(findings: Findings, quantity: str) -> Evidence | None:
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


def _profile(findings: Findings, quantity: str) -> Evidence | None:
    if not (row := findings.row("intervals", quantity=quantity, threshold="pointwise")):
        return None
    match read_interval(row):
        case Reading.CLOSED:
            return Evidence("yes", "closed, but wide" if is_wide(row["lower"], row["upper"]) else "closed")
        case Reading.OPEN:
            sides = [
                side for side, key in (("below", "lower_end"), ("above", "upper_end")) if row[key] == "range"
            ]
            return Evidence("no", f"open {listed(sides)}")
        case Reading.IN_PIECES:
            return Evidence("no", f"in {row['pieces']} pieces")
        case Reading.HELD:
            return Evidence("no", "closed by other ranges")
    return Evidence("unclear", "failed")


def _monte_carlo(findings: Findings, quantity: str) -> Evidence | None:
    """By the customary rule, ARE may not exceed the relative noise. Other noise is judged by its interval."""
    rows = findings.rows("monte_carlo", quantity=quantity)
    rows = [row for row in rows if row["level"] != 0 or row["start_dependent"]]  # exact data prove little
    if not rows:
        return None
    if any(row["start_dependent"] for row in rows):
        return Evidence("no", "the error depends on where refits start")
    if any(math.isnan(row["are"]) for row in rows):
        return Evidence("unclear", "ARE undefined")
    replicates = findings.summaries["monte_carlo"]["replicates"]
    if any(row["failed"] + row["unconverged"] > 0.1 * replicates for row in rows):
        return Evidence("unclear", "over a tenth of the refits failed or did not converge")
    if (held := max(row["on_bound"] for row in rows)) > OFTEN_ON_BOUND:
        return Evidence("no", f"{held:.0%} of refits end on a bound")
    if judged := [row for row in rows if row["passes"] in (True, False)]:
        worst = max(judged, key=lambda row: row["are"] / row["level"])
        text = f"ARE {number(worst['are'], 2)}% at {number(100 * worst['level'])}% noise"
        return Evidence("yes" if worst["passes"] else "no", text)
    worst = max(rows, key=lambda row: row["are"])
    text = f"ARE {number(worst['are'], 2)}%"
    if is_wide(worst["lower"], worst["upper"]):
        return Evidence("no", f"{text}; refits scatter widely")
    if worst["are"] > _NEGLIGIBLE_ARE and not worst["lower"] <= worst["truth"] <= worst["upper"]:
        return Evidence("unclear", f"{text}; refits are biased, and miss the true value")
    return Evidence("yes", text)


def _kept_fits(findings: Findings, quantity: str) -> Evidence | None:
    row = findings.row("estimates", quantity=quantity)
    if not row or math.isnan(row["estimate"]):
        return None
    if findings.summaries["fit"]["kept"] < 2:
        return Evidence("unclear", "only one fit was kept")
    if row["kept_highest"] - row["kept_lowest"] > _TIGHT_FITS * abs(row["estimate"]):
        return Evidence("no", f"spread over {span(row['kept_lowest'], row['kept_highest'])}")
    return Evidence("unclear", "agree, on a bound") if row["at_bound"] else Evidence("yes", "agree")


def _fisher(findings: Findings, quantity: str) -> Evidence | None:
    row: dict[str, Any] | None = findings.row("fisher", quantity=quantity)
    if not row or math.isnan(row["standard_error"]):
        return None
    if math.isinf(row["standard_error"]):
        return Evidence("no", "no information")
    if row["estimate"] == 0:
        return Evidence("unclear", f"standard error {number(row['standard_error'], 2)}")
    percent = "over 1,000" if row["relative_error"] > 10 else number(100 * row["relative_error"], 2)
    return Evidence("yes" if row["relative_error"] < _LOOSE_FISHER else "no", f"standard error {percent}%")


def _sensitivity(findings: Findings, quantity: str) -> Evidence | None:
    rows = findings.rows("sensitivity", parameter=quantity, method="sobol")
    curves = {row["observable"] for row in findings.rows("sensitivity_fan")}
    if not (totals := [row["total"] for row in rows if row["output"] in curves]):
        return None
    return Evidence("yes" if max(totals) >= _INFLUENTIAL else "no", f"total index {number(max(totals), 2)}")
