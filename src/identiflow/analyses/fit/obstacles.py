"""Whether a fit came to rest because of the data, or because the model could not be solved any further."""

from typing import Any

import numpy as np
import pandas as pd

from identiflow.engine.failures import CHATTERED, FAILURES, REMEDIES, SOLVED
from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_BESIDE = 1e-3  # of each range, on the search scale
_RTOL = 1e-5


def failure_beside(problem: Problem, point: Array) -> int:
    """Return the status of a solve that fails a small step from this point along some parameter, or 0.

    The optimiser treats a failed solve as a bad fit, so next to one it stops whatever the data say.
    """
    steps = _BESIDE * np.eye(len(point))
    neighbours = problem.scale.from_unit(problem.scale.to_unit(point) + np.vstack([steps, -steps]))
    return int(problem.solver.solve(neighbours, _RTOL)[1].max())


def describe_failures(problem: Problem, starts: pd.DataFrame) -> dict[str, Any]:
    """Return the keys `failures` and `obstacle` of fit.json, for a table of starts with the best first.

    `failures` lists why starts failed, the commonest first. `obstacle` is a failure that may hide the best
    fit, if there is one: it lies beside the best fit found, or the solver stuck at a threshold, as it may
    for perfectly plausible values. Each has the solver's `message` and its `remedy`.
    """
    points = problem.points_in(starts)
    failed = points[starts["status"] == "failed"]
    statuses = pd.Series(problem.solver.solve(failed)[1] if len(failed) else [], dtype=int)
    obstacle = CHATTERED if (statuses == CHATTERED).any() else failure_beside(problem, points[0])
    return {
        "failures": [_in_words(status) for status in statuses[statuses != SOLVED].value_counts().index],
        "obstacle": _in_words(obstacle) if obstacle else None,
    }


def _in_words(status: int) -> dict[str, str]:
    return {"message": FAILURES[status], "remedy": REMEDIES[status]}
