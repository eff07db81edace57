"""The likelihood ratio of each quantity at its true value, on simulated data.

An interval holds the truth exactly when that ratio is within its threshold, so no profile need be traced.
Only large ratios matter. Any point at which the quantity has its true value bounds the ratio from above, and
a good one costs a single solve. So a fit is needed only where that bound is large, for about one in ten.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from identiflow.analyses.fisher.information import information_root
from identiflow.analyses.fit.multistart import table_of_fits
from identiflow.analyses.monte_carlo.replicates import Experiment
from identiflow.analyses.profile.axis import Axis, axis_of, sufficient_rtol
from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_TOLERANCE = 5e-3  # of −2 log L, for ratios that are known only to their Monte Carlo error
_CORRECTIONS = 3  # Newton steps, which take a nonlinear quantity to its true value
_NEAR = 0.01  # standard errors, within which it has arrived


@dataclass(frozen=True)
class _Valley:
    """The quadratic approximation of the likelihood around an optimum, which all replicates share."""

    problem: Problem
    centre: Array
    targets: pd.Series  # the true value of each quantity

    @cached_property
    def _slopes(self) -> tuple[Array, Array]:
        """For each quantity, the cheapest move on the search scale that adds 1 to it, and its variance."""
        problem = self.problem
        root = np.nan_to_num(information_root(problem, self.centre))
        gradients = np.nan_to_num(problem.gradients(self.centre).loc[self.targets.index].to_numpy())
        precision = root.T @ root + np.diag(12 / problem.scale.widths**2)  # each range is a weak prior
        moves = np.linalg.lstsq(precision, gradients.T, rcond=0)[0].T
        variances = np.maximum(np.sum(moves * gradients, axis=1), 1e-300)
        return moves / variances[:, np.newaxis], variances

    @property
    def errors(self) -> Array:
        """The standard error of each quantity."""
        return np.sqrt(self._slopes[1])

    def projections(self, estimates: Array) -> Array:
        """Move each estimate to where a quantity has its true value, at the least cost in likelihood.

        The result is indexed by estimate, quantity and parameter, and is NaN where the value was not reached.
        """
        along = zip(self.targets.index, self._slopes[0], self.errors, strict=True)
        return np.stack([self._projected(estimates, *each) for each in along], axis=1)

    def _projected(self, points: Array, name: str, move: Array, error: float) -> Array:
        problem, scale, target = self.problem, self.problem.scale, self.targets[name]
        if name in problem.names:
            j = problem.names.index(name)
            miss = (scale.to_search(points)[:, j] - math.log(target + scale.offset[j])) / (move[j] or 1.0)
            points = scale.to_natural(scale.to_search(points) - np.outer(miss, move))
            points[:, j] = target
            return points

        def misses(points: Array) -> Array:
            return np.nan_to_num(problem.computed[name].evaluate(points, 0 * points)[0] - target, nan=error)

        for _ in range(_CORRECTIONS):
            points = scale.to_natural(scale.to_search(points) - np.outer(misses(points), move))
        return np.where(np.abs(misses(points))[:, np.newaxis] <= _NEAR * error, points, np.nan)


def ratios_at_truth(
    experiment: Experiment,
    count: int,
    names: Sequence[str],
    exact_above: float,
    refits: pd.DataFrame | None = None,
    rival: Array | None = None,
) -> pd.DataFrame:
    """Tabulate the rise of −2 log L from each replicate's best fit to the truth of each quantity.

    There is a row for each of the first `count` replicates. A value under `exact_above` is an upper bound,
    and NaN marks a failed fit. `refits` is the experiment's replicates.csv, if Monte Carlo has made it.
    `rival` is another optimum, which may fit a replicate better.
    """
    problem, truth, (noises,) = experiment.problem, experiment.truth, experiment.noises
    valley = _Valley(problem, truth, problem.quantities(truth).iloc[0][list(names)])
    rtol = sufficient_rtol(problem, truth)
    axes = [axis_of(problem, name, np.array([valley.targets[name]]), rtol) for name in names]
    search = _Search(truth, experiment.curve, axes, valley.errors, rtol, exact_above)
    refits = _refits(experiment, count, rtol) if refits is None else refits[:count]
    solved = refits[refits["status"] == "converged"]
    guesses = valley.projections(problem.points_in(solved)) if len(solved) else np.empty(0)
    ratios = np.full((count, len(names)), np.nan)
    for number, lowest, points in zip(solved["replicate"], solved["objective"], guesses, strict=True):
        if replicate := experiment.refit_problem(number, noises):
            ratios[number] = search.ratios(replicate, lowest, points, rival)
    return pd.DataFrame(ratios, columns=list(names))


@dataclass(frozen=True)
class _Search:
    """What it takes to find one replicate's ratios."""

    truth: Array
    curve: Array  # at the truth
    axes: Sequence[Axis]
    errors: Array
    rtol: float
    exact_above: float

    def ratios(self, replicate: Problem, lowest: float, guesses: Array, rival: Array | None) -> Array:
        """`lowest` is the optimum near the truth, and `guesses` has a point for each quantity."""
        at_truth = replicate.objective(self.truth, self.curve)
        other_starts = []
        if rival is not None:
            fit = replicate.fitter.fit(replicate.likelihood, rival, far=False, rtol=self.rtol, tolerance=0.01)
            if fit.objective < lowest + self.exact_above:
                lowest, other_starts = min(lowest, fit.objective), [fit.estimates]
        held = np.full(len(self.axes), at_truth)
        if at_truth - lowest > self.exact_above:
            guesses = np.where(np.isnan(guesses), self.truth, guesses)
            curves = replicate.solver.solve(guesses, self.rtol)[0]
            for j, (guess, curve) in enumerate(zip(guesses, curves, strict=True)):
                held[j] = np.fmin(at_truth, replicate.objective(guess, curve))
                if held[j] - lowest > self.exact_above:
                    start = guess if held[j] < at_truth else self.truth
                    fitted = self._held(replicate, j, [start, *other_starts], lowest + self.exact_above)
                    held[j] = np.minimum(held[j], fitted)
        return np.maximum(held - lowest, 0.0)

    def _held(self, replicate: Problem, j: int, starts: Sequence[Array], enough: float) -> float:
        """The lowest −2 log L with quantity j at its truth, or one that is low `enough`; NaN on failure."""
        axis = self.axes[j].within(replicate)
        x, error = axis.position(self.truth), axis.length(self.truth, self.errors[j])
        held = math.nan
        for start in starts:
            point = axis.fit_at(x, start, 0.05 * error, tolerance=_TOLERANCE)
            if point.fit.status == "converged" and abs(point.x - x) <= 5 * _NEAR * error:
                held = np.fmin(held, point.objective)
            if held <= enough:
                break
        return held


def _refits(experiment: Experiment, count: int, rtol: float) -> pd.DataFrame:
    """Fit each replicate from the truth, as Monte Carlo would, but only as closely as a ratio needs."""
    fits = {}
    for number in range(count):
        if replicate := experiment.refit_problem(number, experiment.noises[0]):
            fits[number] = replicate.fitter.fit(
                replicate.likelihood, experiment.truth, far=False, rtol=rtol, tolerance=_TOLERANCE
            )
    return table_of_fits(experiment.problem, fits.values()).assign(replicate=list(fits))
