"""Monte Carlo replicates: data drawn around a true curve and fitted again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from identiflow.analyses.fit.local_fit import fit_locally
from identiflow.analyses.fit.multistart import SAME_OPTIMUM
from identiflow.analyses.ingest.simulate import draw_series, within_support
from identiflow.analyses.monte_carlo.settings import MonteCarloSettings
from identiflow.analyses.streams import stream
from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.engine.likelihood import Likelihood
from identiflow.problem.noise.numerics import build_likelihood
from identiflow.problem.noise.spec import Noise
from identiflow.problem.problem import ESTIMATE, Problem
from identiflow.study.scenario import Scenario

DISPERSED = "dispersed."  # prefix of the columns with an audited replicate's estimates from another start


@dataclass(frozen=True)
class Experiment:
    """What every replicate shares."""

    problem: Problem
    settings: MonteCarloSettings
    seed: int
    truth: Array
    fit_to_data: Array | None  # the predictions whose residuals are resampled
    noises: tuple[Mapping[str, Noise], ...]  # to draw, by level and observable

    @classmethod
    def of(cls, scenario: Scenario, problem: Problem, best_fit: Array | None) -> Self:
        """`best_fit` is needed whenever the scenario's steps include the fit."""
        settings = scenario.analyses.monte_carlo
        predicted = None if best_fit is None else problem.predict(best_fit)
        fitted = problem.noises if predicted is None else problem.fitted_noises(predicted)
        noises = {}
        for name in scenario.data:
            noise = scenario.drawn_noise(name) or fitted[name]
            level = fitted[name].level if noise.level_is_unknown and noise.kind == fitted[name].kind else None
            noises[name] = noise.at_level(level) if level else noise
        levels = [
            {name: noise.at_level(level) for name, noise in noises.items()} for level in settings.levels
        ]
        truth = problem.nominal if scenario.is_simulated or best_fit is None else best_fit
        return cls(problem, settings, scenario.seed, truth, predicted, tuple(levels or [noises]))

    @property
    def levels(self) -> list[float]:
        """Each level's sd or dispersion (the first series' if they differ); NaN if the noise has none."""
        given = [
            [noise.level for noise in noises.values() if noise.level is not None] for noises in self.noises
        ]
        return [values[0] if values else np.nan for values in given]

    def draw(self, curve: Array, noises: Mapping[str, Noise], rng: np.random.Generator) -> Array:
        problem, series = self.problem, []
        for name, rows in problem.observations.slices.items():
            summed = (
                problem.model.observables[name].kind == "cumulative" and self.settings.draw_on == "increments"
            )
            observed = problem.observations.values[rows]
            fitted = None if self.fit_to_data is None else (observed, self.fit_to_data[rows])
            drawn = draw_series(noises[name], curve[rows], rng, summed=summed, fitted=fitted)
            series.append(within_support(problem.noises[name], drawn))
        return np.concatenate(series)


def run_replicates(experiment: Experiment, numbers: Iterable[int]) -> pd.DataFrame:
    """These replicates at every level. The levels share their random numbers, which steadies comparisons."""
    problem, settings = experiment.problem, experiment.settings
    curve = problem.predict(experiment.truth)
    rows = []
    for number in numbers:
        for level, noises in zip(experiment.levels, experiment.noises, strict=True):
            values = experiment.draw(curve, noises, stream(experiment.seed, "replicate", number))
            row: dict[str, Any] = {"level": level, "replicate": number, "status": "failed"}
            if np.isfinite(values).all():
                data = build_likelihood(problem.observations.with_values(values), _assumed(problem, noises))
                rng = stream(experiment.seed, "refit", number)
                far = settings.start != "truth"
                fit = fit_locally(problem, data, _start(experiment, rng), settings.optimiser, far=far)
                row |= {"status": fit.status} | _columns(problem, fit, ESTIMATE, "objective")
                if number < settings.audit and fit.status != "failed":
                    row |= _columns(
                        problem, _audit(problem, data, fit, rng), DISPERSED, "dispersed_objective"
                    )
            rows.append(row)
    estimates = [prefix + name for prefix in (ESTIMATE, DISPERSED) for name in problem.names]
    table = pd.DataFrame(
        rows, columns=["level", "replicate", "status", "objective", "dispersed_objective", *estimates]
    )
    return table.astype(dict.fromkeys(["level", "objective", "dispersed_objective", *estimates], float))


def _assumed(problem: Problem, drawn: Mapping[str, Noise]) -> dict[str, Noise]:
    """The study's likelihood. Where the spread follows the mean, a given level that is not the drawn one
    would bias every refit, so the drawn one takes its place."""
    noises = dict(problem.noises)
    for name, noise in noises.items():
        same_kind = (noise.kind, noise.power) == (drawn[name].kind, drawn[name].power)
        if same_kind and noise.level and (noise.power or noise.dispersion):
            noises[name] = noise.at_level(drawn[name].level or 1e-6)
    return noises


def _start(experiment: Experiment, rng: np.random.Generator) -> Array:
    problem, start, truth = experiment.problem, experiment.settings.start, experiment.truth
    if isinstance(start, Mapping):
        return np.array([start.get(name, value) for name, value in zip(problem.names, truth, strict=True)])
    if start == "random":
        return problem.scale.from_unit(rng.random(len(truth)))
    if start == "near":
        size = np.where(truth == 0, 1e-3 * (problem.scale.upper - problem.scale.lower), np.abs(truth))
        return truth + experiment.settings.spread * size * rng.uniform(-1, 1, len(truth))
    return truth


def _audit(problem: Problem, data: Likelihood, own: LocalFit, rng: np.random.Generator) -> LocalFit:
    """Of the best fits from dispersed starts, the farthest from the replicate's own.

    One start is only moderately far, so that it returns to the same valley even if the others lose their way.
    """
    scale, count = problem.scale, len(own.estimates)
    home = scale.to_unit(own.estimates)
    starts = [home + 0.3 * (rng.random(count) - home), rng.random(count), rng.random(count)]
    fits = [own, *(problem.fitter.fit(data, scale.from_unit(start)) for start in starts)]
    lowest = np.nanmin([fit.objective for fit in fits])
    best = [fit for fit in fits if fit.objective <= lowest + SAME_OPTIMUM]
    return max(best, key=lambda fit: np.linalg.norm(scale.to_unit(fit.estimates) - home))


def _columns(problem: Problem, fit: LocalFit, prefix: str, objective: str) -> dict[str, float]:
    if fit.status == "failed":
        return {}
    return {objective: fit.objective} | {
        prefix + n: v for n, v in zip(problem.names, fit.estimates, strict=True)
    }
