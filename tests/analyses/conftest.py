from dataclasses import replace

import numpy as np
import pytest

from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario


@pytest.fixture(scope="session")
def simulated():
    """(scenario, problem) for an inline model whose observables are simulated at times 1 to `last`."""

    def build(model, noise, *, last=20, drawn=None, observed=None, **study):
        series = {"simulate": {"from": 1, "to": last, "noise": drawn}, "noise": noise}
        data = dict.fromkeys(observed or list(model["observables"])[:1], series)
        scenario = build_scenario("main", {"model": model, "data": data} | study)
        return scenario, problem_of(scenario, with_simulated(scenario, ingest(scenario, {})))

    return build


@pytest.fixture(scope="session")
def regression(simulated):
    """(scenario, problem) for y = formula(t), where each parameter is given as (low, value, high)."""

    def build(formula, noise, *, derived=None, values=None, options=None, **parameters):
        model = {
            "parameters": {k: {"range": [low, high], "value": v} for k, (low, v, high) in parameters.items()},
            "equations": {"unused": 0},
            "observables": {"y": {"prevalence": formula}},
            "derived": derived or {},
        }
        if values is None:
            return simulated(model, noise, **(options or {}))
        scenario, problem = simulated(model, {"sd": 1}, last=len(values), **(options or {}))
        spec = type(scenario.data["y"])(file="given", noise=noise)
        scenario = replace(scenario, data={"y": spec})
        return scenario, problem_of(scenario, problem.observations.with_values(np.array(values, dtype=float)))

    return build


@pytest.fixture(scope="session")
def sir():
    def build(incidence="beta * S * I / N", transmission="beta", **parameters):
        infection = f"{transmission} * S * I / N"
        return {
            "parameters": {
                "beta": {"range": [0.05, 3], "value": 0.5},
                "gamma": {"range": [0.02, 2], "value": 0.25},
                "N": 100_000,
            }
            | parameters,
            "equations": {"S": f"-{infection}", "I": f"{infection} - gamma * I"},
            "initial": {"S": "N - 10", "I": 10},
            "observables": {"cases": {"incidence": incidence}, "ill": {"prevalence": "I"}},
            "infected": ["I"],
            "new_infections": {"I": infection},
            "disease_free": {"S": "N"},
        }

    return build
