"""What the kept fits say about each quantity, and whether the fit can be trusted."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import chdtri, fdtr

from identiflow.analyses.evidence import Check, Evidence, Witness, check
from identiflow.analyses.fit.residuals import residual_checks
from identiflow.prose import listed, span
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_TIGHT_FITS = 0.1  # spread of the kept fits, as a share of the estimate
_FEWEST_AGREEING = 3
_LEAST_COVERAGE = 0.925


def _ask(findings: Findings, quantity: str) -> Evidence | None:
    row = findings.row("estimates", quantity=quantity)
    if not row or math.isnan(row["estimate"]):
        return None
    if findings.summaries["fit"]["kept"] < 2:
        return Evidence("unclear", "only one fit was kept")
    if row["kept_highest"] - row["kept_lowest"] > _TIGHT_FITS * abs(row["estimate"]):
        return Evidence("no", f"spread over {span(row['kept_lowest'], row['kept_highest'])}")
    return Evidence("unclear", "agree, on a bound") if row["at_bound"] else Evidence("yes", "agree")


WITNESSES = (
    Witness(
        "kept_fits",
        "Kept fits",
        _ask,
        too_hopeful="The kept fits agree because they found the same optimum, which says nothing of how flat "
        "it is.",
        too_gloomy="The kept fits spread, but within the interval.",
    ),
)


def checks(findings: Findings, scenario: Scenario) -> Iterator[Check]:
    """Check the search for the optimum, the noise model, and the residuals of each series."""
    if fit := findings.summaries.get("fit"):
        yield from _of_search(findings)
        for name in fit["noise"]:
            yield from residual_checks(findings, scenario.model, name)


def _of_search(findings: Findings) -> Iterator[Check]:
    fit = findings.summaries["fit"]
    starts, more = fit["starts"], f"Raise analyses.fit.starts to {5 * fit['starts']:,} or more"
    yield check(
        "agreement of starts",
        fit["reached_best"] < _FEWEST_AGREEING,
        f"{fit['reached_best']:,} of {starts:,} starts reached the best fit.",
        f"A better fit may exist. {more}.",
    )
    stopped = starts - fit["converged"] - fit["failed"]
    yield check(
        "convergence",
        fit["best_status"] != "converged" or stopped > 0.1 * starts,
        f"{fit['converged']:,} of {starts:,} starts converged"
        + ("." if fit["best_status"] == "converged" else ", but not the best one."),
        "Raise analyses.fit.max_iterations, or narrow the ranges.",
    )
    yield check(
        "failed solves",
        fit["failed"] > 0,
        f"The model could be solved at {starts - fit['failed']:,} of {starts:,} starts.",
        "It blows up or divides by zero over part of its ranges. Narrow them to where it makes sense.",
    )
    held = [row["quantity"] for row in findings.rows("estimates", at_bound=True)]
    yield check(
        "estimates on bounds",
        bool(held),
        f"{len(held)} of {fit['n_parameters']} estimates lie on a bound of their range"
        + (f": {listed(held)}." if held else "."),
        "Widen these ranges if that is plausible. If not, fix the parameters at known values, "
        "or ask whether the model lacks something that the data show.",
    )
    n, freedom = fit["n_observations"], fit["n_observations"] - fit["n_parameters"]
    if any(noise["estimated"] and "sd" in noise for noise in fit["noise"].values()):
        # Exact for a linear model with one unknown sd, where the likelihood ratio is an F statistic.
        coverage = fdtr(1, freedom, freedom * np.expm1(chdtri(1, 0.05) / n)) if freedom > 0 else 0.0
        yield check(
            "few observations",
            coverage < _LEAST_COVERAGE,
            f"With {n} observations for {fit['n_parameters']} parameters and an estimated sd, "
            f"a 95% interval holds the truth about {coverage:.0%} of the time.",
            "Give the sd if it is known, fix some parameters, or add data.",
            True,
        )
    for name, noise in fit["noise"].items():
        if noise["collapses"]:
            finding = f"The model can fit {name} exactly, so its sd cannot be estimated."
            yield check("unknown noise", True, finding, f"Give data.{name}.noise.sd.", True)
        if noise["objective"] == "gls":
            finding = f"The gls objective for {name} is not a likelihood; it inflates the fitted curve."
            yield check(
                "gls objective", True, finding, "Remove `objective: gls` to get true intervals.", True
            )
