"""Effective sample size and R-hat (Vehtari et al. 2021) from ArviZ, for draws that may be undefined."""

import math

import numpy as np
from arviz_stats.base import array_stats

from identiflow.engine.jit import Array


def effective_draws(draws: Array, tails: bool = False) -> float:
    """Give the bulk or the tail ESS of one quantity's draws by chain; NaN if it is constant."""
    if (ranked := _comparable(draws)) is None:
        return math.nan
    if tails:
        return float(array_stats.ess(ranked, method="tail", prob=(0.05, 0.95)))
    return float(array_stats.ess(ranked, method="bulk"))


def r_hat(draws: Array) -> float:
    """Give the rank-normalised split R-hat of one quantity's draws by chain; NaN if it is constant."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return math.nan if (ranked := _comparable(draws)) is None else float(array_stats.rhat(ranked))


def _comparable(draws: Array) -> Array | None:
    """Undefined draws rank lowest, so that chains which disagree on how many there are have not mixed."""
    defined = draws[np.isfinite(draws)]
    if not len(defined) or (width := np.ptp(defined)) <= 1e-12 * np.abs(defined).max():
        return None
    return np.where(np.isfinite(draws), (draws - defined.min()) / width, -1.0)
