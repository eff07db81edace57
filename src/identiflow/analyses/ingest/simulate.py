"""Data drawn from the model."""

import numpy as np

from identiflow.analyses.streams import stream
from identiflow.engine.jit import Array
from identiflow.engine.solver import FAILURES
from identiflow.errors import InputError
from identiflow.problem.noise.numerics import draw, weight_of
from identiflow.problem.noise.spec import Noise
from identiflow.problem.observations import Observations
from identiflow.problem.problem import Problem
from identiflow.study.scenario import Scenario


def draw_series(
    noise: Noise,
    mean: Array,
    rng: np.random.Generator,
    *,
    summed: bool,
    fitted: tuple[Array, Array] | None = None,
) -> Array:
    """One noisy series. If `summed`, the noise falls on its increments.

    Resampling residuals needs `fitted`: the observed series and the model's fit to it.
    """

    def increments(values: Array) -> Array:
        return np.diff(values, prepend=0.0) if summed else values

    if noise.kind == "residuals":
        assert fitted is not None
        residuals = increments(fitted[0]) - increments(fitted[1])
        drawn = increments(mean) + rng.choice(residuals - residuals.mean(), size=len(mean))
    else:
        drawn = draw(noise, increments(mean), rng, weight_of(noise, mean))
    return np.cumsum(drawn) if summed else drawn


def with_simulated(scenario: Scenario, observations: Observations) -> Observations:
    """The observations, with each simulated series drawn at the parameters' values."""
    simulations = {name: series.simulate for name, series in scenario.data.items() if series.simulate}
    if not simulations:
        return observations
    problem = Problem.of(scenario, observations)
    (means,), (status,) = problem.solver.solve(problem.nominal)
    if status:
        raise InputError(
            f"no data can be simulated: at the parameters' values the solution {FAILURES[status]}",
            hint="Check each `value`, and the equations for a division by zero.",
        )
    values = observations.values
    for name, simulation in simulations.items():
        rows = observations.slices[name]
        values[rows] = means[rows]
        if simulation.noise:
            summed = (
                scenario.model.observables[name].kind == "cumulative" and simulation.draw_on == "increments"
            )
            rng = stream(scenario.seed, "simulate", name)
            values[rows] = draw_series(simulation.noise, means[rows], rng, summed=summed)
        values[rows] = within_support(scenario.data[name].noise, values[rows])
        if np.isnan(values[rows]).any():
            raise InputError(
                "the simulated data are not all above 0, so lognormal noise cannot be fitted to them",
                key=f"data.{name}",
                hint="Choose another noise, or times at which the model is above 0.",
            )
    return observations.with_values(values)


def within_support(likelihood: Noise, values: Array) -> Array:
    """Drawn values as a likelihood can take them: no count is below 0; NaN marks a hopeless one."""
    if likelihood.kind in ("poisson", "negative_binomial"):
        return np.maximum(values, 0.0)
    return np.where(values > 0, values, np.nan) if likelihood.kind == "lognormal" else values
