"""What the report says of the fit."""

from collections.abc import Iterator

from identiflow.problem.noise.words import noise_kind, noise_level
from identiflow.prose import counted, listed, number
from identiflow.results import Findings
from identiflow.study.scenario import Scenario

REFERENCES = {
    "McKay et al. 1979": (
        "McKay MD, Beckman RJ, Conover WJ (1979). A comparison of three methods for selecting "
        "values of input variables in the analysis of output from a computer code. Technometrics "
        "21(2): 239–245."
    ),
    "Transtrum and Sethna 2012": (
        "Transtrum MK, Sethna JP (2012). Improvements to the Levenberg-Marquardt algorithm for "
        "nonlinear least-squares minimization. arXiv:1201.5885."
    ),
}

OPTIMISERS = {
    "levenberg_marquardt": "a bounded Levenberg–Marquardt method with geodesic acceleration "
    "(Transtrum and Sethna 2012)",
    "nelder_mead": "SciPy's Nelder–Mead method",
    "slsqp": "SciPy's SLSQP method",
}


def methods(scenario: Scenario, findings: Findings) -> Iterator[str]:
    """The sentences that this step adds to the methods paragraph."""
    summary = findings.summaries["fit"]
    noises = summary["noise"]
    assumed = [
        noise_kind(noise)
        + (f" for {name}" if len(noises) > 1 else "")
        + (
            f" ({noise_level(noise)}, {'estimated' if noise['estimated'] else 'given'})"
            if noise_level(noise)
            else ""
        )
        for name, noise in noises.items()
    ]
    serial = any(series.noise.is_serial for series in scenario.data.values())
    yield (
        f"We estimated {counted(summary['n_parameters'], 'parameter')} within fixed ranges by "
        f"{criterion(scenario)}, assuming {'' if serial else 'independent '}{listed(assumed)}."
    )
    rule = (
        "inside the 95% likelihood threshold"
        if summary["keep"] == "likelihood"
        else f"within {number(100 * summary['keep'])}% of the best squared error"
    )
    yield (
        f"The search used {OPTIMISERS[scenario.analyses.fit.optimiser]} from "
        f"{counted(summary['starts'], 'Latin-hypercube start')} (McKay et al. 1979), of which "
        f"{summary['converged']:,} converged; we kept {counted(summary['kept'], 'fit')} {rule}."
    )


def criterion(scenario: Scenario) -> str:
    """Name what the fits minimise, as a paper would."""
    noises = [series.noise for series in scenario.data.values()]
    if any(noise.objective == "gls" for noise in noises):
        return "generalised least squares"
    plain = len(noises) == 1 and noises[0].is_least_squares
    return "least squares" if plain else "maximum likelihood"
