"""The Fisher information matrix at a point: its rank, spectrum, weak directions and standard errors.

It is taken on the search scale, where a unit is a factor of e, and it ignores the ranges.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from identiflow.engine.jit import Array
from identiflow.engine.scale import SearchScale
from identiflow.problem.noise.numerics import information, weight_of
from identiflow.problem.problem import Problem

RANK_TOLERANCE = 1e-8  # of the largest singular value: the accuracy of the sensitivities
_LEAK = 1e-4  # the share of a gradient that may lie in the null space through rounding alone


@dataclass(frozen=True)
class FisherResult:
    summary: dict[str, Any]
    errors: pd.DataFrame
    spectrum: pd.DataFrame
    correlations: pd.DataFrame


def information_root(problem: Problem, point: Array) -> Array:
    """The sensitivities, a row for each observation, weighted so that rootᵀ·root is the Fisher matrix."""
    predicted, slopes = problem.solver.sensitivities(point, problem.scale.stretch(point))
    noises, observed = problem.fitted_noises(predicted), problem.observations.values
    weights = [
        information(noises[name], predicted[rows], weight_of(noises[name], observed[rows]))
        for name, rows in problem.observations.slices.items()
    ]
    return np.sqrt(np.concatenate(weights))[:, np.newaxis] * slopes


def standard_errors(root: Array, gradients: Array) -> Array:
    """Of quantities with these gradients (rows); infinite for one that moves in a direction the data miss."""
    singular, directions, rank = _decompose(root)
    components = gradients @ directions.T
    unseen = np.linalg.norm(components[:, rank:], axis=1) > _LEAK * np.linalg.norm(gradients, axis=1)
    return np.where(unseen, np.inf, np.linalg.norm(components[:, :rank] / singular[:rank], axis=1))


def errors_within_ranges(root: Array, gradients: Array, scale: SearchScale) -> Array:
    """Standard errors when each range counts as a prior with the variance of a uniform distribution."""
    prior = np.diag(np.sqrt(12) / scale.widths)
    triangle = np.linalg.qr(np.vstack([root, prior])).R
    return np.linalg.norm(np.linalg.solve(triangle.T, gradients.T), axis=0)


def analyse_fisher(problem: Problem, point: Array) -> FisherResult:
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
