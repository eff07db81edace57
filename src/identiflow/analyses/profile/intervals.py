"""Profile likelihoods and their intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from identiflow.analyses.fit.multistart import SAME_OPTIMUM, best_point, table_of_fits
from identiflow.analyses.fit.obstacles import failure_beside
from identiflow.analyses.profile.axis import Axis, axis_of, sufficient_rtol
from identiflow.analyses.profile.envelope import Envelope, Fits
from identiflow.analyses.profile.power_laws import power_laws
from identiflow.analyses.profile.ranges import RangeTest
from identiflow.analyses.profile.settings import ProfileSettings
from identiflow.analyses.profile.walk import Limit, Walker
from identiflow.analyses.streams import stream
from identiflow.problem.problem import ESTIMATE, Problem

_MOST_ROUNDS = 5
_INTERVAL_COLUMNS = [
    *("quantity", "threshold", "lower", "upper", "lower_end", "upper_end", "pieces", "piece_limits"),
    *("held_by", "relaxed_lower", "relaxed_upper"),
]


@dataclass(frozen=True)
class Profiles:
    """The rows of profiles.csv and intervals.csv for some of the quantities."""

    points: pd.DataFrame
    intervals: pd.DataFrame


@dataclass(frozen=True)
class ProfileResult:
    """The contents of profile.json, profiles.csv, intervals.csv and power_laws.csv."""

    summary: dict[str, Any]
    points: pd.DataFrame
    intervals: pd.DataFrame
    power_laws: pd.DataFrame


def profiled_quantities(problem: Problem, settings: ProfileSettings) -> tuple[str, ...]:
    """List the quantities that the study asks to have profiled, which by default are all."""
    return problem.quantity_names if settings.quantities is None else settings.quantities


def thresholds(problem: Problem, settings: ProfileSettings) -> dict[str, float]:
    """Return how far −2 log L may rise above its minimum, for one quantity and for all at once."""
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
    """Trace the profiles of some quantities, each independently of the others.

    `starts` is the multistart's table. `witnesses` are the points of other profiles, of which a good one
    that lies outside an interval starts a new branch.
    """
    rises = thresholds(problem, settings)
    optimum = float(starts["objective"].min())
    levels = {name: optimum + rise for name, rise in rises.items()}
    good = Fits.within(levels["simultaneous"], problem, starts)
    seen = good.where(slice(0))
    if witnesses is not None:
        seen = Fits.within(levels["simultaneous"], problem, witnesses)
    rtol, at_good = sufficient_rtol(problem, good.points[0]), problem.quantities(good.points)
    ranges = RangeTest(problem, good.points[0], optimum, rises["pointwise"])
    points, intervals = [], []
    for name in quantities:
        values = at_good[name].to_numpy()
        axis = axis_of(problem, name, values, rtol)
        walker = Walker(axis, problem.scale, optimum, sorted(set(levels.values())))
        challengers = _challengers(problem, name, settings, seed)
        envelope = Envelope(problem, walker, good.where(np.isfinite(values)), seen, challengers)
        for label, level in levels.items():
            pieces = envelope.pieces(level)
            if label == "pointwise":
                pieces = [(_unobstructed(problem, a), _unobstructed(problem, b)) for a, b in pieces]
            interval = {"quantity": name, "threshold": label} | _interval(axis, pieces)
            if label == "pointwise" and pieces:
                interval |= ranges.columns(name, axis, (pieces[0][0], pieces[-1][1]))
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


def interval_at(
    rise: float, problem: Problem, starts: pd.DataFrame, name: str, settings: ProfileSettings, seed: int
) -> dict[str, Any]:
    """Trace one profile up to this rise of −2 log L, and return its limits as in a row of intervals.csv."""
    optimum = float(starts["objective"].min())
    good = Fits.within(optimum + rise, problem, starts)
    values = problem.quantities(good.points)[name].to_numpy()
    axis = axis_of(problem, name, values, sufficient_rtol(problem, good.points[0]))
    walker, none = Walker(axis, problem.scale, optimum, [optimum + rise]), good.where(slice(0))
    challengers = _challengers(problem, name, settings, seed)
    envelope = Envelope(problem, walker, good.where(np.isfinite(values)), none, challengers)
    return _interval(axis, envelope.pieces(optimum + rise))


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
    computed = problem.quantities(problem.points_in(points))[list(problem.computed_names)]
    points = points.join(computed.add_prefix(ESTIMATE))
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


def _challengers(problem: Problem, name: str, settings: ProfileSettings, seed: int) -> np.ndarray:
    random = stream(seed, "profile", name).random((settings.challengers, len(problem.names)))
    return problem.scale.from_unit(random)


def _unobstructed(problem: Problem, limit: Limit) -> Limit:
    """Beside a failed solve, −2 log L may rise only because the other parameters could not follow."""
    is_blocked = limit.end == "crossing" and failure_beside(problem, limit.point.fit.estimates)
    return Limit(limit.point, "failed") if is_blocked else limit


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
