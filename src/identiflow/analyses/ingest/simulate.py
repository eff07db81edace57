"""Data drawn from the model."""

from dataclasses import replace

import numpy as np

from identiflow.analyses.streams import stream
from identiflow.engine.jit import Array
from identiflow.engine.solver import FAILURES, REMEDIES
from identiflow.errors import InputError
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.observations import Observations
from identiflow.problem.problem import Problem
from identiflow.problem.scatter import Scatter
from identiflow.study.noise import resolved_noise
from identiflow.study.problem import problem_of
from identiflow.study.scenario import Scenario
from identiflow.study.settings import DrawOn


def draw_series(
    problem: Problem,
    name: str,
    noise: NoiseFamily,
    point: Array,
    curve: Array,
    rng: np.random.Generator,
    draw_on: DrawOn,
    residuals: Array | float = 0.0,
) -> Array:
    """Draw the series `name` around its true curve at a point, as values that its likelihood can take.

    A noise that resamples takes `residuals`, the observed series less the model's fit to it.
    """
    summed = problem.observable(name).kind == "cumulative" and draw_on == "increments"
    summed &= not noise.needs_trials  # each survey is a sample of its own

    def increments(values: Array) -> Array:
        return np.diff(values, prepend=0.0) if summed else values

    series = next(series for series in problem.observations.series if series.observable == name)
    parameters = {**problem.objective.fixed, **dict(zip(problem.names, point, strict=True))}
    observed = replace(series, values=increments(curve + residuals))
    scatter = Scatter(noise, observed, noise.weight_for(curve) or 1.0, parameters)
    try:
        noise.check_drawable_at(scatter.datum(increments(curve)))
    except InputError as error:
        raise InputError(f"'{name}' cannot be drawn: {error.problem}", hint=error.hint) from None
    drawn = scatter.draw(increments(curve), rng)
    return problem.objective.noises[name].within_support(np.cumsum(drawn) if summed else drawn)


def with_simulated(scenario: Scenario, observations: Observations) -> Observations:
    """Give the observations with each simulated series drawn at the parameters' values."""
    simulations = {name: series.simulate for name, series in scenario.data.items() if series.simulate}
    if not simulations:
        return observations
    problem = problem_of(scenario, observations)
    (means,), (status,) = problem.solver.solve(problem.nominal)
    if status:
        raise InputError(
            f"no data can be simulated: at the parameters' values the solution {FAILURES[status]}",
            hint=f"Check each `value`. {REMEDIES[status]}",
        )
    values = observations.values
    for name, simulation in simulations.items():
        rows, fitted = observations.slices[name], problem.objective.noises[name]
        values[rows] = fitted.within_support(means[rows])
        if simulation.noise:
            noise = resolved_noise(scenario, name, simulation.noise)
            rng = stream(scenario.seed, "simulate", name)
            values[rows] = draw_series(
                problem, name, noise, problem.nominal, means[rows], rng, simulation.draw_on
            )
        if np.isnan(values[rows]).any():
            raise InputError(
                f"the simulated data are not all above 0, so {fitted.words} cannot be fitted to them",
                key=f"data.{name}",
                hint="Choose another noise, or times at which the model is above 0.",
            )
    return observations.with_values(values)
