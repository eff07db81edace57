"""Filling the cache of compiled code before jobs run side by side, and would each compile it."""

import numpy as np

from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario

_DECAY = {
    "parameters": {"rate": {"range": [0.1, 10]}},
    "equations": {"x": "-rate * x"},
    "initial": {"x": 1},
    "observables": {"y": {"prevalence": "x"}},
}


def compile_engine() -> None:
    """Solve and fit a tiny problem, which will do since what Numba compiles is the same for every model."""
    times, point = np.array([1.0, 2.0]), np.ones(1)
    series = ObservedSeries("y", times, times - 1, np.array([0.5, 0.2]), period=1.0)
    scenario = build_scenario("warm_up", {"model": _DECAY, "data": {"y": {"file": "unread"}}})
    problem = problem_of(scenario, Observations(0.0, (series,)))
    problem.objective(point, problem.predict(point))
    problem.solver.sensitivities(point, point)
    problem.fitter.fit(problem.likelihood, point)
