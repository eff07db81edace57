"""What a reader must know beside a verdict, whichever rule gave it."""

from collections.abc import Iterator

from identiflow.analyses.verdicts.ruling import Verdict
from identiflow.prose import listed, span
from identiflow.results import Findings, Row


def caveats(findings: Findings, name: str, verdict: Verdict) -> Iterator[str]:
    """Yield the sentences that qualify this verdict on the quantity `name`."""
    structure, estimate = findings.row("structural", quantity=name), findings.row("estimates", quantity=name)
    if structure and (structure["local"], structure["global"]) == ("identifiable", "nonidentifiable"):
        yield "It is only locally identifiable: a few other values, perhaps outside the ranges, fit as well."
    if verdict == "practically_nonidentifiable" and not structure:
        yield "The structural test was not run, so more data may not help."
    if verdict == "identifiable" and not (estimate and estimate["constant"]):
        if calibrated := findings.row("calibration", quantity=name, short=True):
            yield _of_calibration(calibrated)
        elif findings.row("calibration", short=True) and not findings.row("calibration", quantity=name):
            yield "It was not calibrated, and other intervals of this study are too narrow."
        yield from _of_checks(findings, has_interval=bool(findings.row("intervals", quantity=name)))


def _of_calibration(row: Row) -> str:
    held = f"In simulations such an interval held the truth only {row['coverage']:.0%} of the time"
    if row["lower_end"] == row["upper_end"] == "crossing":
        return f"{held}; calibrated, it is {span(row['lower'], row['upper'])}."
    is_open = "range" in (row["lower_end"], row["upper_end"])
    return f"{held}, and a calibrated one {'reaches the end of the ranges' if is_open else 'was not found'}."


def _of_checks(findings: Findings, has_interval: bool) -> Iterator[str]:
    def named(**where: object) -> str:
        return listed(dict.fromkeys(row["check"] for row in findings.rows("diagnostics", **where)))

    if doubts := named(status="warning", narrows_intervals=True):
        harm = "The interval is probably too narrow" if has_interval else "Its error is probably larger"
        yield f"{harm}: see the warning on {doubts}."
    if doubts := named(status="warning", doubts_optimum=True):
        yield f"A better fit may exist: see the warning on {doubts}."
    if unmade := named(status="skipped", narrows_intervals=True):
        yield f"Not checked: {unmade}."
