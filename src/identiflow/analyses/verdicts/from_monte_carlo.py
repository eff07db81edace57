"""The verdict on a quantity that has Monte Carlo refits but no profile."""

from identiflow.analyses.evidence import Evidence
from identiflow.analyses.monte_carlo.evidence import TAIL
from identiflow.analyses.verdicts.ruling import Ruling, ranges_of
from identiflow.results import Findings

_SMALL_ARE = 10  # percent
_ADVICE = "A profile would settle it."


def from_monte_carlo(findings: Findings, name: str, said: Evidence) -> Ruling:
    """Judge the quantity `name` by what the Monte Carlo witness has said of it."""
    figures = f"Monte Carlo: {said.text}."
    if said.stance == "unclear":
        return Ruling("undetermined", "Refits to simulated data cannot tell.").adding(figures, _ADVICE)
    errors = findings.tables["monte_carlo"]
    rows = findings.rows("monte_carlo", quantity=name)
    held = list(errors.loc[errors["on_bound"] > TAIL, "quantity"].unique())
    if said.stance == "yes" and (held or any(row["held_by_ranges"] for row in rows)):
        ranges = ranges_of(held) if held else "the ranges of other parameters"
        answer = f"Refits to simulated data recover it, but perhaps only thanks to {ranges}."
        return Ruling("undetermined", answer).adding(figures, _ADVICE)
    if said.stance == "yes":
        return Ruling("identifiable", "Refits to simulated data recover it.").adding(
            figures, "No profile was made to confirm this."
        )
    if all(row["are"] < _SMALL_ARE and not row["start_dependent"] and not row["on_bound"] for row in rows):
        return Ruling("undetermined", "Its error exceeds the noise, but is small.").adding(figures, _ADVICE)
    return Ruling("practically_nonidentifiable", "Refits to simulated data do not recover it well.", figures)
