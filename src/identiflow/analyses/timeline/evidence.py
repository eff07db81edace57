"""Whether the model would have forecast the data that it now fits."""

from collections.abc import Iterator

from scipy.special import bdtr

from identiflow.analyses.evidence import Check, check, skipped
from identiflow.prose import counted
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

WITNESSES = ()

_FEWEST = 4  # cut-offs with a forecast
_SIGNIFICANCE = 0.01


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Warn if the forecasts' intervals clearly held too few of the observations that followed.

    The forecasts from one cut-off stand or fall together, so each cut-off counts as one trial.
    """
    if "forecast_scores" not in findings.tables or not scenario.analyses.timeline.horizon:
        return
    scores = findings.tables["forecast_scores"]
    if (trials := scores["cutoff"].nunique()) < _FEWEST:
        yield skipped("forecasts", f"It takes forecasts from {_FEWEST} cut-offs or more to judge them.")
        return
    held = scores["observed"].between(scores["lower"], scores["upper"])
    yield check(
        "forecasts",
        bdtr(round(trials * held.mean()), trials, 0.95) < _SIGNIFICANCE,
        f"The 95% intervals of the forecasts from {counted(trials, 'cut-off')} held {held.mean():.0%} of the "
        "observations that followed.",
        "The model fits better than it forecasts. Look for a change, in transmission or in reporting, that "
        "it lacks; until then, trust its predictions less than their bands suggest.",
    )
