"""What the kept fits say about each quantity, and whether the fit can be trusted."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from identiflow.analyses.evidence import MOST_NAMED, Check, Evidence, Witness, check
from identiflow.analyses.fit.fitted_series import fitted_series
from identiflow.analyses.fit.residuals import residual_checks
from identiflow.analyses.fit.suitability import suitability_checks
from identiflow.prose import listed, span
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

_TIGHT_FITS = 0.1  # spread of the kept fits, as a share of the estimate
_FEWEST_AGREEING = 3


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
        yield from _of_likelihood(fit["noise"])
        series = fitted_series(findings, scenario)
        yield from suitability_checks(series, scenario.model, fit["n_noise_parameters"])
        yield from residual_checks(series)


def _of_search(findings: Findings) -> Iterator[Check]:
    fit = findings.summaries["fit"]
    starts, more = fit["starts"], f"Raise analyses.fit.starts to {5 * fit['starts']:,} or more"
    yield check(
        "agreement of starts",
        fit["reached_best"] < _FEWEST_AGREEING,
        f"{fit['reached_best']:,} of {starts:,} starts reached the best fit.",
        f"A better fit may exist. {more}.",
        "optimum",
    )
    stopped = starts - fit["converged"] - fit["failed"]
    yield check(
        "convergence",
        fit["best_status"] != "converged" or stopped > 0.1 * starts,
        f"{fit['converged']:,} of {starts:,} starts converged"
        + ("." if fit["best_status"] == "converged" else ", but not the best one."),
        "Raise analyses.fit.max_iterations, or narrow the ranges.",
        "optimum",
    )
    yield _of_failures(fit)
    held = [row["quantity"] for row in findings.rows("estimates", at_bound=True)]
    yield check(
        "estimates on bounds",
        bool(held),
        f"{len(held)} of {fit['n_parameters']} estimates lie on a bound of their range"
        + (f": {listed(held, 2 * MOST_NAMED)}." if held else "."),
        "Widen these ranges if that is plausible. If not, fix the parameters at known values, "
        "or ask whether the model lacks something that the data show.",
    )


def _of_failures(fit: Mapping[str, Any]) -> Check:
    finding = f"{fit['failed']:,} of {fit['starts']:,} starts ended where the model could not be solved."
    advice = "Narrow the ranges to where the model makes sense."
    if failure := fit["obstacle"] or next(iter(fit["failures"]), None):
        where = "Where the best fit may lie" if fit["obstacle"] else "Most often"
        finding, advice = f"{finding} {where}, the solver {failure['message']}.", failure["remedy"]
    return check("failed solves", bool(fit["failed"] or fit["obstacle"]), finding, advice, "optimum")


def _of_likelihood(noises: Mapping[str, Mapping[str, Any]]) -> Iterator[Check]:
    if names := listed((name for name, noise in noises.items() if noise["collapses"]), MOST_NAMED):
        finding = f"The model can fit {names} exactly, so the sd cannot be estimated."
        yield check("unknown noise", True, finding, "Give `sd` in the `noise` of that series.", "intervals")
    if names := listed((name for name, noise in noises.items() if noise["objective"] == "gls"), MOST_NAMED):
        finding = f"The gls objective for {names} is not a likelihood; it inflates the fitted curve."
        advice = "Remove `objective: gls` to get true intervals."
        yield check("gls objective", True, finding, advice, "intervals")
