"""The work of the timeline step, as items that jobs can share: first the cut-offs, then the futures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from identiflow.analyses.streams import stream
from identiflow.analyses.timeline import forecasts
from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.analyses.timeline.hindsight import analyse_afresh, problem_until, spanning_fits
from identiflow.analyses.timeline.outlook import determined_by, summarise_outlook
from identiflow.analyses.verdicts.rules import give_verdicts
from identiflow.problem.problem import Problem
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_COLUMNS = ["cutoff", "date", "quantity", "estimate", "lower", "upper", "lower_end", "upper_end", "verdict"]
_SPANNING_FITS = 20


@dataclass
class TimelinePart:
    """What some items gave: rows of timeline.csv and of forecast_scores.csv, and the outcomes of futures."""

    verdicts: list[pd.DataFrame] = field(default_factory=list)
    scores: list[pd.DataFrame] = field(default_factory=list)
    futures: list[dict[str, float]] = field(default_factory=list)


def follow_timeline(
    scenario: Scenario, problem: Problem, findings: Findings, items: Iterable[int]
) -> TimelinePart:
    """Work through some items. `findings` holds the results of fit, profile and any structural step."""
    settings, clock = scenario.analyses.timeline, StudyClock.of(scenario, problem.observations)
    cutoffs, part = clock.cutoffs(settings.cutoffs), TimelinePart()
    for item in items:
        if item < len(cutoffs):
            _look_back(cutoffs[item], scenario, problem, findings, clock, part)
        elif (future := item - len(cutoffs)) < settings.futures and (names := _open(scenario, findings)):
            fits = np.roll(spanning_fits(problem, findings, _SPANNING_FITS), -future, axis=0)
            rng = stream(scenario.seed, "future", future)
            part.futures.append(determined_by(scenario, problem, clock, fits, names, rng))
    return part


def timeline_tables(
    scenario: Scenario, problem: Problem, parts: Sequence[TimelinePart]
) -> dict[str, pd.DataFrame]:
    """Join the parts, in the order of their items, into the step's tables."""
    scores = [table for part in parts for table in part.scores if len(table)]
    futures = [future for part in parts for future in part.futures]
    return {
        "timeline": pd.concat([table for part in parts for table in part.verdicts]),
        "forecast_scores": pd.concat(scores) if scores else pd.DataFrame(columns=forecasts.COLUMNS),
        "outlook": summarise_outlook(futures, StudyClock.of(scenario, problem.observations)),
    }


def _look_back(
    cutoff: float, scenario: Scenario, problem: Problem, now: Findings, clock: StudyClock, part: TimelinePart
) -> None:
    then = problem_until(cutoff, scenario, problem, clock)
    found = analyse_afresh(scenario, then)
    # What all the data could never determine, a part of them cannot either.
    structure = {name: table for name, table in now.tables.items() if name == "structural"}
    known = replace(found, tables={**found.tables, **structure}) if found else Findings(structure)
    verdicts = give_verdicts(known, scenario).query("kind != 'initial_state'")
    part.verdicts.append(verdicts.assign(cutoff=cutoff, date=clock.day(cutoff))[_COLUMNS])
    if found:
        fits, horizon = spanning_fits(then, found, _SPANNING_FITS), scenario.analyses.timeline.horizon
        rng = stream(scenario.seed, "forecast", len(then.observations.values))
        part.scores.append(forecasts.score_forecasts(cutoff, then, fits, clock, horizon, rng))


def _open(scenario: Scenario, findings: Findings) -> list[str]:
    """The profiled quantities that the data do not determine yet, although more of them might."""
    verdicts = give_verdicts(findings, scenario).set_index("quantity")["verdict"]
    return [
        name
        for name in findings.tables["intervals"]["quantity"].unique()
        if verdicts[name] in ("practically_nonidentifiable", "undetermined")
        and not scenario.is_read_off_curve(name)
    ]
