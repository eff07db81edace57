"""A methods paragraph for a paper, from the settings that a scenario was run with."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from identiflow import __version__
from identiflow.analyses.evidence import listed, number
from identiflow.report.levels import noise_kind, noise_level
from identiflow.report.references import REFERENCES
from identiflow.report.rendering import counted
from identiflow.results import Findings
from identiflow.study.observations import Observations
from identiflow.study.scenario import Scenario

_OPTIMISERS = {
    "levenberg_marquardt": "a bounded Levenberg–Marquardt method with geodesic acceleration "
    "(Transtrum and Sethna 2012)",
    "nelder_mead": "SciPy's Nelder–Mead method",
    "slsqp": "SciPy's SLSQP method",
}


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: list[str]


def describe_methods(scenario: Scenario, observations: Observations | None, findings: Findings) -> Methods:
    """Only the steps that gave a result are described."""
    summaries = findings.summaries
    sentences = [*_model(scenario, observations)]
    steps = {
        "structural": _structural,
        "fit": _fit,
        "profile": _profile,
        "fisher": _fisher,
        "monte_carlo": _monte_carlo,
        "sensitivity": _sensitivity,
        "predictions": _predictions,
    }
    for step, describe in steps.items():
        if step in summaries:
            sentences += describe(scenario, summaries[step])
    if "measurements" in findings.tables:
        sentences.append("Further measurements were ranked by their expected Fisher information.")
    sentences.append(f"Analyses were run with identiflow {__version__} (random seed {scenario.seed}).")
    paragraph = " ".join(sentences)
    return Methods(paragraph, [full for cited, full in REFERENCES.items() if cited in paragraph])


def _model(scenario: Scenario, observations: Observations | None) -> Iterator[str]:
    model = scenario.model
    solved = ", solved by the Rosenbrock method Rodas5P (Steinebach 2023)" if observations else ""
    yield f"The model has {counted(len(model.states), 'ordinary differential equation')}{solved}."
    if model.infected:
        yield "R0 is the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002)."
    alike: dict[str, list[str]] = {}
    for series in observations.series if observations else ():
        sentence = "The data were {}."
        if simulation := scenario.data[series.observable].simulate:
            noise = _noise(simulation.noise.model_dump()) if simulation.noise else "no noise"
            sentence = f"We simulated {{}} at known parameter values, with {noise}."
        kind = model.observables[series.observable].kind
        alike.setdefault(sentence, []).append(
            f"{counted(len(series.times), 'value')} of {series.observable} ({kind})"
        )
    yield from (sentence.format(listed(data)) for sentence, data in alike.items())


def _criterion(scenario: Scenario) -> str:
    noises = [series.noise for series in scenario.data.values()]
    if any(noise.objective == "gls" for noise in noises):
        return "generalised least squares"
    plain = len(noises) == 1 and noises[0].kind == "normal"
    return "least squares" if plain else "maximum likelihood"


def _noise(noise: Mapping[str, Any]) -> str:
    return noise_kind(noise) + (f" ({level})" if (level := noise_level(noise)) else "")


def _structural(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
    known = scenario.analyses.structural.known_initial
    initial = "the declared initial values" if summary["initial"] == "declared" else "unknown initial values"
    if known and summary["initial"] != "declared":
        initial += f" (but for {listed(known)})"
    yield (
        f"Local structural identifiability from {listed(summary['observed'])}, with {initial}, "
        "was tested by the rank of the outputs' Taylor coefficients at a random point (Sedoglavic 2002)."
    )
    if summary["global_test"]:
        yield (
            "Global identifiability was tested with Gröbner bases modulo two primes (Hong et al. 2020), "
            "computed by msolve (Berthomieu et al. 2021)."
        )


def _fit(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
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

    yield (
        f"We estimated {counted(summary['n_parameters'], 'parameter')} within fixed ranges by "
        f"{_criterion(scenario)}, assuming independent {listed(assumed)}."
    )
    rule = (
        "inside the 95% likelihood threshold"
        if summary["keep"] == "likelihood"
        else f"within {number(100 * summary['keep'])}% of the best squared error"
    )
    yield (
        f"The search used {_OPTIMISERS[scenario.analyses.fit.optimiser]} from "
        f"{counted(summary['starts'], 'Latin-hypercube start')} (McKay et al. 1979), of which "
        f"{summary['converged']:,} converged; we kept {counted(summary['kept'], 'fit')} {rule}."
    )


def _profile(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"The {100 * summary['confidence']:g}% confidence intervals come from profile likelihoods "
        "(Raue et al. 2009), followed from each distinct good optimum until −2 log L rose by "
        f"{summary['thresholds']['pointwise']:.2f} or the range ended."
    )
    if summary["beat_fit"]:
        yield "A profile found a better optimum than the multistart, and intervals are measured from it."


def _fisher(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
    yield "The Fisher information matrix was computed from exact sensitivities at the best multistart fit."


def _monte_carlo(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
    settings, levels = scenario.analyses.monte_carlo, summary["noise"]
    drawn = []
    for name, noise in levels[0].items():
        sizes = [size for level in levels if (size := noise_level(level[name]))]
        where = f" on the {settings.draw_on}" if scenario.model.observables[name].kind == "cumulative" else ""
        drawn.append(noise_kind(noise) + where + (f" ({', '.join(sizes)})" if sizes else ""))
    starts = {
        "truth": "the true values",
        "near": f"random values within {number(100 * settings.spread)}% of the truth",
        "random": "random values in the ranges",
    }
    start = "given values" if isinstance(settings.start, dict) else starts[settings.start]
    same = "fit" in scenario.steps and settings.optimiser == scenario.analyses.fit.optimiser
    yield (
        f"For Monte Carlo analysis (Miao et al. 2011), we drew {counted(summary['replicates'], 'data set')}"
        f"{' at each noise level' if len(levels) > 1 else ''} around "
        f"{'the true curve' if scenario.is_simulated else 'the best fit'} "
        f"with {listed(dict.fromkeys(drawn))}, and fitted each from {start} "
        f"with {'the same optimiser' if same else _OPTIMISERS[settings.optimiser]}."
    )
    if "fit" not in scenario.steps:
        assumed = dict.fromkeys(noise_kind(series.noise.model_dump()) for series in scenario.data.values())
        yield f"These fits were by {_criterion(scenario)} within fixed ranges, assuming {listed(assumed)}."
    relative = all(
        n["kind"] in ("relative", "lognormal") or n.get("exponent") == 1 for n in levels[0].values()
    )
    rule = ", and compared with the noise level (Tuncer and Le 2018)" if relative else ""
    yield f"The average relative error (ARE) of each quantity was computed{rule}."
    if summary["audited"]:
        yield f"To audit the optimiser, we refitted {summary['audited']:,} of them from dispersed starts."


def _sensitivity(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
    yield (
        "Sobol indices (Saltelli et al. 2010), with variances summed over time, and distance-based indices "
        f"(Xiao et al. 2018) were estimated from {scenario.analyses.sensitivity.samples:,} base samples, "
        "uniform over the ranges."
    )


def _predictions(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[str]:
    what = "Predictions and the effects of interventions" if scenario.interventions else "Predictions"
    yield (
        f"{what} are ranges over {counted(summary['sets'], 'parameter set')}: the kept fits and the profile "
        "points within the confidence threshold."
    )
