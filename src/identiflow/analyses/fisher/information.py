"""The Fisher information matrix at a point: its rank, spectrum, weak directions and standard errors.

It is taken on the search scale, where a unit is a factor of e, and it ignores the ranges.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from identiflow.engine.jit import Array
from identiflow.engine.scale import SearchScale
from identiflow.problem.problem import Problem
from identiflow.problem.scatter import PARAMETER, PREDICTED, PREDICTED_BEFORE, Scatter, rows_before

RANK_TOLERANCE = 1e-8  # of the largest singular value: the accuracy of the sensitivities
_LEAK = 1e-4  # the share of a gradient that may lie in the null space through rounding alone


@dataclass(frozen=True)
class FisherResult:
    """The contents of the step's summary and of its three tables."""

    summary: dict[str, Any]
    errors: pd.DataFrame
    spectrum: pd.DataFrame
    correlations: pd.DataFrame


def information_root(problem: Problem, point: Array) -> Array:
    """Give a matrix with a column for each parameter, such that rootᵀ·root is the Fisher matrix.

    It allows for the unknown noise levels: what a change of those could mimic is no information.
    """
    return without_levels(joint_root(problem, point), len(point))


def joint_root(problem: Problem, point: Array) -> Array:
    """Give the root of the Fisher matrix of the parameters and, in further columns, the unknown levels."""
    predicted, slopes = problem.solver.sensitivities(point, problem.scale.stretch(point))
    scatter = problem.scatter(point)
    return np.vstack(
        [
            series_root(problem, point, scatter[name], predicted[rows], slopes[rows])
            for name, rows in problem.observations.slices.items()
        ]
    )


def series_root(problem: Problem, point: Array, scatter: Scatter, mean: Array, slopes: Array) -> Array:
    """Give the rows of `joint_root` for observations with this scatter, these means and sensitivities."""
    parts, unknown, count = scatter.information(mean), problem.objective.unknown, len(point)
    root = np.zeros((*parts[PREDICTED].shape, count + len(unknown)))
    root[..., :count] = parts[PREDICTED][..., np.newaxis] * slopes
    if PREDICTED_BEFORE in parts:
        root[..., :count] += parts[PREDICTED_BEFORE][..., np.newaxis] * slopes[rows_before(len(mean))]
    for column, (name, stretch) in enumerate(zip(problem.names, problem.scale.stretch(point), strict=True)):
        if PARAMETER + name in parts:
            root[..., column] += stretch * parts[PARAMETER + name]
    for column, level in enumerate(unknown, start=count):
        if scatter.series.observable in level.series:
            root[..., column] = parts[level.key]
    root = root.reshape(-1, root.shape[-1])
    return root[root.any(axis=1)]


def without_levels(root: Array, parameters: int) -> Array:
    """Keep the first columns of a root, less their projection on the others: the Schur complement's root."""
    own, levels = root[:, :parameters], root[:, parameters:]
    levels = levels[:, levels.any(axis=0)]
    if not levels.size or not np.isfinite(root).all():
        return own
    levels = levels / np.linalg.norm(levels, axis=0)
    return own - levels @ np.linalg.lstsq(levels, own)[0]


def standard_errors(root: Array, gradients: Array) -> Array:
    """Give the standard errors of quantities with these gradients (rows); infinite if the data miss one."""
    singular, directions, rank = _decompose(root)
    components = gradients @ directions.T
    unseen = np.linalg.norm(components[:, rank:], axis=1) > _LEAK * np.linalg.norm(gradients, axis=1)
    return np.where(unseen, np.inf, np.linalg.norm(components[:, :rank] / singular[:rank], axis=1))


def errors_within_ranges(root: Array, gradients: Array, scale: SearchScale) -> Array:
    """Give standard errors when each range counts as a prior with the variance of a uniform distribution."""
    prior = np.diag(np.sqrt(12) / scale.widths)
    triangle = np.linalg.qr(np.vstack([root, prior])).R
    return np.linalg.norm(np.linalg.solve(triangle.T, gradients.T), axis=0)


def analyse_fisher(problem: Problem, point: Array) -> FisherResult:
    """Analyse the Fisher matrix at a point: standard errors, eigenvalues, directions and correlations."""
    root, names = information_root(problem, point), list(problem.names)
    singular, directions, rank = _decompose(root)
    estimates = problem.quantities(point).iloc[0].to_numpy()
    errors = np.where(np.isnan(estimates), np.nan, standard_errors(root, problem.gradients(point).to_numpy()))
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = errors / np.abs(estimates)

    # A null direction counts as barely seen, so that it shows as a correlation of ±1.
    spread = directions / np.maximum(singular, max(RANK_TOLERANCE * singular[0], 1e-100))[:, np.newaxis]
    spread /= np.linalg.norm(spread, axis=0)
    spectrum = pd.DataFrame(
        {
            "direction": np.arange(1, len(names) + 1),
            "eigenvalue": singular**2,
            "seen": np.arange(len(names)) < rank,
            "weak": singular < 1,  # a standard error of more than a factor of e
            "combination": [_combination(names, direction) for direction in directions],
            **{f"loading.{name}": directions[:, j] for j, name in enumerate(names)},
        }
    )
    return FisherResult(
        summary={"rank": rank, "n_parameters": len(names), "weak_directions": int(spectrum["weak"].sum())},
        errors=pd.DataFrame(
            {
                "quantity": problem.quantity_names,
                "estimate": estimates,
                "standard_error": errors,
                "relative_error": relative,
            }
        ),
        spectrum=spectrum,
        correlations=correlation_rows(pd.DataFrame(spread.T @ spread, index=names, columns=names)),
    )


def correlation_rows(matrix: pd.DataFrame) -> pd.DataFrame:
    """Turn a labelled matrix of correlations into a table with a row for each pair."""
    pairs = pd.MultiIndex.from_product([matrix.index, matrix.columns], names=["first", "second"])
    return pairs.to_frame(index=False).assign(correlation=matrix.to_numpy().ravel())


def _decompose(root: Array) -> tuple[Array, Array, int]:
    """Singular values, directions (rows) and rank. Forming the Fisher matrix would halve the digits."""
    rows, columns = root.shape
    padded = np.vstack([root, np.zeros((max(columns - rows, 0), columns))])
    _, singular, directions = np.linalg.svd(padded, full_matrices=False)
    largest = directions[np.arange(columns), np.abs(directions).argmax(axis=1)]
    return (
        singular,
        directions * np.sign(largest)[:, np.newaxis],
        int(np.sum(singular > RANK_TOLERANCE * singular[0])),
    )


def _combination(names: list[str], direction: Array) -> str:
    """The direction's main parts, as a product of powers."""
    powers = direction / np.abs(direction).max()
    main = [j for j in np.argsort(-np.abs(powers), kind="stable") if abs(powers[j]) >= 0.2]
    return " * ".join(names[j] if round(powers[j], 2) == 1 else f"{names[j]}^{powers[j]:.2g}" for j in main)
