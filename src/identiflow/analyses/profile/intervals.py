"""Profile likelihoods and their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from identiflow.analyses.fit.multistart import SAME_OPTIMUM, best_point, table_of_fits
from identiflow.analyses.profile.axis import Axis, ComputedAxis, ParameterAxis, ProfilePoint, sufficient_rtol
from identiflow.analyses.profile.envelope import Envelope, Fits
from identiflow.analyses.profile.power_laws import power_laws
from identiflow.analyses.profile.settings import ProfileSettings
from identiflow.analyses.profile.walk import Limit, Walker
from identiflow.analyses.streams import stream
from identiflow.engine.jit import Array
from identiflow.problem.problem import ESTIMATE, Problem

WIDENING = 3.0  # of the ranges, to see whether an interval relies on them

_MOST_ROUNDS = 5
_INTERVAL_COLUMNS = [
    *("quantity", "threshold", "lower", "upper", "lower_end", "upper_end", "pieces", "piece_limits"),
    *("held_by", "relaxed_lower", "relaxed_upper"),
]


@dataclass(frozen=True)
class Profiles:
    points: pd.DataFrame
    intervals: pd.DataFrame


@dataclass(frozen=True)
class ProfileResult:
    summary: dict[str, Any]
    points: pd.DataFrame
    intervals: pd.DataFrame
    power_laws: pd.DataFrame


def profiled_quantities(problem: Problem, settings: ProfileSettings) -> tuple[str, ...]:
    return problem.quantity_names if settings.quantities is None else settings.quantities


def thresholds(problem: Problem, settings: ProfileSettings) -> dict[str, float]:
    """How far −2 log L may rise above its minimum."""
    degrees = {"pointwise": 1, "simultaneous": len(problem.names)}
    return {name: float(chdtri(df, 1 - settings.confidence)) for name, df in degrees.items()}


def trace_profiles(
    problem: Problem,
    starts: pd.DataFrame,
    quantities: Sequence[str],
    settings: ProfileSettings,
    seed: int,
    witnesses: pd.DataFrame | None = None,
) -> Profiles:
    """The profiles of some quantities, from the multistart's table. Each is independent of the others."""
    rises = thresholds(problem, settings)
    optimum = float(starts["objective"].min())
    levels = {name: optimum + rise for name, rise in rises.items()}
    good = Fits.within(levels["simultaneous"], problem, starts)
    seen = Fits(good.points[:0], good.objectives[:0])
    if witnesses is not None:
        seen = Fits.within(levels["simultaneous"], problem, witnesses)
    rtol, at_good = sufficient_rtol(problem, good.points[0]), problem.quantities(good.points)
    points, intervals = [], []
    for name in quantities:
        values = at_good[name].to_numpy()
        defined = Fits(*(part[np.isfinite(values)] for part in good))
        axis = _axis(problem, name, values, rtol)
        walker = Walker(axis, problem.scale, optimum, sorted(set(levels.values())))
        random = stream(seed, "profile", name).random((settings.challengers, len(problem.names)))
        envelope = Envelope(problem, walker, defined, seen, problem.scale.from_unit(random))
        for label, level in levels.items():
            interval = {"quantity": name, "threshold": label} | _interval(axis, envelope.pieces(level))
            if label == "pointwise" and len(defined.points):
                interval |= _reliance_on_ranges(problem, name, envelope, defined.points[0], rises[label])
            intervals.append(interval)
        for branch, point in envelope.lowest_points():
            fit = point.fit
            row = (name, axis.value(point), fit.objective, branch, fit.status, fit.iterations)
            points.append((*row, *fit.estimates))
    columns = ["quantity", "value", "objective", "branch", "status", "iterations"]
    return Profiles(
        pd.DataFrame(points, columns=columns + [ESTIMATE + name for name in problem.names]),
        pd.DataFrame(intervals, columns=_INTERVAL_COLUMNS),
    )


def summarise_profiles(
    problem: Problem, starts: pd.DataFrame, parts: Sequence[Profiles], settings: ProfileSettings, seed: int
) -> ProfileResult:
    """Join the profiles, and trace again those that another one proves wrong: all, if it beat the fit."""
    fit_objective, quantities = float(starts["objective"].min()), profiled_quantities(problem, settings)
    joined = _joined(parts, quantities)
    for _ in range(_MOST_ROUNDS):
        if joined.points["objective"].min() < starts["objective"].min() - SAME_OPTIMUM:
            starts, wrong = _with_better_fit(problem, starts, joined.points), list(quantities)
        elif not (wrong := _contradicted(problem, joined, starts["objective"].min(), settings)):
            break
        right = Profiles(
            *(table[~table["quantity"].isin(wrong)] for table in (joined.points, joined.intervals))
        )
        joined = _joined(
            [right, trace_profiles(problem, starts, wrong, settings, seed, joined.points)], quantities
        )
    points, intervals = joined.points, joined.intervals

    # If the profiles are still finding better fits, no limit can be trusted.
    if points["objective"].min() < starts["objective"].min() - SAME_OPTIMUM:
        starts = _with_better_fit(problem, starts, points)
        intervals[["lower_end", "upper_end"]] = intervals[["lower_end", "upper_end"]].replace(
            "crossing", "failed"
        )
    optimum, rises = float(starts["objective"].min()), thresholds(problem, settings)
    best = problem.quantities(best_point(problem, starts)).iloc[0]
    intervals.insert(2, "estimate", best[intervals["quantity"]].to_numpy())
    for name, values in problem.quantities(problem.points_in(points)).items():
        points[f"{ESTIMATE}{name}"] = values
    summary = {
        "objective": optimum,
        "fit_objective": fit_objective,
        "beat_fit": optimum < fit_objective,
        "best_status": starts["status"].iloc[np.nanargmin(starts["objective"])],
        "confidence": settings.confidence,
        "thresholds": rises,
        "estimates": {name: None if np.isnan(value) else float(value) for name, value in best.items()},
    }
    inside = points[points["objective"] <= optimum + rises["simultaneous"] + SAME_OPTIMUM]
    return ProfileResult(summary, points, intervals, power_laws(problem, inside))


