"""From a scenario and its data to the problem that the numerical steps work on."""

from identiflow.model.conditions import Conditions
from identiflow.problem.objective import Objective
from identiflow.problem.observations import Observations
from identiflow.problem.problem import Problem
from identiflow.problem.site import Site
from identiflow.problem.space import ParameterSpace
from identiflow.study.noise import resolved_noise
from identiflow.study.scenario import Scenario


def problem_of(scenario: Scenario, observations: Observations) -> Problem:
    """Put a scenario's model, sites, parameters and noise together with its observations."""
    model, data = scenario.model, scenario.data
    quantities = {name: name for name in model.computed_quantities}
    sites = {"": Site("", Conditions(observations.start), {name: name for name in data}, quantities)}
    space = ParameterSpace({name: model.parameters[name] for name in scenario.estimate})
    noises = {name: resolved_noise(scenario, name, series.noise) for name, series in data.items()}
    exact = frozenset(name for name, series in data.items() if series.simulate and not series.simulate.noise)
    return Problem(model, sites, space, Objective(observations, noises, space.names, exact))
