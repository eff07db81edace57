"""Predictions and interventions over all the parameter sets that the data allow.

Those are the kept fits and the points of the profiles within the pointwise threshold. A range over them can
fall short of the true one, since the profiles follow the parameters and not the prediction.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from identiflow.analyses.fit import SAME_OPTIMUM
from identiflow.analyses.problem import ESTIMATE, Problem
from identiflow.engine.jit import Array
from identiflow.engine.solver import Request
from identiflow.model.model import Model, Observable
from identiflow.results import Findings
from identiflow.study.calendar import model_time
from identiflow.study.scenario import Scenario, intervention_settings

_SHOWN_CURVES = 15
_OUTCOMES = ["averted", "averted_percent"]


@dataclass(frozen=True)
class PredictionResult:
    summary: dict[str, Any]
    bands: pd.DataFrame  # without any intervention
    interventions: pd.DataFrame
    sets: pd.DataFrame  # each intervention under each parameter set
    curves: pd.DataFrame  # of some sets, from the least averted to the most


def predict(scenario: Scenario, problem: Problem, findings: Findings) -> PredictionResult:
    """`findings` holds the starts, the profiles and their summary."""
    allowed = _allowed_sets(problem, findings)
    points, observations = problem.points_in(allowed), problem.observations
    last, horizon = float(observations.times.max()), scenario.analyses.predictions.horizon
    end = last + ((last - observations.start) / 4 if horizon is None else horizon)
    requests = {
        series.observable: _extended(problem, series.observable, end) for series in observations.series
    }

    def curves_of(model: Model, name: str) -> Array:
        request = requests[name]
        return problem.solver_for(
            [Request(model.observables[name], request.times, request.since)], model
        ).solve(points)[0]

    baselines = {name: curves_of(problem.model, name) for name in requests}
    bands = [
        pd.DataFrame({"observable": name, "time": requests[name].times, "best": curves[0]}).assign(
            lower=np.fmin.reduce(curves),
            upper=np.fmax.reduce(curves),
            beyond_data=requests[name].times > last,
        )
        for name, curves in baselines.items()
    ]
    sets, shown = [], []
    for intervention, model in _switched_models(scenario, problem):
        for name in requests:
            before, after = (_burden(problem, each, name, end, points) for each in (problem.model, model))
            with np.errstate(divide="ignore", invalid="ignore"):
                percent = 100 * (before - after) / before
            labels = {"intervention": intervention, "observable": name}
            outcome = {
                "set": allowed.index,
                "baseline": before,
                "averted": before - after,
                "averted_percent": percent,
            }
            sets.append(pd.DataFrame(labels | outcome).join(allowed))
            curves = curves_of(model, name)
            shown += [
                pd.DataFrame(
                    labels
                    | {"set": i, "averted_percent": percent[i], "time": requests[name].times}
                    | {"baseline": baselines[name][i], "value": curves[i]}
                )
                for i in _spanning(percent)
            ]
    by_set = _joined(sets, ["intervention", "observable", "set", "baseline", *_OUTCOMES])
    return PredictionResult(
        summary={"sets": len(points), "last_observation": last, "end": end},
        bands=pd.concat(bands, ignore_index=True),
        interventions=_ranges(by_set),
        sets=by_set,
        curves=_joined(
            shown, ["intervention", "observable", "set", "averted_percent", "time", "baseline", "value"]
        ),
    )


def _allowed_sets(problem: Problem, findings: Findings) -> pd.DataFrame:
    """Best first."""
    profile, starts = findings.summaries["profile"], findings.tables["starts"]
    columns = ["objective", *(ESTIMATE + name for name in problem.quantity_names)]
    sets = pd.concat([starts.loc[starts["kept"], columns], findings.tables["profiles"][columns]])
    inside = sets["objective"] <= profile["objective"] + profile["thresholds"]["pointwise"] + SAME_OPTIMUM
    return (
        sets[inside]
        .astype(float)
        .drop_duplicates()
        .sort_values("objective", kind="stable", ignore_index=True)
    )


def _extended(problem: Problem, name: str, end: float) -> Request:
    """Every period from a series' first row to the end, without its gaps."""
    series = next(each for each in problem.observations.series if each.observable == name)
    times = series.times[0] + series.period * np.arange(
        np.ceil((end - series.times[0]) / series.period - 1e-9) + 1
    )
    return Request(
        problem.model.observables[name], times, np.maximum(times - series.period, problem.observations.start)
    )


def _switched_models(scenario: Scenario, problem: Problem) -> Iterator[tuple[str, Model]]:
    observations = problem.observations
    for name, intervention in scenario.interventions.items():
        moment = intervention.start
        at = (
            observations.start
            if moment is None
            else model_time(moment, observations, problem.model.time_unit)
        )
        yield name, problem.model.switched(at, intervention_settings(scenario, name))


def _burden(problem: Problem, model: Model, name: str, end: float, points: Array) -> Array:
    """All cases from the start to the end; for a prevalence, the time spent in that state."""
    integral = Observable("cumulative", model.observables[name].expression)
    return problem.solver_for([Request(integral, np.array([end]), np.array([end]))], model).solve(points)[0][
        :, 0
    ]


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
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)
