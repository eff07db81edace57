"""What the report says of the timeline."""

from collections.abc import Callable, Iterator

import pandas as pd

from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.problem.observations import Observations
from identiflow.prose import counted, listed
from identiflow.results import Findings, Row
from identiflow.study.scenario import Scenario

REFERENCES = {
    "Bracher et al. 2021": (
        "Bracher J, Ray EL, Gneiting T, Reich NG (2021). Evaluating epidemic forecasts in an interval "
        "format. PLoS Computational Biology 17(2): e1008618."
    ),
    "Cramer et al. 2022": (
        "Cramer EY, Ray EL, Lopez VK, et al. (2022). Evaluation of individual and ensemble probabilistic "
        "forecasts of COVID-19 mortality in the United States. PNAS 119(15): e2113561119."
    ),
}

Moment = Callable[[float], str]  # writes a time of the study's clock in words

_MOST_NAMED = 5


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    cutoffs = counted(findings.tables["timeline"]["cutoff"].nunique(), "cut-off")
    yield f"We repeated the fit and the profiles on the data up to each of {cutoffs}."
    if len(findings.tables["forecast_scores"]):
        yield (
            "Forecasts from each, by a parametric bootstrap, were given the weighted interval score "
            "(Bracher et al. 2021) and compared with a flat baseline (Cramer et al. 2022)."
        )


def determined_since(scenario: Scenario, findings: Findings) -> dict[float, list[str]]:
    """Group what is identifiable now by the cut-off from which it has stayed so; infinity if by none.

    An interval that misses today's estimate was overconfident, and does not count. A constant is left out,
    and so is a quantity read off the curve, whose meaning moves with the cut-off.
    """
    since: dict[float, list[str]] = {}
    for name, rows in findings.tables["timeline"].groupby("quantity", sort=False):
        now = findings.row("verdicts", quantity=name, verdict="identifiable")
        is_estimated = findings.row("estimates", quantity=name, constant=False)
        if now and is_estimated and not scenario.is_read_off_curve(str(name)):
            holds = (rows["lower"] <= now["estimate"]) & (now["estimate"] <= rows["upper"])
            stays = ((rows["verdict"] == "identifiable") & holds)[::-1].cummin()[::-1]
            since.setdefault(min(rows["cutoff"][stays], default=float("inf")), []).append(str(name))
    return dict(sorted(since.items()))


def headline(scenario: Scenario, findings: Findings, moment: Moment) -> str:
    """Say in one sentence since when each quantity has been determined."""
    cutoffs, peak = findings.tables["timeline"]["cutoff"], _peak(scenario, findings)
    clauses: list[str] = []
    for cutoff, names in determined_since(scenario, findings).items():
        if cutoff == float("inf"):
            when = "with all the data"
        elif cutoff == cutoffs.min():
            when = f"since the first cut-off, {moment(cutoff)}"
        elif peak is not None and cutoff == cutoffs[cutoffs >= peak].min():
            when = f"since the peak ({moment(cutoff)})"
        else:
            when = f"since {moment(cutoff)}"
        verb = "only" if clauses else f"{'have' if names[1:] else 'has'} been determined"
        clauses.append(f"{listed(names, _MOST_NAMED)} {verb} {when}")
    return "; ".join(clauses) + "." if clauses else "Nothing is determined yet."


def prospects(findings: Findings, moment: Moment) -> dict[str, list[str]]:
    """Say what more of the same data would do, with the quantities for which each sentence holds."""
    said: dict[str, list[str]] = {}
    for row in findings.rows("outlook"):
        said.setdefault(_prospect(row, moment), []).append(row["quantity"])
    if never := findings.rows("verdicts", verdict="structurally_nonidentifiable"):
        said["Never: no amount of these data could determine it."] = [row["quantity"] for row in never]
    return said


def scores_by_horizon(findings: Findings) -> list[Row]:
    """Average the forecasts' coverage and scores for each horizon, and then over all of them."""
    scores = findings.tables["forecast_scores"]
    groups = [*scores.groupby("horizon"), *([("All", scores)] if scores["horizon"].nunique() > 1 else [])]
    return [{"horizon": horizon} | _averages(rows) for horizon, rows in groups]


def _averages(rows: pd.DataFrame) -> Row:
    compared = rows.dropna(subset="baseline_wis")
    wis, baseline = compared["wis"].mean(), compared["baseline_wis"].mean()
    return {
        "count": len(rows),
        "within_50": rows["observed"].between(rows["lower_quartile"], rows["upper_quartile"]).mean(),
        "within_95": rows["observed"].between(rows["lower"], rows["upper"]).mean(),
        "wis": wis,
        "baseline": baseline,
        "ratio": wis / baseline if baseline else float("nan"),
    }


def _prospect(row: Row, moment: Moment) -> str:
    futures, determined = row["futures"], row["determined"]
    if not futures:
        return "Unknown: the simulated futures could not be profiled."
    if not determined:
        return (
            f"More of the same data will not do it: it was still open at {moment(row['reach'])} in "
            f"{'the' if futures == 1 else f'all {futures}'} simulated future{'s' * (futures > 1)}."
        )
    first, last = moment(row["earliest"]), moment(row["latest"])
    when = f"by {last}" if first == last else f"between {first} and {last}"
    if determined == futures:
        return f"Probably {when}, as in every simulated future."
    return (
        f"Perhaps {when}, as in {determined} of {futures} simulated futures. In the rest it was still open "
        f"at {moment(row['reach'])}."
    )


def _peak(scenario: Scenario, findings: Findings) -> float | None:
    """When the fitted curve of the first series was highest, if that was within the data."""
    observations = Observations.from_json(findings.summaries["observations"])
    series = observations.series[0]
    top = findings.tables["fitted"]["fitted"].to_numpy()[: len(series.times)].argmax()
    is_inside = 0 < top < len(series.times) - 1
    return StudyClock.of(scenario, observations).times(series)[top] if is_inside else None
