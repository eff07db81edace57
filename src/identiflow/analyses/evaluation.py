"""One scenario at one point, without a run: for `identiflow evaluate` and the notebook functions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from identiflow.engine.failures import FAILURES, REMEDIES
from identiflow.engine.jit import Array
from identiflow.errors import InputError, suggest
from identiflow.problem.problem import Problem
from identiflow.study.load import Study
from identiflow.study.scenario import Scenario


def chosen_scenario(study: Study, name: str | None) -> Scenario:
    """The scenario of this name, which must have data. The name may be left out if there is only one."""
    if name is None and len(study.scenarios) == 1:
        name = next(iter(study.scenarios))
    if name is None or name not in study.scenarios:
        problem = "the study has several scenarios" if name is None else f"there is no scenario '{name}'"
        raise InputError(problem, file=study.path, key="scenario", hint=suggest(name or "", study.scenarios))
    if study.scenarios[name].steps == ("structural",):
        hint = "Add `fit` to `steps`."
        raise InputError("this scenario has only the structural step", file=study.path, hint=hint)
    return study.scenarios[name]


def point_at(problem: Problem, values: Mapping[str, float], how_to_give: str) -> Array:
    """The point with these values. Estimated parameters that they leave out take their `value`."""
    point = np.array(
        [values.get(name, own) for name, own in zip(problem.names, problem.nominal, strict=True)]
    )
    for name in np.array(problem.names)[np.isnan(point)]:
        raise InputError(f"'{name}' has no value", hint=how_to_give)
    return point


def beside_the_data(problem: Problem, point: Array) -> pd.DataFrame:
    """A row for each observation: `observable`, `time`, `observed` and `predicted`."""
    (predicted,), (status,) = problem.solver.solve(point)
    if status:
        raise InputError(f"at these parameters the solution {FAILURES[status]}", hint=REMEDIES[status])
    data = problem.observations
    return pd.DataFrame(
        {"observable": data.observables, "time": data.times, "observed": data.values, "predicted": predicted}
    )
