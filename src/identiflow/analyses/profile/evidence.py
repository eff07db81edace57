"""What the profiles say about each quantity, and about the optimum."""

from collections.abc import Iterator

from identiflow.analyses.evidence import MOST_NAMED, Check, Evidence, Witness, check
from identiflow.analyses.profile.reading import Reading, is_wide, read_interval
from identiflow.prose import listed, number
from identiflow.results import Findings
from identiflow.study.scenario import Scenario


def _ask(findings: Findings, quantity: str) -> Evidence | None:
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


WITNESSES = (
    Witness(
        "profile",
        "Profile",
        _ask,
        too_hopeful="The profile closes only because other parameters reach the ends of their ranges.",
    ),
)


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Warn if the profiles found a better optimum than the multistart, or a rival one."""
    if (profile := findings.summaries.get("profile")) and profile["beat_fit"]:
        yield check(
            "missed optimum",
            True,
            "The multistart missed the best fit: a profile found −2 log L lower by "
            f"{number(profile['fit_objective'] - profile['objective'])}. All results describe that better "
            "optimum, but there may be a still better one.",
            f"Raise analyses.fit.starts to {5 * scenario.analyses.fit.starts:,} or more, and run again.",
            "optimum",
        )
    divided = [
        row["quantity"]
        for row in findings.rows("intervals", threshold="simultaneous")
        if row["pieces"] > 1 and findings.row("intervals", quantity=row["quantity"], pieces=1)
    ]
    if divided:
        yield check(
            "rival optimum",
            True,
            f"Quite other values of {listed(divided, MOST_NAMED)} fit only a little worse than the "
            "threshold allows. Where two optima compete, noise can favour the wrong one.",
            "Rule one out by a range if other evidence does, or quote the simultaneous intervals.",
            "intervals",
        )
