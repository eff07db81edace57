"""Predictions and interventions over the parameter sets that the data allow.

Those are the kept fits and the profile points within the pointwise threshold, and the fits that push each
intervention's effect, and the prediction at some times, as far as that threshold lets them go.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from identiflow.analyses.fit.multistart import SAME_OPTIMUM
from identiflow.analyses.predictions.outcomes import (
    Combine,
    Outcome,
    averted,
    extreme_fits,
    itself,
    percent_averted,
)
from identiflow.engine.jit import Array
from identiflow.engine.solver import Request, Solver
from identiflow.model.model import Model, Observable
from identiflow.problem.observations import ObservedSeries
from identiflow.problem.problem import ESTIMATE, Problem
from identiflow.results import Findings
from identiflow.study.horizon import intervention_times, prediction_end
from identiflow.study.scenario import Scenario

_PROFILED_TIMES = (3, 5)  # within the data, and beyond them
_SHOWN_CURVES = 15
_OUTCOMES: dict[str, Combine] = {"averted": averted, "averted_percent": percent_averted}


@dataclass(frozen=True)
class PredictionResult:
    summary: dict[str, Any]
    bands: pd.DataFrame  # without any intervention
    interventions: pd.DataFrame
    sets: pd.DataFrame  # each intervention under each parameter set
    curves: pd.DataFrame  # of some sets, from the least averted to the most


@dataclass(frozen=True)
class _Future:
    """One series under one version of the model."""

    times: Array
    curve: Solver
    burden: Solver  # all cases from the start to the end; for a prevalence, the time spent in that state

    @classmethod
    def of(cls, problem: Problem, model: Model, series: ObservedSeries, end: float) -> "_Future":
        observable, last = model.observables[series.observable], series.times[-1]
        later = last + series.period * np.arange(1, np.ceil((end - last) / series.period - 1e-9) + 1)
        times, since = np.append(series.times, later), np.append(series.since, later - series.period)
        total = Request(Observable("cumulative", observable.expression), np.array([end]), np.array([end]))
        return cls(
            times,
            problem.solver_for([Request(observable, times, since)], model),
            problem.solver_for([total], model),
        )


def predict(scenario: Scenario, problem: Problem, findings: Findings) -> PredictionResult:
    """`findings` holds the starts, the profiles and their summary."""
    observations = problem.observations
    last, end = float(observations.times.max()), prediction_end(scenario, observations)
    baselines = {s.observable: _Future.of(problem, problem.model, s, end) for s in observations.series}
    changed = {
        (name, s.observable): _Future.of(problem, scenario.effects[name].applied(problem.model, time), s, end)
        for name, time in intervention_times(scenario, observations).items()
        for s in observations.series
    }
    allowed = _allowed_sets(problem, findings, _outcomes(problem, baselines, changed, last))
    points = problem.points_in(allowed)

    curves = {name: future.curve.solve(points)[0] for name, future in baselines.items()}
    bands = [
        pd.DataFrame(
            {"observable": name, "time": future.times, "best": curves[name][0]}
            | {"lower": np.fmin.reduce(curves[name]), "upper": np.fmax.reduce(curves[name])}
            | {"beyond_data": future.times > last}
        )
        for name, future in baselines.items()
    ]
    sets, shown = [], []
    for (intervention, name), future in changed.items():
        labels = {"intervention": intervention, "observable": name}
        before, after = (each.burden.solve(points)[0][:, 0] for each in (baselines[name], future))
        with np.errstate(divide="ignore", invalid="ignore"):
            effects = {key: combine(before, after)[0] for key, combine in _OUTCOMES.items()}
        sets.append(pd.DataFrame(labels | {"set": allowed.index, "baseline": before} | effects).join(allowed))
        shown += [
            pd.DataFrame(
                labels
                | {"set": i, "averted_percent": effects["averted_percent"][i], "time": future.times}
                | {"baseline": curves[name][i], "value": future.curve.solve(points[i])[0][0]}
            )
            for i in _spanning(effects["averted_percent"])
        ]
    by_set = _joined(sets, ["set", "baseline", *_OUTCOMES, *allowed])
    return PredictionResult(
        summary={"sets": len(points), "last_observation": last, "end": end},
        bands=pd.concat(bands, ignore_index=True),
        interventions=_ranges(by_set),
        sets=by_set,
        curves=_joined(shown, ["set", "averted_percent", "time", "baseline", "value"]),
    )


def _outcomes(
    problem: Problem,
    baselines: Mapping[str, _Future],
    changed: Mapping[tuple[str, str], _Future],
    last: float,
) -> Iterator[Outcome]:
    for (_, name), future in changed.items():
        for combine in _OUTCOMES.values():
            yield Outcome(problem, [baselines[name].burden, future.burden], 0, combine)
    for future in baselines.values():
        parts = (np.flatnonzero(future.times <= last), np.flatnonzero(future.times > last))
        for rows, count in zip(parts, _PROFILED_TIMES, strict=True):
            for stretch in np.array_split(rows, count):
                if len(stretch):
                    yield Outcome(problem, [future.curve], int(stretch[-1]), itself)


def _allowed_sets(problem: Problem, findings: Findings, outcomes: Iterator[Outcome]) -> pd.DataFrame:
    """Best first."""
    profile, starts = findings.summaries["profile"], findings.tables["starts"]
    threshold = profile["objective"] + profile["thresholds"]["pointwise"]
    columns = ["objective", *(ESTIMATE + name for name in problem.names)]
    known = pd.concat([starts.loc[starts["kept"], columns], findings.tables["profiles"][columns]]).astype(
        float
    )
    rows = known[known["objective"] <= threshold + SAME_OPTIMUM].drop_duplicates().to_numpy()
    for outcome in outcomes:
        fits = extreme_fits(problem, outcome, rows[:, 1:], profile["objective"], threshold)
        rows = np.vstack([rows, *([fit.objective, *fit.estimates] for fit in fits)])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return pd.DataFrame({"objective": rows[:, 0]}).join(problem.quantities(rows[:, 1:]).add_prefix(ESTIMATE))


def _spanning(values: Array) -> list[int]:
    """The first set, and those nearest to evenly spaced values."""
    if np.isnan(values).all():
        return []
    levels = np.linspace(np.nanmin(values), np.nanmax(values), _SHOWN_CURVES)
    return list(dict.fromkeys([0, *(int(np.nanargmin(np.abs(values - level))) for level in levels)]))


def _ranges(sets: pd.DataFrame) -> pd.DataFrame:
    columns = ["intervention", "observable", "sets", "failed"]
    columns += [f"{outcome}{part}" for outcome in _OUTCOMES for part in ("", "_lower", "_upper")]
    rows = [
        (
            *labels,
            len(group),
            group["averted"].isna().sum(),
            *(value for o in _OUTCOMES for value in (group[o].iloc[0], group[o].min(), group[o].max())),
        )
        for labels, group in sets.groupby(["intervention", "observable"], sort=False)
    ]
    return pd.DataFrame(rows, columns=columns)


def _joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=["intervention", "observable", *columns])
    return pd.concat(tables, ignore_index=True)
