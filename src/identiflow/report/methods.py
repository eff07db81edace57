"""A methods paragraph for a paper, from the settings that a scenario was run with."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from identiflow import __version__
from identiflow.problem.noise.words import noise_kind, noise_level
from identiflow.problem.observations import Observations
from identiflow.prose import counted, listed
from identiflow.results import Findings
from identiflow.steps import Step
from identiflow.study.scenario import Scenario

_REFERENCES = {
    "Steinebach 2023": (
        "Steinebach G (2023). Construction of Rosenbrock–Wanner method Rodas5P and numerical "
        "benchmarks within the Julia Differential Equations package. BIT Numerical Mathematics "
        "63: 27."
    ),
    "van den Driessche and Watmough 2002": (
        "van den Driessche P, Watmough J (2002). Reproduction numbers and sub-threshold endemic "
        "equilibria for compartmental models of disease transmission. Mathematical Biosciences "
        "180: 29–48."
    ),
}


@dataclass(frozen=True)
class Methods:
    """A paragraph of methods, and in full the works that it cites."""

    paragraph: str
    references: list[str]


def describe_methods(
    scenario: Scenario, observations: Observations | None, findings: Findings, steps: Iterable[Step]
) -> Methods:
    """Describe the model, the data and these steps, which are those that gave a result."""
    sentences, references = [*_model(scenario, observations)], dict(_REFERENCES)
    for step in steps:
        sentences += step.part("page").methods(scenario, findings)
        references |= step.part("page").REFERENCES
    sentences.append(f"Analyses were run with identiflow {__version__} (random seed {scenario.seed}).")
    paragraph = " ".join(sentences)
    cited = [full for short, full in references.items() if short in paragraph]
    return Methods(paragraph, sorted(cited, key=str.casefold))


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


def _noise(noise: Mapping[str, Any]) -> str:
    return noise_kind(noise) + (f" ({level})" if (level := noise_level(noise)) else "")
