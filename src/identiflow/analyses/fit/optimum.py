"""The one optimum that every table, check and figure describes, whichever step found it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sympy
from scipy.special import chdtri

from identiflow.analyses.fit.multistart import SAME_OPTIMUM, refuse_if_unsolvable, table_of_fits
from identiflow.analyses.fit.obstacles import describe_failures
from identiflow.analyses.fit.settings import FitSettings
from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.engine.solver import Request
from identiflow.model.model import Observable
from identiflow.model.names import qualified
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.problem import ESTIMATE, Problem


@dataclass(frozen=True)
class FitResult:
    """The contents of fit.json and of the four tables of the same names."""

    summary: dict[str, Any]
    estimates: pd.DataFrame
    starts: pd.DataFrame  # best first
    fitted: pd.DataFrame
    states: pd.DataFrame


def summarise_fit(
    problem: Problem, starts: pd.DataFrame, settings: FitSettings, profile: Mapping[str, Any] | None = None
) -> FitResult:
    """Describe the best fit that any step has found, and keep the starts that ended close to it.

    `starts` holds the rows of `fit_starts` for all starts, in the order they were sampled. If `profile`, the
    summary of that step, has a better optimum, it becomes the first row, which has no number.
    """
    refuse_if_unsolvable(starts)
    tried = starts = starts.reset_index(drop=True).rename_axis("start").reset_index()
    if profile and profile["beat_fit"]:
        point = np.array([profile["estimates"][name] for name in problem.names])
        found = LocalFit(point, profile["objective"], problem.predict(point), profile["best_status"], 0)
        starts = pd.concat([tried, table_of_fits(problem, [found])]).astype({"start": "Int64"})
    starts = starts.sort_values("objective", kind="stable", ignore_index=True)
    rule = settings.keep or (0.01 if _is_plain_least_squares(problem) else "likelihood")
    starts.insert(5, "kept", _kept(problem, starts, rule))
    points = problem.points_in(starts)
    quantities = problem.quantities(points).where(starts["status"] != "failed").add_prefix(ESTIMATE)
    starts = pd.concat([starts.drop(columns=quantities.columns, errors="ignore"), quantities], axis=1)

    best, observations = starts.iloc[0], problem.observations
    predicted = problem.predict(points[0])
    scatter = problem.scatter(points[0])
    collapsing = _collapsing_series(problem, predicted)
    n, free = len(predicted), len(problem.names) + len(problem.objective.unknown)
    summary = {
        "objective": float(best["objective"]),
        "sse": float(best["sse"]),
        "mse": float(best["sse"]) / n,
        "n_observations": n,
        "n_parameters": len(problem.names),
        "n_noise_parameters": len(problem.objective.unknown),
        "aic": float(best["objective"]) + 2 * free,
        "bic": float(best["objective"] + np.log(n) * free),
        "starts": len(tried),
        "converged": int((tried["status"] == "converged").sum()),
        "failed": int((tried["status"] == "failed").sum()),
        **describe_failures(problem, starts),
        "reached_best": int((tried["objective"] <= best["objective"] + SAME_OPTIMUM).sum()),
        "best_status": best["status"],
        "kept": int(starts["kept"].sum()),
        "keep": rule,
        "priors": bool(problem.objective.extra_terms),
        "noise": {
            name: each.noise.record()
            | {"estimated": _is_estimated(problem.objective.noises[name]), "collapses": name in collapsing}
            for name, each in scatter.items()
        },
    }
    residuals = [scatter[name].residuals(predicted[rows]) for name, rows in observations.slices.items()]
    fitted = pd.DataFrame(
        {
            "observable": observations.observables,
            "time": observations.times,
            "observed": observations.values,
            "fitted": predicted,
            "residual": np.concatenate(residuals),
        }
    )
    estimates = _estimates(problem, points[0], starts[starts["kept"]])
    return FitResult(summary, estimates, starts, fitted, state_curves(problem, points[0]))


def state_curves(problem: Problem, point: Array, count: int = 201) -> pd.DataFrame:
    """Tabulate every state at every site over the observed span, whether or not it is observed."""
    states, sites = problem.model.states, problem.sites
    spans = {k: np.linspace(v.conditions.start, problem.last_observed(v), count) for k, v in sites.items()}
    curves = [Observable("prevalence", sympy.Symbol(state)) for state in states]
    requests = {site: [Request(curve, times, times) for curve in curves] for site, times in spans.items()}
    return pd.DataFrame(
        {
            "state": np.repeat([qualified(state, site) for site in sites for state in states], count),
            "time": np.concatenate([np.tile(times, len(states)) for times in spans.values()]),
            "value": problem.solver_for(requests).solve(point)[0][0],
        }
    )


def _is_estimated(noise: NoiseFamily) -> bool:
    """Whether the size of the noise comes from the fit."""
    return noise.level_name in noise.unknown or (noise.level is None and bool(noise.parameters))


def _is_plain_least_squares(problem: Problem) -> bool:
    noises = problem.objective.noises.values()
    is_unweighted = len(noises) == 1 and problem.observations.series[0].errors is None
    return is_unweighted and all(noise.is_least_squares and noise.unknown for noise in noises)


def _collapsing_series(problem: Problem, predicted: Array) -> set[str]:
    """Those whose unknown sd can go to 0, as the model fits them exactly or has the parameters to."""
    observed, slices = problem.observations.values, problem.observations.slices
    found: set[str] = set()
    for level in problem.objective.unknown:
        rows = np.r_[tuple(slices[name] for name in level.series)]
        exact = np.abs(predicted - observed)[rows].max() <= 1e-6 * np.abs(observed[rows]).max()
        if level.key == "sd" and (exact or len(rows) <= len(problem.names)):
            found.update(level.series)
    return found


def _kept(problem: Problem, starts: pd.DataFrame, rule: float | str) -> pd.Series:
    excess = starts["objective"] - starts["objective"].iloc[0]
    if isinstance(rule, str):
        return excess <= chdtri(1, 0.05)
    # For least squares with an estimated sd this is exactly a share of the squared error.
    return excess <= len(problem.observations.values) * np.log1p(rule)


def _estimates(problem: Problem, point: Array, kept: pd.DataFrame) -> pd.DataFrame:
    values = problem.quantities(point).iloc[0]
    at_bound = dict(zip(problem.names, problem.scale.at_bound(point), strict=True))
    ranges = dict(
        zip(problem.names, np.column_stack([problem.scale.lower, problem.scale.upper]), strict=True)
    )
    rows = []
    for name, value in values.items():
        lower, upper = ranges.get(name, (np.nan, np.nan))
        ensemble = kept[f"{ESTIMATE}{name}"].dropna()
        rows.append(
            {
                "quantity": name,
                "estimate": value,
                "at_bound": bool(at_bound.get(str(name), False)),
                "range_lower": lower,
                "range_upper": upper,
                "kept_lowest": ensemble.min(),
                "kept_median": ensemble.median(),
                "kept_highest": ensemble.max(),
                "constant": problem.is_constant(str(name)),
                "note": problem.why_undefined(str(name), point) if np.isnan(value) else "",
            }
        )
    return pd.DataFrame(rows)
