"""From a scenario and its data to the problem that the numerical steps work on."""

from dataclasses import replace

from identiflow.problem.objective import Objective
from identiflow.problem.observations import Observations
from identiflow.problem.priors import prior_terms
from identiflow.problem.problem import Problem
from identiflow.problem.site import Site
from identiflow.problem.space import ParameterSpace
from identiflow.study.noise import resolved_noise
from identiflow.study.scenario import Scenario
from identiflow.study.sites import site_conditions


def problem_of(scenario: Scenario, observations: Observations) -> Problem:
    """Put a scenario's model, sites, parameters and noise together with its observations."""
    model, data = scenario.model, scenario.data
    sites = {
        site: Site(
            site,
            conditions,
            series={name: each.observable for name, each in scenario.series.items() if each.site == site},
            quantities={name: each.quantity for name, each in scenario.computed.items() if each.site == site},
        )
        for site, conditions in site_conditions(scenario, observations).items()
    }
    space = ParameterSpace({name: scenario.parameters[name] for name in scenario.estimate})
    noises = {name: resolved_noise(scenario, name, series.noise) for name, series in data.items()}
    exact = frozenset(name for name, series in data.items() if series.simulate and not series.simulate.noise)
    problem = Problem(model, sites, space, Objective(observations, noises, space.names, exact))
    if scenario.analyses.fit.priors:
        return replace(problem, objective=replace(problem.objective, extra_terms=prior_terms(problem)))
    return problem
