"""Predictions, Rt and the effects of interventions, over the parameter sets that the data allow."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from identiflow.analyses.predictions.allowed import MOST_PROFILED_SERIES, allowed_sets
from identiflow.analyses.predictions.bands import RT_COLUMNS, curve_bands, rt_bands, spread
from identiflow.analyses.predictions.futures import Futures
from identiflow.analyses.predictions.rt import EffectiveNumber
from identiflow.engine.jit import Array
from identiflow.problem.problem import ESTIMATE, Problem
from identiflow.results import Findings
from identiflow.study.horizon import last_observed, prediction_end
from identiflow.study.scenario import Scenario

_SHOWN_CURVES = 15
_MOST_CELLS = 300_000  # of intervention_sets.csv, which grows with series times sets times quantities
_PAIR = ["intervention", "observable"]


@dataclass(frozen=True)
class PredictionResult:
    """The contents of predictions.json and of the step's tables."""

    summary: dict[str, Any]
    bands: pd.DataFrame  # without any intervention
    rt: pd.DataFrame
    interventions: pd.DataFrame
    sets: pd.DataFrame  # each intervention under each parameter set
    curves: pd.DataFrame  # of some sets, from the least averted to the most


def predict(scenario: Scenario, problem: Problem, findings: Findings) -> PredictionResult:
    """Run the model onwards from every allowed fit. `findings` holds the results of fit and profile."""
    futures = Futures(scenario, problem)
    rt = EffectiveNumber(scenario, problem) if problem.model.infected else None
    objectives, points = allowed_sets(scenario, problem, findings, futures, rt)
    threshold = findings.summaries["profile"]["thresholds"]["pointwise"]
    effects = futures.effects(points)
    sets = _thinned(effects, len(problem.quantity_names))
    used = np.unique(sets["set"].to_numpy(dtype=int))
    estimates = problem.quantities(points[used]).add_prefix(ESTIMATE).set_axis(used)
    estimates.insert(0, "objective", objectives[used])
    curves = list(_curves(futures, sets, points))
    return PredictionResult(
        summary={
            "sets": len(points),
            "last_observation": last_observed(scenario, problem.observations),
            "end": max(prediction_end(scenario, problem.observations, site) for site in problem.sites),
            "curves_profiled": len(futures.times) <= MOST_PROFILED_SERIES,
        },
        bands=curve_bands(problem, futures, points, objectives - objectives[0], threshold),
        rt=rt_bands(rt, points) if rt else pd.DataFrame(columns=RT_COLUMNS),
        interventions=_ranges(effects),
        sets=sets.astype({"set": int}).join(estimates, on="set"),
        curves=pd.concat(curves, ignore_index=True)
        if curves
        else pd.DataFrame(columns=[*_PAIR, "set", "averted_percent", "time", "baseline", "value"]),
    )


def _thinned(effects: pd.DataFrame, quantities: int) -> pd.DataFrame:
    """All rows or, if they are too many, those of the best fit and of some from least to most averted."""
    if effects.size + len(effects) * quantities <= _MOST_CELLS:
        return effects
    pairs, kept = effects.groupby(_PAIR, sort=False), []
    most = max(_MOST_CELLS // (pairs.ngroups * (quantities + effects.shape[1])), _SHOWN_CURVES)
    for _, rows in pairs:
        ranked = rows["averted_percent"].dropna().sort_values(kind="stable").index
        kept += [rows.index[0], *(ranked[spread(len(ranked), most)] if len(ranked) else ())]
    return effects.loc[np.unique(kept)].reset_index(drop=True)


def _curves(futures: Futures, sets: pd.DataFrame, points: Array) -> Iterator[pd.DataFrame]:
    """The curves of the best fit and of sets whose effects are evenly spaced; of many series, only three."""
    count = _SHOWN_CURVES if len(futures.times) <= MOST_PROFILED_SERIES else 2
    for (intervention, name), rows in sets.groupby(_PAIR, sort=False):
        percent = rows.set_index("set")["averted_percent"].dropna()
        if name not in futures.times or percent.empty:
            continue
        levels = np.linspace(percent.min(), percent.max(), count)
        chosen = list(dict.fromkeys([0, *((percent - level).abs().idxmin() for level in levels)]))
        times, own = futures.times[str(name)], futures.slices[str(name)]
        yield pd.DataFrame(
            {
                "intervention": intervention,
                "observable": name,
                "set": np.repeat(chosen, len(times)),
                "averted_percent": np.repeat(percent.reindex(chosen).to_numpy(), len(times)),
                "time": np.tile(times, len(chosen)),
                "baseline": futures.curves(points[chosen])[:, own].ravel(),
                "value": futures.curves(points[chosen], str(intervention))[:, own].ravel(),
            }
        )


def _ranges(effects: pd.DataFrame) -> pd.DataFrame:
    outcomes = ("averted", "averted_percent")
    columns = [*_PAIR, "sets", "failed", *(o + part for o in outcomes for part in ("", "_lower", "_upper"))]
    rows = [
        (
            *labels,
            len(group),
            group["averted"].isna().sum(),
            *(value for o in outcomes for value in (group[o].iloc[0], group[o].min(), group[o].max())),
        )
        for labels, group in effects.groupby(_PAIR, sort=False)
    ]
    return pd.DataFrame(rows, columns=columns)
