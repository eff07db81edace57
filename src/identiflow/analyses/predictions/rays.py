"""Fits at the edge of the confidence region, found along straight lines from the best fit.

Where −2 log L is quadratic and an outcome linear, the outcome is extreme on the line H⁻¹g, for the Fisher
matrix H and its gradient g. Elsewhere the line still ends at a fit that the data allow, only at a less
extreme one. It costs a few solves, against many fits for a profile.
"""

from collections.abc import Callable

import numpy as np

from identiflow.analyses.fisher.information import information_root
from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_DIFFERENCE = 1e-3  # on the search scale
_TRIES = 7
_CLOSE = 0.99  # of the rise to the threshold


def edge_fits(
    problem: Problem, outcomes: Callable[[Array], Array], best: Array, optimum: float, threshold: float
) -> Array:
    """Find fits within the threshold that raise and lower each outcome. A row is an objective and a point.

    `outcomes` gives its values by point (rows) and outcome (columns).
    """
    scale, centre = problem.scale, problem.scale.to_search(best)
    steps = _DIFFERENCE * np.eye(len(best))
    above, below = np.split(outcomes(scale.to_natural(np.vstack([centre + steps, centre - steps]))), 2)
    # Each range counts as a weak prior, which keeps a direction without information finite.
    root = np.vstack([information_root(problem, best), np.diag(1 / scale.widths)])
    if not np.isfinite(root).all():
        return np.empty((0, 1 + len(best)))
    triangle = np.linalg.qr(root).R
    whitened = np.linalg.solve(triangle.T, np.nan_to_num(above - below))
    lengths = np.linalg.norm(whitened, axis=0)
    directions = np.linalg.solve(triangle, whitened[:, lengths > 0] / lengths[lengths > 0]).T
    return _follow(problem, centre, np.vstack([directions, -directions]), optimum, threshold - optimum)


def _follow(problem: Problem, centre: Array, directions: Array, optimum: float, rise: float) -> Array:
    """The root of the rise in −2 log L is nearly proportional to the distance, which guides the search."""
    found = np.full((len(directions), 1 + len(centre)), np.nan)
    inside, outside = np.zeros(len(directions)), np.full(len(directions), np.inf)
    distance, pending = np.full(len(directions), np.sqrt(0.999 * rise)), np.arange(len(directions))
    for _ in range(_TRIES):
        if not len(pending):
            break
        tried = distance[pending]
        points = problem.scale.to_natural(centre + tried[:, np.newaxis] * directions[pending])
        predicted = problem.solver.solve(points)[0]
        values = np.array([problem.objective(*each) for each in zip(points, predicted, strict=True)])
        share = np.where(np.isfinite(values), (values - optimum) / rise, np.inf)
        allowed = share <= 1
        found[pending[allowed]] = np.column_stack([values, points])[allowed]
        inside[pending[allowed]], outside[pending[~allowed]] = tried[allowed], tried[~allowed]
        guess = tried * np.sqrt(0.997 / share.clip(0.1, 100))
        low, high = inside[pending], outside[pending]
        distance[pending] = np.where((low < guess) & (guess < high), guess, (low + high) / 2)
        pending = pending[~allowed | (share < _CLOSE)]
    return found[np.isfinite(found[:, 0])]
