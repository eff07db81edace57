"""Whether a fit came to rest because of the data, or because the model could not be solved any further."""

import numpy as np

from identiflow.engine.jit import Array
from identiflow.engine.solver import FAILURES
from identiflow.problem.problem import Problem

_BESIDE = 1e-3  # of each range, on the search scale


def failure_beside(problem: Problem, point: Array, rtol: float = 1e-5) -> str:
    """Return the solver's message if it fails a small step from this point along any parameter, or else "".

    The optimiser treats a failed solve as a bad fit, so next to one it stops whatever the data say.
    """
    steps = _BESIDE * np.eye(len(point))
    neighbours = problem.scale.from_unit(problem.scale.to_unit(point) + np.vstack([steps, -steps]))
    status = problem.solver.solve(neighbours, rtol)[1]
    return FAILURES[status.max()]