def _joined(parts: Sequence[Profiles], quantities: Sequence[str]) -> Profiles:
    def join(tables: list[pd.DataFrame]) -> pd.DataFrame:
        table = pd.concat([table for table in tables if len(table)] or tables[:1])
        return table.sort_values(
            "quantity", key=lambda names: names.map(quantities.index), kind="stable", ignore_index=True
        )

    return Profiles(join([part.points for part in parts]), join([part.intervals for part in parts]))


def _with_better_fit(problem: Problem, starts: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    better = problem.fitter.fit(problem.likelihood, best_point(problem, points), far=False)
    return pd.concat([table_of_fits(problem, [better]), starts], ignore_index=True)


def _contradicted(
    problem: Problem, profiles: Profiles, optimum: float, settings: ProfileSettings
) -> list[str]:
    """The quantities that lie outside their interval at some fit well within its threshold."""
    values, rises = problem.quantities(problem.points_in(profiles.points)), thresholds(problem, settings)
    wrong = []
    for row in profiles.intervals.itertuples():
        allowed = values[row.quantity][profiles.points["objective"] < optimum + rises[row.threshold] - 0.1]
        slack = 1e-3 * np.nan_to_num(row.upper - row.lower, posinf=0.0)
        if not allowed.dropna().between(row.lower - slack, row.upper + slack).all():
            wrong.append(row.quantity)
    return list(dict.fromkeys(wrong))


def _axis(problem: Problem, name: str, values: Array, rtol: float) -> Axis:
    if name in problem.names:
        return ParameterAxis(problem, name, rtol)
    centre = problem.quantities(problem.scale.from_unit(np.full(len(problem.names), 0.5)))[name]
    typical = next((abs(value) for value in (*values, *centre) if 1e-30 < abs(value) < np.inf), 1.0)
    return ComputedAxis(problem, problem.computed[name], typical, problem.is_reproduction_number(name), rtol)


def _interval(axis: Axis, pieces: list[tuple[Limit, Limit]]) -> dict[str, Any]:
    if not pieces:  # the quantity is undefined at every fit within the threshold
        return {"lower": np.nan, "upper": np.nan, "lower_end": "failed", "upper_end": "failed", "pieces": 0}
    lower, upper = pieces[0][0], pieces[-1][1]
    return {
        "lower": axis.value(lower.point),
        "upper": axis.value(upper.point),
        "lower_end": lower.end,
        "upper_end": upper.end,
        "pieces": len(pieces),
        "piece_limits": "; ".join(
            f"[{axis.value(a.point):.6g}, {axis.value(b.point):.6g}]" for a, b in pieces
        ),
    }


def _reliance_on_ranges(
    problem: Problem, name: str, envelope: Envelope, best: Array, rise: float
) -> dict[str, Any]:
    """Whether an interval owes its limits to the data, or to the ranges of the other parameters.

    If another parameter sits on a bound at a limit, a closed interval is found again with wider ranges.
    """
    axis, scale = envelope.axis, problem.scale
    pieces = envelope.pieces(envelope.walker.optimum + rise)
    outer = (pieces[0][0], pieces[-1][1]) if pieces else ()
    if not (limits := [limit.point for limit in outer if limit.end == "crossing"]):
        return {}
    ends = np.array([limit.fit.estimates for limit in limits])
    on_bound = (scale.at_bound(ends) & (ends != 0)).any(axis=0)  # 0 is a natural limit, not a chosen one
    held_by = [other for other, held in zip(problem.names, on_bound, strict=True) if held and other != name]
    if not held_by:
        return {}
    if len(limits) == 1:
        return {"held_by": " ".join(held_by)}

    bounds = zip(problem.names, scale.lower, scale.upper, strict=True)
    wider = problem.with_ranges({other: _widened(low, high) for other, low, high in bounds})
    refit = wider.fitter.fit(wider.likelihood, best, far=False)
    wider_axis = _axis(wider, name, problem.quantities(best)[name].to_numpy(), axis.rtol)
    seed = ProfilePoint(wider_axis.position(refit.estimates), refit)
    values = [axis.value(limit) for limit in limits]
    if np.isfinite(seed.x + seed.objective):
        level = refit.objective + rise
        branch = Walker(wider_axis, wider.scale, refit.objective, [level]).branch(seed)
        values += [wider_axis.value(limit.point) for segment in branch.segments(level) for limit in segment]
    return {"held_by": " ".join(held_by), "relaxed_lower": min(values), "relaxed_upper": max(values)}


def _widened(lower: float, upper: float) -> tuple[float, float]:
    if lower >= 0:
        return lower / WIDENING, upper * WIDENING
    return lower * WIDENING, upper * WIDENING if upper > 0 else upper / WIDENING
