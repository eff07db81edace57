"""Checks of the residuals of the best fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from identiflow.analyses.evidence import Check, check
from identiflow.model.model import Model
from identiflow.problem.noise.registry import recorded
from identiflow.prose import number
from identiflow.results import Findings

_SIGNIFICANCE = 0.01
_FEWEST_RESIDUALS = 10


def residual_checks(findings: Findings, model: Model, name: str) -> Iterator[Check]:
    """Check that the series `name` scatters around the best fit as its noise model says."""
    fit, table = findings.summaries["fit"], findings.tables["fitted"]
    series, noise = table[table["observable"] == name], fit["noise"][name]
    family = recorded(noise)
    residuals, n = series["residual"].to_numpy(), len(series)
    if np.abs(residuals).max() < 0.05:  # noise-free data
        return
    if model.observables[name].kind == "cumulative" and (np.diff(series["observed"]) >= 0).mean() > 0.9:
        yield check(
            "cumulative counts",
            True,
            f"The running totals of {name} were fitted as if independent, although each "
            "holds all earlier errors.",
            "Fit the new counts instead: an `incidence` observable with negative_binomial noise.",
            True,
        )
    if family.spread_follows_mean and not family.for_counts and (series["observed"] == 0).any():
        finding = f"{name} has zeros, which pull the model towards 0 under {noise['kind']} noise."
        yield check("zeros", True, finding, "Use negative_binomial noise for counts.")
    stray = series[(series["observed"] > 0) & (series["fitted"] < 1e-6 * series["observed"])]
    if len(stray) and (family.spread_follows_mean or family.lowest_mean):
        yield check(
            "stray cases",
            True,
            f"{name} has {len(stray)} value(s) that the model makes all but impossible, the first at time "
            f"{stray['time'].iloc[0]:g}. They pull on every estimate.",
            "Add a background rate to the observable, or end the window before them.",
            True,
        )
    if n < _FEWEST_RESIDUALS:
        return

    if not noise["estimated"]:
        freedom = max(n * (1 - fit["n_parameters"] / fit["n_observations"]), 1)
        ratio = np.sum(residuals**2) / freedom
        yield check(
            "overdispersion",
            ratio > 1.3 and chdtrc(freedom, ratio * freedom) < _SIGNIFICANCE,
            f"The variance of {name} around the fit is {number(ratio, 2)} times what its "
            f"{noise['kind']} noise allows.",
            family.if_overdispersed,
            True,
        )
    elif family.is_least_squares:
        trend = pd.Series(np.abs(residuals)).rank().corr(series["fitted"].reset_index(drop=True).rank())
        uneven = ndtr(-trend * np.sqrt(n - 1)) < _SIGNIFICANCE
        yield check(
            "uneven noise",
            uneven,
            f"The scatter of {name} {'grows' if uneven else 'does not clearly grow'} with its size "
            f"(rank correlation {trend:.2f}).",
            "Least squares takes it to be constant. Use negative_binomial noise for "
            "counts, or else lognormal.",
            True,
        )
    centred = residuals - residuals.mean()
    correlation = centred[1:] @ centred[:-1] / (centred @ centred or 1.0)
    yield check(
        "autocorrelation",
        correlation > 0.2 and ndtr(-correlation * np.sqrt(n)) < _SIGNIFICANCE,
        f"Successive residuals of {name} have a correlation of {correlation:.2f}.",
        "The model misses a pattern, or the errors are not independent. Look at the residuals; "
        "try another model, or longer reporting periods.",
        True,
    )
