"""The problems that are timed, read from study files and exported for the other tools."""

import numpy as np
import sympy
from scipy.stats import qmc

from benchmarks.case import Case
from benchmarks.peer_environment import ROOT
from identiflow.analyses.fit.multistart import sample_starts
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.problem.problem import Problem
from identiflow.study.ingest import ingest
from identiflow.study.load import load_study
from identiflow.study.problem import problem_of
from identiflow.study.scenario import Scenario

STARTS, BATCH = 100, 256

SCENARIOS = {
    "bello_adult": ("config/studies/bello_simulated.yaml", "adult"),
    "bello_aquatic": ("config/studies/bello_simulated.yaml", "aquatic"),
    "bello_full": ("config/studies/bello_simulated.yaml", "full"),
    "kaohsiung": ("config/studies/kaohsiung.yaml", "plausible"),
    "seir": ("benchmarks/studies/seir.yaml", "main"),
    "nathe": ("benchmarks/studies/nathe.yaml", "main"),
}


def load_problem(name: str) -> Problem:
    """One of the SCENARIOS, with its data."""
    study, scenario = SCENARIOS[name]
    return simulated_problem(load_study(ROOT / study, "standard").scenarios[scenario])


def simulated_problem(scenario: Scenario) -> Problem:
    """A scenario's problem, after reading or simulating its data."""
    return problem_of(scenario, with_simulated(scenario, ingest(scenario, {})))


def export(name: str, problem: Problem) -> Case:
    """A problem with one integrated series, as a case for the other tools."""
    model, scale, (series,) = problem.model, problem.scale, problem.observations.series
    observable = model.observables[series.observable]
    swaps = {sympy.Symbol(key): sympy.sympify(each.value) for key, each in model.parameters.items()}
    swaps |= {
        sympy.Symbol(key): sympy.Symbol(f"p{j}") - (float(scale.offset[j]) or 0)
        for j, key in enumerate(problem.names)
    }
    swaps |= {sympy.Symbol(state): sympy.Symbol(f"x{i}") for i, state in enumerate(model.states)}
    unit = qmc.Sobol(len(problem.names), rng=1).random(BATCH)
    return Case(
        name=name,
        rates=[str(rate.xreplace(swaps)) for rate in [*model.equations.values(), observable.expression]],
        initial=[str(value.xreplace(swaps)) for value in [*model.initial.values(), observable.initial]],
        times=[problem.observations.start, *series.times.tolist()],
        incidence=observable.kind == "incidence",
        observed=series.values.tolist(),
        poisson=problem.objective.noises[series.observable].kind == "poisson",
        lower=scale.to_search(scale.lower).tolist(),
        upper=scale.to_search(scale.upper).tolist(),
        nominal=scale.to_search(problem.nominal).tolist(),
        starts=scale.to_search(sample_starts(problem, STARTS, np.random.default_rng(1))).tolist(),
        batch=scale.to_search(qmc.scale(unit, scale.lower, scale.upper)).tolist(),
    )
