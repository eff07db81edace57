"""What the refits say about each quantity, and whether they can be trusted."""

import math
from collections.abc import Iterator

from identiflow.analyses.evidence import Check, Evidence, Witness, check, skipped
from identiflow.analyses.profile.reading import is_wide
from identiflow.prose import number
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

TAIL = 0.025  # if a larger share of the refits fail or end on a bound, a 95% interval would reach them
_NEGLIGIBLE_ARE = 0.1  # percent


def _ask(findings: Findings, quantity: str) -> Evidence | None:
    """Priors in the fit are the same in every replicate, so the refits cannot show how vague they are."""
    said = _by_errors(findings, quantity)
    if said and findings.summaries["monte_carlo"].get("priors"):
        return Evidence("unclear", "the refits leave out the spread of the priors")
    return said


def _by_errors(findings: Findings, quantity: str) -> Evidence | None:
    """By the customary rule, ARE may not exceed the relative noise. Other noise is judged by its interval."""
    rows = findings.rows("monte_carlo", quantity=quantity)
    rows = [row for row in rows if row["level"] != 0 or row["start_dependent"]]  # exact data prove little
    if not rows:
        return None
    replicates = findings.summaries["monte_carlo"]["replicates"]
    if (failed := max(row["failed"] for row in rows)) > TAIL * replicates:
        return Evidence("unclear", f"{failed / replicates:.0%} of the refits failed or gave no value")
    if any(row["start_dependent"] for row in rows):
        return Evidence("no", "the error depends on where refits start")
    if any(math.isnan(row["are"]) for row in rows):
        return Evidence("unclear", "ARE undefined")
    if any(row["failed"] + row["unconverged"] > 0.1 * replicates for row in rows):
        return Evidence("unclear", "over a tenth of the refits failed or did not converge")
    if (held := max(row["on_bound"] for row in rows)) > TAIL:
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


WITNESSES = (
    Witness(
        "monte_carlo",
        "Monte Carlo",
        _ask,
        too_hopeful="Monte Carlo looks well because its refits stay near one optimum, within the ranges, and "
        "at its own noise level; the profile searches further.",
        too_gloomy="Monte Carlo is stricter: it asks for a small error at its own noise level, and not only "
        "for limits.",
    ),
)


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Check that the refits converged, and that they found the best optimum."""
    if monte_carlo := findings.summaries.get("monte_carlo"):
        refits = monte_carlo["replicates"] * len(monte_carlo["noise"])
        yield check(
            "Monte Carlo refits",
            monte_carlo["failed"] + monte_carlo["unconverged"] > 0.01 * refits,
            f"Of {refits:,} refits, {monte_carlo['failed']:,} failed and "
            f"{monte_carlo['unconverged']:,} did not converge.",
            "ARE leaves out the failed ones and may be too small. Narrow the ranges, or lower the noise.",
        )
        if monte_carlo.get("priors"):
            yield check(
                "Monte Carlo priors",
                True,
                "Every refit has the same priors, so the errors leave out their spread and are too small.",
                "Rely on the profiles or the posterior.",
            )
        if not monte_carlo["audited"]:
            yield skipped("Monte Carlo audit", "No replicate was fitted again from dispersed starts.")
        else:
            yield check(
                "Monte Carlo audit",
                monte_carlo["improved_by_audit"] > 0.1 * monte_carlo["audited"],
                f"Dispersed starts found a better fit for {monte_carlo['improved_by_audit']} "
                f"of {monte_carlo['audited']} audited replicates.",
                "The refits stay at a local optimum, so their errors describe that optimum "
                "alone. Rely on the profiles.",
            )
