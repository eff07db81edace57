"""What the report says of the profiles."""

from collections.abc import Iterator

from identiflow.results import Findings
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Raue et al. 2009": (
        "Raue A, Kreutz C, Maiwald T, Bachmann J, Schilling M, Klingmüller U, Timmer J (2009). "
        "Structural and practical identifiability analysis of partially observed dynamical models "
        "by exploiting the profile likelihood. Bioinformatics 25(15): 1923–1929."
    ),
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["profile"]
    yield (
        f"The {100 * summary['confidence']:g}% confidence intervals come from profile likelihoods "
        "(Raue et al. 2009), followed from each distinct good optimum until −2 log L rose by "
        f"{summary['thresholds']['pointwise']:.2f} or the range ended."
    )
    if scenario.analyses.fit.priors:
        yield "These profiles include the priors, so the intervals do not come from the data alone."
    if summary["beat_fit"]:
        yield "A profile found a better optimum than the multistart, and all results describe that one."
