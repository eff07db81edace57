"""The coverage of each profile interval, the threshold that would make it right, and the limits at that."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from identiflow.analyses.calibration.limits import limits_at
from identiflow.analyses.calibration.ratios import ratios_at_truth
from identiflow.analyses.fit.multistart import SAME_OPTIMUM, best_point
from identiflow.analyses.monte_carlo.replicates import Experiment
from identiflow.analyses.monte_carlo.settings import MonteCarloSettings
from identiflow.analyses.profile.reading import Reading, read_interval
from identiflow.engine.jit import Array
from identiflow.model.names import stem
from identiflow.problem.problem import Problem
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_COLUMNS = [
    *("quantity", "coverage", "coverage_se", "threshold", "lower", "upper"),
    *("lower_end", "upper_end", "short"),
]
_MOST_QUANTITIES = 10  # more would cost more than the Monte Carlo step
_FEWEST = 19  # replicates, the largest of whose ratios is a 95% threshold
_EXACT_FROM = 0.75  # of the χ² threshold: smaller ratios are only bounded
_RIVAL_WITHIN = 15.0  # in −2 log L: noise would hardly ever make a worse optimum the best
_MOST_FAILED = 0.025  # of the replicates
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class CalibrationResult:
    """The contents of calibration.json and calibration.csv."""

    summary: dict[str, Any]
    table: pd.DataFrame


def calibrate(scenario: Scenario, problem: Problem, findings: Findings) -> CalibrationResult:
    """Calibrate the closed intervals by a parametric bootstrap of the likelihood ratio.

    `findings` holds the results of the fit, the profiles and Monte Carlo. The last one's refits are used
    again, unless it was asked for another noise or another way of fitting than the study's own.
    """
    profile, starts = findings.summaries["profile"], findings.tables["starts"]
    confidence, nominal = profile["confidence"], profile["thresholds"]["pointwise"]
    experiment, reused = _own_experiment(scenario, problem, best_point(problem, starts))
    closed = _closed(findings)
    names = _chosen(closed, scenario.analyses.calibration.quantities)
    rival = _rival(problem, starts, experiment.truth)
    # A rival takes a fit of its own, and about as much again with the quantities held.
    count = _affordable(scenario.analyses.monte_carlo, fits_each=1 + 2 * (rival is not None) + (not reused))
    summary = {
        "confidence": confidence,
        "replicates": count,
        "reused": reused,
        "rival": rival is not None,
        "left_out": [name for name in closed if name not in names],
    }
    if not names:
        return CalibrationResult(summary, pd.DataFrame(columns=_COLUMNS))
    refits = findings.tables["replicates"] if reused else None
    ratios = ratios_at_truth(experiment, count, names, _EXACT_FROM * nominal, refits, rival)
    rows = []
    for name in names:
        row: dict[str, Any] = {"quantity": name} | _coverage(ratios[name].to_numpy(), nominal, confidence)
        if math.isfinite(row.get("threshold", math.nan)):
            row |= limits_at(row["threshold"], name, scenario, problem, findings)
        rows.append(row)
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "p_value"])
    return CalibrationResult(summary, table.assign(short=_are_short(table, confidence))[_COLUMNS])


def _own_experiment(scenario: Scenario, problem: Problem, best: Array) -> tuple[Experiment, bool]:
    """Replicates with the fitted noise, and whether they are those that Monte Carlo has fitted."""
    asked = scenario.analyses.monte_carlo
    own = {"noise": None, "levels": (), "start": "truth", "optimiser": "levenberg_marquardt"}
    analyses = scenario.analyses.model_copy(update={"monte_carlo": asked.model_copy(update=own)})
    reused = all(getattr(asked, key) == value for key, value in own.items())
    return Experiment.of(replace(scenario, analyses=analyses), problem, best), reused


def _affordable(settings: MonteCarloSettings, fits_each: int) -> int:
    """As many replicates as cost no more fits than Monte Carlo has made, but enough for a threshold."""
    fits = settings.replicates * (len(settings.levels) or 1)
    return min(settings.replicates, max(fits // fits_each, _FEWEST))


def _closed(findings: Findings) -> list[str]:
    """The quantities on which the data set two outer limits."""
    if any(noise["collapses"] for noise in findings.summaries["fit"]["noise"].values()):
        return []
    rows = findings.rows("intervals", threshold="pointwise")
    return [row["quantity"] for row in rows if read_interval(row | {"pieces": 1}) == Reading.CLOSED]


def _chosen(closed: Sequence[str], asked: Sequence[str] | None) -> list[str]:
    """Of too many, take the first element of each name, such as R0[yap], then the second, and so on."""
    if asked is not None:
        return [name for name in closed if name in asked]
    seen, turns = Counter[str](), {}
    for name in closed:
        seen[stem(name)] += 1
        turns[name] = seen[stem(name)]
    first = sorted(closed, key=lambda name: (turns[name], stem(name) != "R0"))[:_MOST_QUANTITIES]
    return [name for name in closed if name in first]


def _rival(problem: Problem, starts: pd.DataFrame, truth: Array) -> Array | None:
    """Of the best two optima, the one farther from the truth, if the second is good enough to matter."""
    excess = starts["objective"] - starts["objective"].min()
    others = starts[(excess > SAME_OPTIMUM) & (excess < _RIVAL_WITHIN) & (starts["status"] == "converged")]
    if others.empty:
        return None
    optima = np.array([best_point(problem, starts), best_point(problem, others)])
    distances = np.linalg.norm(problem.scale.to_unit(optima) - problem.scale.to_unit(truth), axis=1)
    return optima[distances.argmax()]


def _coverage(ratios: Array, nominal: float, confidence: float) -> dict[str, float]:
    """The threshold is the k-th smallest of n ratios; a further one falls below it with chance k/(n + 1)."""
    if np.isnan(ratios).mean() > _MOST_FAILED:  # those that failed may be just the large ones
        return {}
    ratios = np.sort(ratios[~np.isnan(ratios)])
    n, held = len(ratios), int(np.sum(ratios <= nominal))
    rank, share = math.ceil(confidence * (n + 1) - 1e-9), (held + 0.5) / (n + 1)  # never 1, nor its error 0
    return {
        "coverage": held / n,
        "coverage_se": math.sqrt(share * (1 - share) / n),
        "threshold": ratios[rank - 1] if rank <= n else math.nan,
        "p_value": bdtr(held, n, confidence),
    }


def _are_short(table: pd.DataFrame, confidence: float) -> Array:
    """Whether each coverage is over a point too low, and significantly so among this many quantities."""
    from scipy.stats import false_discovery_control

    adjusted = false_discovery_control(table["p_value"].astype(float).fillna(1.0))
    return (adjusted < _SIGNIFICANCE) & (table["coverage"].to_numpy(dtype=float) < confidence - 0.01)
