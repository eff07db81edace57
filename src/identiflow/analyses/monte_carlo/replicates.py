"""Monte Carlo replicates: data drawn around a true curve and fitted again."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from identiflow.analyses.fit.local_fit import fit_locally
from identiflow.analyses.fit.multistart import SAME_OPTIMUM
from identiflow.analyses.ingest.simulate import draw_series
from identiflow.analyses.monte_carlo.settings import MonteCarloSettings
from identiflow.analyses.streams import stream
from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.problem import ESTIMATE, Problem
from identiflow.study.noise import resolved_noise
from identiflow.study.scenario import Scenario

DISPERSED = "dispersed."  # prefix of the columns with an audited replicate's estimates from another start


@dataclass(frozen=True)
class Experiment:
    """What every replicate shares."""

    problem: Problem
    settings: MonteCarloSettings
    seed: int
    truth: Array
    residuals: Array  # of the best fit, for a noise that resamples them
    noises: tuple[Mapping[str, NoiseFamily], ...]  # to draw, by level and observable

    @classmethod
    def of(cls, scenario: Scenario, problem: Problem, best_fit: Array | None) -> Self:
        """Set up a scenario's replicates. `best_fit` is needed whenever its steps include the fit."""
        settings = scenario.analyses.monte_carlo
        noises, residuals = dict(problem.objective.noises), np.zeros_like(problem.observations.values)
        if best_fit is not None:
            noises = {name: scatter.noise for name, scatter in problem.scatter(best_fit).items()}
            residuals = problem.observations.values - problem.predict(best_fit)
        for name, fitted in noises.items():
            if asked := scenario.drawn_noise(name):
                left_open = asked.unknown if asked.kind == fitted.kind else []
                found = {key: level for key in left_open if (level := fitted.levels.get(key)) is not None}
                noises[name] = resolved_noise(scenario, name, asked).with_levels(found)
        levels = [
            {name: noise.at_level(level) for name, noise in noises.items()} for level in settings.levels
        ]
        truth = problem.nominal if scenario.is_simulated or best_fit is None else best_fit
        return cls(problem, settings, scenario.seed, truth, residuals, tuple(levels or [noises]))

    @cached_property
    def curve(self) -> Array:
        """The true value of each observation."""
        return self.problem.predict(self.truth)

    @property
    def levels(self) -> list[float]:
        """Each level's sd or dispersion (the first series' if they differ); NaN if the noise has none."""
        given = [
            [noise.level for noise in noises.values() if noise.level is not None] for noises in self.noises
        ]
        return [values[0] if values else np.nan for values in given]

    def draw(self, curve: Array, noises: Mapping[str, NoiseFamily], rng: np.random.Generator) -> Array:
        """Draw one data set around the true curve, with one level's noises."""
        problem, draw_on = self.problem, self.settings.draw_on
        return np.concatenate(
            [
                draw_series(
                    problem, name, noises[name], self.truth, curve[rows], rng, draw_on, self.residuals[rows]
                )
                for name, rows in problem.observations.slices.items()
            ]
        )

    def refit_problem(self, number: int, drawn: Mapping[str, NoiseFamily]) -> Problem | None:
        """Draw a replicate, and give the problem of fitting it by the study's likelihood, if it can be.

        Where the spread follows the mean, a given level that is not the drawn one would bias every refit, so
        the drawn one takes its place.
        """
        values = self.draw(self.curve, drawn, stream(self.seed, "replicate", number))
        if not np.isfinite(values).all():
            return None
        noises = dict(self.problem.objective.noises)
        for name, noise in noises.items():
            level = drawn[name].level
            alike = (noise.kind, noise.power) == (drawn[name].kind, drawn[name].power)
            if alike and noise.level and noise.spread_follows_mean and level is not None:
                noises[name] = noise.at_level(level or 1e-6)
        return self.problem.with_objective(replace(self.problem.objective.with_values(values), noises=noises))


def run_replicates(experiment: Experiment, numbers: Iterable[int]) -> pd.DataFrame:
    """Draw and fit these replicates at every level. Levels share random numbers, to steady comparisons."""
    problem, settings = experiment.problem, experiment.settings
    rows = []
    for number in numbers:
        for level, noises in zip(experiment.levels, experiment.noises, strict=True):
            row: dict[str, Any] = {"level": level, "replicate": number, "status": "failed"}
            if refit := experiment.refit_problem(number, noises):
                rng = stream(experiment.seed, "refit", number)
                far = settings.start != "truth"
                fit = fit_locally(refit, _start(experiment, rng), settings.optimiser, far=far)
                row |= {"status": fit.status} | _columns(problem, fit, ESTIMATE, "objective")
                if number < settings.audit and fit.status != "failed":
                    row |= _columns(problem, _audit(refit, fit, rng), DISPERSED, "dispersed_objective")
            rows.append(row)
    estimates = [prefix + name for prefix in (ESTIMATE, DISPERSED) for name in problem.names]
    table = pd.DataFrame(
        rows, columns=["level", "replicate", "status", "objective", "dispersed_objective", *estimates]
    )
    return table.astype(dict.fromkeys(["level", "objective", "dispersed_objective", *estimates], float))


def _start(experiment: Experiment, rng: np.random.Generator) -> Array:
    problem, start, truth = experiment.problem, experiment.settings.start, experiment.truth
    if isinstance(start, Mapping):
        return np.array([start.get(name, value) for name, value in zip(problem.names, truth, strict=True)])
    if start == "random":
        return problem.scale.from_unit(rng.random(len(truth)))
    if start == "near" and (distance := experiment.settings.absolute_spread):
        ends = np.clip([truth - distance, truth + distance], problem.scale.lower, problem.scale.upper)
        return rng.uniform(*ends)
    if start == "near":
        size = np.where(truth == 0, 1e-3 * (problem.scale.upper - problem.scale.lower), np.abs(truth))
        return truth + experiment.settings.spread * size * rng.uniform(-1, 1, len(truth))
    return truth


def _audit(problem: Problem, own: LocalFit, rng: np.random.Generator) -> LocalFit:
    """Of the best fits from dispersed starts, the farthest from the replicate's own.

    One start is only moderately far, so that it returns to the same valley even if the others lose their way.
    """
    scale, count = problem.scale, len(own.estimates)
    home = scale.to_unit(own.estimates)
    starts = [home + 0.3 * (rng.random(count) - home), rng.random(count), rng.random(count)]
    fits = [own, *(problem.fitter.fit(problem.likelihood, scale.from_unit(start)) for start in starts)]
    lowest = np.nanmin([fit.objective for fit in fits])
    best = [fit for fit in fits if fit.objective <= lowest + SAME_OPTIMUM]
    return max(best, key=lambda fit: np.linalg.norm(scale.to_unit(fit.estimates) - home))


def _columns(problem: Problem, fit: LocalFit, prefix: str, objective: str) -> dict[str, float]:
    if fit.status == "failed":
        return {}
    return {objective: fit.objective} | {
        prefix + n: v for n, v in zip(problem.names, fit.estimates, strict=True)
    }
