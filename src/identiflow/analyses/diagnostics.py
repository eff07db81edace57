"""Can the fit be trusted at all? Each check gives a finding and, if it warns, a next step."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, fdtr, ndtr

from identiflow.analyses.evidence import listed, number
from identiflow.model.model import Model
from identiflow.results import Findings
from identiflow.study.observations import Observations

_SIGNIFICANCE = 0.01
_FEWEST_RESIDUALS = 10
_FEWEST_AGREEING = 3
_LEAST_COVERAGE = 0.925


@dataclass(frozen=True)
class Check:
    check: str
    status: Literal["ok", "warning"]
    finding: str
    next_step: str
    narrows_intervals: bool


def diagnose(findings: Findings, model: Model, observations: Observations | None) -> pd.DataFrame:
    checks = [*_of_sampling(findings)]
    if observations:
        checks += [
            _check(
                "data file",
                True,
                text,
                "Check that this is what the file means; if not, mend it or its `data` keys.",
            )
            for s in observations.series
            for text in s.warnings
        ]
    if "fit" in findings.summaries:
        checks += _of_search(findings)
        for name in findings.summaries["fit"]["noise"]:
            checks += _of_residuals(findings, model, name)
    checks.sort(key=lambda check: (check.check != "missed optimum", check.status == "ok"))
    return pd.DataFrame(map(asdict, checks), columns=list(Check.__annotations__))


def _check(name: str, warns: bool, finding: str, next_step: str, narrows_intervals: bool = False) -> Check:
    return Check(name, "warning" if warns else "ok", finding, next_step if warns else "", narrows_intervals)


def _of_search(findings: Findings) -> Iterator[Check]:
    fit = findings.summaries["fit"]
    starts, more = fit["starts"], f"Raise analyses.fit.starts to {5 * fit['starts']:,} or more"
    if (profile := findings.summaries.get("profile")) and profile["beat_fit"]:
        yield _check(
            "missed optimum",
            True,
            f"The multistart missed the best fit: a profile found −2 log L lower by "
            f"{number(profile['fit_objective'] - profile['objective'])}. The intervals "
            "and verdicts are measured "
            "from that better optimum; the other results are not.",
            f"{more}, and run again.",
        )
    divided = [
        row["quantity"]
        for row in findings.rows("intervals", threshold="simultaneous")
        if row["pieces"] > 1 and findings.row("intervals", quantity=row["quantity"], pieces=1)
    ]
    if divided:
        yield _check(
            "rival optimum",
            True,
            f"Quite other values of {listed(divided)} fit only a little worse than the threshold allows. "
            "Where two optima compete, noise can favour the wrong one.",
            "Rule one out by a range if other evidence does, or quote the simultaneous intervals.",
            True,
        )
    yield _check(
        "agreement of starts",
        fit["reached_best"] < _FEWEST_AGREEING,
        f"{fit['reached_best']:,} of {starts:,} starts reached the best fit.",
        f"A better fit may exist. {more}.",
    )
    stopped = starts - fit["converged"] - fit["failed"]
    yield _check(
        "convergence",
        fit["best_status"] != "converged" or stopped > 0.1 * starts,
        f"{fit['converged']:,} of {starts:,} starts converged"
        + ("." if fit["best_status"] == "converged" else ", but not the best one."),
        "Raise analyses.fit.max_iterations, or narrow the ranges.",
    )
    yield _check(
        "failed solves",
        fit["failed"] > 0,
        f"The model could be solved at {starts - fit['failed']:,} of {starts:,} starts.",
        "It blows up or divides by zero over part of its ranges. Narrow them to where it makes sense.",
    )
    held = [row["quantity"] for row in findings.rows("estimates", at_bound=True)]
    yield _check(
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
        yield _check(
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
            yield _check("unknown noise", True, finding, f"Give data.{name}.noise.sd.", True)
        if noise["objective"] == "gls":
            finding = f"The gls objective for {name} is not a likelihood; it inflates the fitted curve."
            yield _check(
                "gls objective", True, finding, "Remove `objective: gls` to get true intervals.", True
            )


def _of_residuals(findings: Findings, model: Model, name: str) -> Iterator[Check]:
    fit, table = findings.summaries["fit"], findings.tables["fitted"]
    series, noise = table[table["observable"] == name], fit["noise"][name]
    residuals, n = series["residual"].to_numpy(), len(series)
    if np.abs(residuals).max() < 0.05:  # noise-free data
        return
    if model.observables[name].kind == "cumulative" and (np.diff(series["observed"]) >= 0).mean() > 0.9:
        yield _check(
            "cumulative counts",
            True,
            f"The running totals of {name} were fitted as if independent, although each "
            "holds all earlier errors.",
            "Fit the new counts instead: an `incidence` observable with negative_binomial noise.",
            True,
        )
    if (
        noise["kind"] in ("relative", "power")
        and noise.get("exponent") != 0
        and (series["observed"] == 0).any()
    ):
        finding = f"{name} has zeros, which pull the model towards 0 under {noise['kind']} noise."
        yield _check("zeros", True, finding, "Use negative_binomial noise for counts.")
    if findings.summaries.get("profile", {}).get("beat_fit"):  # these are not the best fit's residuals
        return
    stray = series[(series["observed"] > 0) & (series["fitted"] < 1e-6 * series["observed"])]
    if len(stray) and noise["kind"] != "normal":
        yield _check(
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
        yield _check(
            "overdispersion",
            ratio > 1.3 and chdtrc(freedom, ratio * freedom) < _SIGNIFICANCE,
            f"The variance of {name} around the fit is {number(ratio, 2)} times what its "
            f"{noise['kind']} noise allows.",
            "Use negative_binomial noise."
            if noise["kind"] == "poisson"
            else "Leave the noise's level to be estimated.",
            True,
        )
    elif noise["kind"] == "normal":
        trend = pd.Series(np.abs(residuals)).rank().corr(series["fitted"].reset_index(drop=True).rank())
        uneven = ndtr(-trend * np.sqrt(n - 1)) < _SIGNIFICANCE
        yield _check(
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
    yield _check(
        "autocorrelation",
        correlation > 0.2 and ndtr(-correlation * np.sqrt(n)) < _SIGNIFICANCE,
        f"Successive residuals of {name} have a correlation of {correlation:.2f}.",
        "The model misses a pattern, or the errors are not independent. Look at the residuals; "
        "try another model, or longer reporting periods.",
        True,
    )


def _of_sampling(findings: Findings) -> Iterator[Check]:
    for output, result in findings.summaries.get("sensitivity", {}).items():
        if result["dropped"]:
            yield _check(
                "sensitivity samples",
                True,
                f"{output} failed or was undefined in {result['dropped']:,} of "
                f"{result['dropped'] + result['samples']:,} Sobol base samples, which were left out.",
                "Its indices describe only the rest of the ranges. Narrow them to where it is defined.",
            )
        elif result.get("reliability", 100) < 90:
            finding = (
                f"The reliability indicator of {output}'s Sobol indices is {result['reliability']:.0f}%."
            )
            yield _check("sensitivity samples", True, finding, "Raise analyses.sensitivity.samples.")
    if monte_carlo := findings.summaries.get("monte_carlo"):
        refits = monte_carlo["replicates"] * len(monte_carlo["noise"])
        yield _check(
            "Monte Carlo refits",
            monte_carlo["failed"] + monte_carlo["unconverged"] > 0.01 * refits,
            f"Of {refits:,} refits, {monte_carlo['failed']:,} failed and "
            f"{monte_carlo['unconverged']:,} did not converge.",
            "ARE leaves out the failed ones and may be too small. Narrow the ranges, or lower the noise.",
        )
        if monte_carlo["audited"]:
            yield _check(
                "Monte Carlo audit",
                monte_carlo["improved_by_audit"] > 0.1 * monte_carlo["audited"],
                f"Dispersed starts found a better fit for {monte_carlo['improved_by_audit']} "
                f"of {monte_carlo['audited']} audited replicates.",
                "The refits stay at a local optimum, so their errors describe that optimum "
                "alone. Rely on the profiles.",
            )
