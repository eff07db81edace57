"""Rt: the next-generation number at the state, rates and inputs of each time."""

from collections.abc import Mapping

import numpy as np
import sympy

from identiflow.analyses.predictions.futures import end_to_end
from identiflow.engine.jit import Array, Indices
from identiflow.engine.solver import Request, Solver
from identiflow.model.model import Observable
from identiflow.problem.problem import Problem
from identiflow.problem.site import Site
from identiflow.study.horizon import prediction_end
from identiflow.study.scenario import Scenario
from identiflow.symbolic.next_generation import NextGeneration

_FEWEST_TIMES = 40  # at a site; fewer observations get times between them
_MOST_TIMES = 400
_VALUES_AT_ONCE = 2_000_000  # of states, held in memory


class EffectiveNumber:
    """Computes Rt without any intervention, at every site, from its start to the end of its predictions.

    The model must list its infected states. `times` and `slices` are by site.
    """

    def __init__(self, scenario: Scenario, problem: Problem) -> None:
        self._problem = problem
        self.times = {name: _times(scenario, problem, site) for name, site in problem.sites.items()}
        self.slices = end_to_end(self.times)
        self._numbers = {
            name: NextGeneration(problem.model, site.conditions) for name, site in problem.sites.items()
        }
        states = [Observable("prevalence", sympy.Symbol(state)) for state in problem.model.states]
        requests = [
            (problem.sites[site].conditions, [Request(state, times, times) for state in states])
            for site, times in self.times.items()
        ]
        self._solver = Solver(problem.model, problem.names, requests)

    def at(self, points: Array, chosen: Mapping[str, Indices] | None = None) -> Array:
        """Give Rt by point and row, with the sites end to end; NaN where it is undefined.

        `chosen` may give, by site, the positions among its `times` of the only rows that are wanted.
        """
        points, batch = np.atleast_2d(points), max(_VALUES_AT_ONCE // self._solver.row_count, 1)
        return np.vstack([self._batch(points[i : i + batch], chosen) for i in range(0, len(points), batch)])

    def _batch(self, points: Array, chosen: Mapping[str, Indices] | None) -> Array:
        problem, parts = self._problem, []
        values = self._solver.solve(points)[0]
        for (name, site), block in zip(problem.sites.items(), self._solver.blocks, strict=True):
            times, rows = self.times[name], slice(None) if chosen is None else chosen[name]
            courses = values[:, block.rows].reshape(len(points), -1, len(times))[:, :, rows]
            states = dict(zip(problem.model.states, courses.swapaxes(0, 1), strict=True))
            own = zip(site.view(problem.model, problem.names)[1], points.T[:, :, np.newaxis], strict=True)
            parameters = {key: column for key, column in own if key in problem.model.parameters}
            numbers = self._numbers[name].numbers(parameters, states, times[rows])
            parts.append(np.where(np.isnan(courses[:, 0]), np.nan, numbers))
        return np.hstack(parts)


def _times(scenario: Scenario, problem: Problem, site: Site) -> Array:
    """The start and the times of the site's longest series, continued at its period up to the end."""
    start, end = site.conditions.start, prediction_end(scenario, problem.observations, site.name)
    own = [series for series in problem.observations.series if series.observable in site.series]
    if not own:
        return np.unique([start, end])
    series = max(own, key=lambda each: len(each.times))
    later = np.arange(series.times[-1], end - 1e-6 * series.period, series.period)
    times = np.unique(np.r_[start, series.times, later, end])
    if len(times) > _MOST_TIMES:
        return np.unique(np.append(times[:: -(-len(times) // _MOST_TIMES)], end))
    gaps = np.diff(times)
    pieces = np.ceil(gaps * _FEWEST_TIMES / max(end - start, 1e-300) - 1e-9).astype(int).clip(1)
    between = [
        np.linspace(a, a + gap, n, endpoint=False) for a, gap, n in zip(times, gaps, pieces, strict=False)
    ]
    return np.concatenate([*between, times[-1:]])
