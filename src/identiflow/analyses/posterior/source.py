"""Whether the answer for a quantity came from the data, from the prior, from both, or from their conflict.

The rules are stated in docs/priors.md.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import ndtri

from identiflow.engine.jit import Array

Source = Literal["data", "prior", "both", "conflict"]

_SENSITIVE = 0.05  # the threshold of Kallioinen et al. 2023
_POWERS = (1 / 1.01, 1.01)
_SURPRISING = 2.58  # standard deviations: 1% of data sets drawn from the prior lie further out
_MUCH_NARROWER = 0.9
_HARDLY_NARROWER, _HARDLY_MOVED = 0.25, 0.5


@dataclass(frozen=True)
class Learning:
    """How a quantity's posterior differs from its prior.

    `narrowing` and `shift` are measured on the scale on which the prior is standard normal, so that neither
    a long tail nor the choice between a rate and its inverse affects them.
    """

    narrowing: float  # 1 − the posterior's variance
    shift: float  # the posterior's mean
    prior_sensitivity: float
    likelihood_sensitivity: float

    @classmethod
    def of(cls, draws: Array, prior_below: Array, log_prior: Array, log_likelihood: Array) -> Self:
        """Measure it from draws, given the prior probability below each and the two log densities there."""
        scores = ndtri(np.clip(prior_below, 1e-12, 1 - 1e-12))
        sensitivities = (power_scaling(draws, part) for part in (log_prior, log_likelihood))
        return cls(1 - float(scores.var()), float(scores.mean()), *sensitivities)

    @property
    def tension(self) -> float:
        """How far the data alone put it from the prior, in sds of the two together, were both normal."""
        return abs(self.shift) / math.sqrt(max(self.narrowing, 0.1))


def power_scaling(draws: Array, log_density: Array) -> float:
    """Say how fast the distribution of draws changes when a factor of the posterior is raised to a power."""
    if np.ptp(log_density) < 1e-9:
        return 0.0
    lower, upper = [np.exp((power - 1) * (log_density - log_density.mean()))[None] for power in _POWERS]
    return float(array_stats.power_scale_sense(draws[None], lower, upper, *_POWERS))


def source_of(learning: Learning, doubt: str | None) -> tuple[Source, str]:
    """Give the source, and a sentence that says why. `doubt` is any reason not to credit the data."""
    leans_on_priors = learning.prior_sensitivity >= _SENSITIVE
    if leans_on_priors and learning.likelihood_sensitivity >= _SENSITIVE and learning.tension > _SURPRISING:
        side = "higher" if learning.shift > 0 else "lower"
        return (
            "conflict",
            f"The data favour {side} values than the priors expect, and the posterior is a compromise.",
        )
    if abs(learning.narrowing) < _HARDLY_NARROWER and abs(learning.shift) < _HARDLY_MOVED:
        return "prior", "The posterior repeats the prior: the data have hardly narrowed or moved it."
    if doubt:
        return "both", doubt
    if leans_on_priors:
        return "both", "The data inform it, but weaker or stronger priors would change it noticeably."
    if learning.narrowing < _MUCH_NARROWER:
        return "both", "The data inform it, but the prior holds more than a tenth of what is known."
    return "data", "The data determine it, and the priors hardly matter."


def doubt_from_verdict(verdict: Mapping[str, Any], has_twins: bool, median: float) -> str | None:
    """Say why a row of verdicts.csv forbids putting the posterior down to the data alone, if it does."""
    if verdict["verdict"] == "structurally_nonidentifiable":
        return "It is structurally non-identifiable, so its limits rest on priors or ranges."
    if verdict["verdict"] == "practically_nonidentifiable":
        return "The data alone do not determine it, so its limits come in part from priors or ranges."
    if verdict["verdict"] != "identifiable":
        return "The data inform it, but it has not been shown that they alone determine it."
    if has_twins:
        return "Other values fit exactly as well, and only priors or ranges can choose among them."
    if median < verdict["lower"] or median > verdict["upper"]:
        return "Its median lies outside the profile interval, so priors or ranges have moved it."
    return None
