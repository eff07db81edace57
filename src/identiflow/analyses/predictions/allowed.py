"""The parameter sets that the data allow, chosen so that they span what is predicted.

They are the kept fits and the profile points within the pointwise threshold, and the fits that push each
intervention's effect, each curve and Rt as far as that threshold lets them go.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from identiflow.analyses.fit.multistart import SAME_OPTIMUM
from identiflow.analyses.predictions.bands import spread
from identiflow.analyses.predictions.futures import Futures
from identiflow.analyses.predictions.outcomes import Outcome, averted, extreme_fits, itself, percent_averted
from identiflow.analyses.predictions.rays import edge_fits
from identiflow.analyses.predictions.rt import EffectiveNumber
from identiflow.engine.jit import Array
from identiflow.problem.problem import ESTIMATE, Problem
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

MOST_PROFILED_SERIES = 4  # of more, only the effects on their sums are profiled
_PUSHED_TIMES = (3, 5)  # of a curve: within the data, and beyond them
_PUSHED_RT = 8


def allowed_sets(
    scenario: Scenario, problem: Problem, findings: Findings, futures: Futures, rt: EffectiveNumber | None
) -> tuple[Array, Array]:
    """Give the objective of each allowed set, and the sets as rows, with the best first."""
    profile, starts = findings.summaries["profile"], findings.tables["starts"]
    optimum = profile["objective"]
    threshold = optimum + profile["thresholds"]["pointwise"]
    columns = ["objective", *(ESTIMATE + name for name in problem.names)]
    known = pd.concat([starts.loc[starts["kept"], columns], findings.tables["profiles"][columns]]).astype(
        float
    )
    rows = known[known["objective"] <= threshold + SAME_OPTIMUM].drop_duplicates().to_numpy()
    pushed = _pushed_rows(problem, futures)

    def outcomes(points: Array) -> Array:
        values = [futures.curves(points)[:, pushed]]
        for name in scenario.effects:
            before, after = futures.burdens(points), futures.burdens(points, name)
            values += [before - after, after / np.where(before == 0, np.nan, before)]
        if rt:
            values.append(rt.at(points, {site: spread(len(x), _PUSHED_RT) for site, x in rt.times.items()}))
        return np.hstack(values)

    # The best fit stays first, also if rounding gives another set a lower objective.
    rows = np.vstack([rows, edge_fits(problem, outcomes, rows[0, 1:], optimum, threshold)])
    for outcome in _profiled_outcomes(scenario, problem, futures, pushed):
        fits = extreme_fits(problem, outcome, rows[:, 1:], optimum, threshold)
        rows = np.vstack([rows, *([fit.objective, *fit.estimates] for fit in fits)])
    rows = rows[np.r_[0, 1 + np.argsort(rows[1:, 0], kind="stable")]]
    return rows[:, 0], rows[:, 1:]


def _pushed_rows(problem: Problem, futures: Futures) -> list[int]:
    rows = []
    for series in problem.observations.series:
        own = futures.slices[series.observable]
        parts = np.split(np.arange(own.start, own.stop), [len(series.times)])
        for part, count in zip(parts, _PUSHED_TIMES, strict=True):
            rows += [int(stretch[-1]) for stretch in np.array_split(part, count) if len(stretch)]
    return rows


def _profiled_outcomes(
    scenario: Scenario, problem: Problem, futures: Futures, pushed: list[int]
) -> Iterator[Outcome]:
    few = len(futures.times) <= MOST_PROFILED_SERIES
    for name in scenario.effects:
        solvers = [futures.burden_solver(None), futures.burden_solver(name)]
        for rows in futures.burden_rows.values():
            if few or len(rows) > 1:
                yield from (
                    Outcome(problem, solvers, rows, combine) for combine in (averted, percent_averted)
                )
    for row in pushed if few else ():
        yield Outcome(problem, [futures.curve_solver(None)], [row], itself)
