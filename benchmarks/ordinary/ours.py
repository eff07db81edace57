"""The same model as identiflow's users write it."""

from typing import Any

import numpy as np

from benchmarks.ordinary.seir import DAYS, POPULATION, Seir
from identiflow.engine.solver import Request, Solver
from identiflow.model.build import build_model
from identiflow.model.conditions import Conditions


def document(model: Seir) -> dict[str, Any]:
    """The model file."""
    parameters: dict[str, Any] = {
        "beta": {"by": "age", "value": [0.5] * model.ages, "range": [0.05, 3]},
        "kappa": {"value": 0.25, "range": [0.05, 2]},
        "gamma": {"value": 0.2, "range": [0.05, 2]},
        "I0": {"value": 10, "range": [0.1, 1000]},
        "rho": {"value": 0.4, "range": [0.01, 1]} if model.ages > 1 else 1,
        "N": POPULATION / model.ages,
        "contacts": {"by": ["age", "age"], "value": model.contacts.tolist()},
    }
    return {
        "strata": {"age": [f"a{age}" for age in range(model.ages)]},
        "parameters": parameters,
        "flows": {
            "infection": {"from": "S", "to": "E", "rate": "beta * S * (contacts @ (I / N))"},
            "onset": {"from": "E", "to": "I", "rate": "kappa * E"},
            "recovery": {"from": "I", "to": "R", "rate": "gamma * I"},
        },
        "initial": {"S": "N - I0", "I": "I0"},
        "observables": {"cases": {"incidence": "rho * onset"}},
    }


def solver(model: Seir) -> Solver:
    """Gives the daily cases."""
    flat, days = build_model(document(model)), np.arange(1.0, DAYS + 1)
    names = [name for name, parameter in flat.parameters.items() if parameter.range]
    requests = [Request(observable, days, days - 1) for observable in flat.observables.values()]
    return Solver(flat, names, [(Conditions(), requests)])
