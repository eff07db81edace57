"""Latin-hypercube multistart fitting: sample the starts, fit each, and summarise."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from identiflow.analyses.local_fit import fit_locally
from identiflow.analyses.noise import level_groups, standardised_residuals
from identiflow.analyses.problem import ESTIMATE, Problem
from identiflow.engine.jit import Array
from identiflow.engine.solver import Request
from identiflow.errors import InputError
from identiflow.model.model import Observable
from identiflow.study.settings import FitSettings

SAME_OPTIMUM = 0.01  # two fits whose −2 log L differ by less reached the same optimum


@dataclass(frozen=True)
class FitResult:
    summary: dict[str, Any]
    estimates: pd.DataFrame
    starts: pd.DataFrame  # best first
    fitted: pd.DataFrame
    states: pd.DataFrame


def sample_starts(problem: Problem, count: int, rng: np.random.Generator) -> Array:
    from scipy.stats.qmc import LatinHypercube

    return problem.scale.from_unit(LatinHypercube(len(problem.names), rng=rng).random(count))


def fit_starts(problem: Problem, starts: Array, settings: FitSettings) -> pd.DataFrame:
    """A row for each start. One that fails says so, and spares the others."""
    data = problem.likelihood
    rows = []
    for start in starts:
        fit = fit_locally(problem, data, start, settings.optimiser, max_iterations=settings.max_iterations)
        sse = float(np.sum((fit.predicted - data.observed) ** 2))
        rows.append((fit.objective, sse, fit.status, fit.iterations, *fit.estimates))
    columns = ["objective", "sse", "status", "iterations", *(ESTIMATE + name for name in problem.names)]
    return pd.DataFrame(rows, columns=columns)


def best_point(problem: Problem, table: pd.DataFrame) -> Array:
    """The point with the lowest objective in a table of starts or of profiles."""
    return problem.points_in(table)[np.nanargmin(table["objective"])]


def summarise_fit(problem: Problem, starts: pd.DataFrame, settings: FitSettings) -> FitResult:
    """`starts` holds the rows of `fit_starts` for all starts, in the order they were sampled."""
    if starts["objective"].isna().all():
        raise InputError(
            f"the model could not be solved at any of the {len(starts)} starting points",
            hint="Look for a division by zero at the initial values, or narrow the ranges.",
        )
    starts = starts.reset_index(drop=True).rename_axis("start").reset_index()
    starts = starts.sort_values("objective", kind="stable", ignore_index=True)
    rule = settings.keep or (0.01 if _is_plain_least_squares(problem) else "likelihood")
    starts.insert(5, "kept", _kept(problem, starts, rule))
    points = problem.points_in(starts)
    for name, values in problem.quantities(points).items():
        starts[f"{ESTIMATE}{name}"] = values.where(starts["status"] != "failed")

    best, observations = starts.iloc[0], problem.observations
    predicted = problem.predict(points[0])
    noises = problem.fitted_noises(predicted)
    collapsing = _collapsing_series(problem, predicted)
    n, free = len(predicted), len(problem.names) + len(problem.likelihood.unknown)
    summary = {
        "objective": float(best["objective"]),
        "sse": float(best["sse"]),
        "mse": float(best["sse"]) / n,
        "n_observations": n,
        "n_parameters": len(problem.names),
        "n_noise_parameters": len(problem.likelihood.unknown),
        "aic": float(best["objective"]) + 2 * free,
        "bic": float(best["objective"] + np.log(n) * free),
        "starts": len(starts),
        "converged": int((starts["status"] == "converged").sum()),
        "failed": int((starts["status"] == "failed").sum()),
        "reached_best": int((starts["objective"] <= best["objective"] + SAME_OPTIMUM).sum()),
        "best_status": best["status"],
        "kept": int(starts["kept"].sum()),
        "keep": rule,
        "noise": {
            name: noise.model_dump(exclude_none=True)
            | {"estimated": problem.noises[name].level_is_unknown, "collapses": name in collapsing}
            for name, noise in noises.items()
        },
    }
    residuals = [
        standardised_residuals(noises[name], observations.values[rows], predicted[rows])
        for name, rows in observations.slices.items()
    ]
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
    """Every state over the observed span, whether or not it is observed."""
    import sympy

    states = problem.model.states
    times = np.linspace(problem.observations.start, problem.observations.times.max(), count)
    solver = problem.solver_for(
        [Request(Observable("prevalence", sympy.Symbol(s)), times, times) for s in states]
    )
    values = solver.solve(point)[0][0]
    return pd.DataFrame(
        {"state": np.repeat(states, count), "time": np.tile(times, len(states)), "value": values}
    )


def _is_plain_least_squares(problem: Problem) -> bool:
    noises = problem.noises.values()
    return len(noises) == 1 and all(noise.kind == "normal" and noise.sd is None for noise in noises)


def _collapsing_series(problem: Problem, predicted: Array) -> set[str]:
    """Those whose unknown sd can go to 0, as the model fits them exactly or has the parameters to."""
    observed, slices, found = problem.observations.values, problem.observations.slices, set()
    for names in level_groups(problem.noises):
        noise, rows = problem.noises[names[0]], np.r_[tuple(slices[name] for name in names)]
        exact = np.abs(predicted - observed)[rows].max() <= 1e-6 * np.abs(observed[rows]).max()
        if noise.level_name == "sd" and noise.sd is None and (exact or len(rows) <= len(problem.names)):
            found.update(names)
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
