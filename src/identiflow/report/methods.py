"""A methods paragraph for a paper, from the settings that a scenario was run with."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from identiflow import __version__
from identiflow.drawing.multiples import by_stem
from identiflow.model.names import stem
from identiflow.problem.noise.words import noise_kind, noise_level
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.prose import counted, listed
from identiflow.report.paper import latex
from identiflow.results import Findings
from identiflow.steps import Step
from identiflow.study.scenario import Scenario

_REFERENCES = {
    "Steinebach 2023": (
        "Steinebach G (2023). Construction of Rosenbrock–Wanner method Rodas5P and numerical "
        "benchmarks within the Julia Differential Equations package. BIT Numerical Mathematics "
        "63: 27."
    ),
    "Tsitouras 2011": (
        "Tsitouras C (2011). Runge–Kutta pairs of order 5(4) satisfying only the first column simplifying "
        "assumption. Computers & Mathematics with Applications 62(2): 770–775."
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

    @property
    def text(self) -> str:
        """The paragraph and its references as plain text."""
        return "\n\n".join([self.paragraph, *self.references])

    @property
    def latex(self) -> str:
        """The paragraph and its references as LaTeX, which needs no package."""
        items = [rf"\item {latex(reference)}" for reference in self.references]
        cited = ["", r"\begin{itemize}", *items, r"\end{itemize}"] if items else []
        return "\n".join([re.sub(r"\bR0\b", "$R_0$", latex(self.paragraph)), *cited])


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
    model, written = scenario.model, scenario.model.written
    yield f"The model has {counted(len(model.states), 'ordinary differential equation')}."
    if written.strata:
        sizes = (f"{name} ({len(each.labels)} groups)" for name, each in written.strata.items())
        yield f"Its population is divided by {listed(sizes)}."
    if written.stages:
        stays = (f"{state} ({count} stages)" for state, count in written.stages.items())
        yield f"The stay in {listed(stays)} has an Erlang distribution."
    if written.delays:
        yield f"A gamma-distributed delay applies to {listed(written.delays)}."
    if model.inputs:
        yield f"Measured values of {listed(model.inputs)} were taken as known."
    if not observations:
        yield from _r0(scenario)
        return
    yield (
        "The equations were solved by the Runge–Kutta method Tsit5 (Tsitouras 2011), with a change to the "
        "Rosenbrock method Rodas5P (Steinebach 2023) where stiffness made that cheaper."
    )
    if len(scenario.sites) > 1:
        own = {name for site in scenario.sites.values() for name in site.aliases.values()}
        shared, separate = (
            by_stem(x for x in scenario.estimate if (x in own) == each) for each in (False, True)
        )
        parts = [
            f"{listed(names)} {how}"
            for names, how in ((shared, "shared"), (separate, "differing between them"))
            if names
        ]
        yield f"The model was applied to {len(scenario.sites)} sites together, with {', and '.join(parts)}."
    if settled := [name for name, site in scenario.sites.items() if site.equilibrate is not None]:
        where = "" if len(settled) == len(scenario.sites) else f" at {listed(settled, 5)}"
        yield f"The run began from a steady state{where}."
    yield from _r0(scenario)
    yield from _data(scenario, observations)


def _r0(scenario: Scenario) -> Iterator[str]:
    if scenario.model.infected:
        yield "R0 is the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002)."


def _data(scenario: Scenario, observations: Observations) -> Iterator[str]:
    alike: dict[str, dict[str, list[ObservedSeries]]] = {}
    for series in observations.series:
        sentence = "The data were {}."
        if simulation := scenario.data[series.observable].simulate:
            noise = _noise(simulation.noise.model_dump()) if simulation.noise else "no noise"
            sentence = f"We simulated {{}} at known parameter values, with {noise}."
        alike.setdefault(sentence, {}).setdefault(stem(series.observable), []).append(series)
    for sentence, families in alike.items():
        parts = []
        for name, own in families.items():
            kind = scenario.model.observables[scenario.series[own[0].observable].observable].kind
            what = (
                f"{name} ({kind}) in {len(own)} series" if len(own) > 1 else f"{own[0].observable} ({kind})"
            )
            parts.append(f"{counted(sum(len(each.times) for each in own), 'value')} of {what}")
        yield sentence.replace("{}", listed(parts), 1)


def _noise(noise: Mapping[str, Any]) -> str:
    return noise_kind(noise) + (f" ({level})" if (level := noise_level(noise)) else "")
