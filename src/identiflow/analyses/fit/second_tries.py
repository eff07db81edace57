"""Second tries for a start that has plainly lost its way, at all its sites or at some of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.model.names import stem
from identiflow.problem.objective import Objective
from identiflow.problem.problem import Problem

_WORTHWHILE = 0.01  # a gain in −2 log L
_MOST_ROUNDS = 3


class SecondTries:
    """Fits from a start by the function `fit`, and tries again from elsewhere if there is reason to."""

    def __init__(self, problem: Problem, fit: Callable[[Array], LocalFit]) -> None:
        self._problem, self._fit = problem, fit
        series, blocks = problem.observations.series, problem.solver.blocks
        self._flat = np.concatenate([np.full(len(each.times), each.values.mean()) for each in series])
        users = np.bincount(np.concatenate([block.columns for block in blocks]), minlength=len(problem.names))
        self._own = [block.columns[users[block.columns] == 1] for block in blocks] if len(blocks) > 1 else []
        self._parts = [self._objective_at(site) for site in problem.sites] if self._own else []

    def __call__(self, start: Array) -> LocalFit:
        """Give the best fit that was reached, with the iterations of the tries that led to it."""
        scale, best = self._problem.scale, self._fit(start)
        if best.status != "converged":
            return best
        # Where an outbreak never takes off, or is over before the data begin, the objective has no slope.
        if best.objective > self._problem.objective(best.estimates, self._flat):
            best = _better(best, self._fit(scale.from_unit(1 - scale.to_unit(start))))
        for _ in range(_MOST_ROUNDS if any(map(len, self._own)) else 0):
            before, best = best, self._with_sites_mended(best)
            if best is before:
                break
        return best

    def _with_sites_mended(self, best: LocalFit) -> LocalFit:
        """Among many sites, a few nearly always end in a poor optimum of their own. So all are fitted again
        from the values that are usual among them, and each keeps the better of its two fits."""
        stems, usual = np.array([stem(name) for name in self._problem.names]), best.estimates.copy()
        own = np.concatenate(self._own)
        for family in (own[stems[own] == name] for name in set(stems[own])):
            usual[family] = np.median(best.estimates[family])
        other, mixed = self._fit(usual), best.estimates.copy()
        for part, block, columns in zip(self._parts, self._problem.solver.blocks, self._own, strict=True):
            first, second = (part(fit.estimates, fit.predicted[block.rows]) for fit in (best, other))
            if second < first - _WORTHWHILE:
                mixed[columns] = other.estimates[columns]
        if not np.array_equal(mixed, best.estimates):
            other = _better(other, self._fit(mixed))
        return _better(best, other)

    def _objective_at(self, site: str) -> Objective:
        problem = self._problem
        series = tuple(problem.series_at(problem.sites[site]))
        observations = replace(problem.observations, series=series)
        return replace(problem.objective, observations=observations, extra_terms=())


def _better(first: LocalFit, second: LocalFit) -> LocalFit:
    if second.gain_on(first) > _WORTHWHILE:
        return replace(second, iterations=first.iterations + second.iterations)
    return first
