"""The compiled optimiser, as Python calls it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from identiflow.engine import LANES
from identiflow.engine.box_qp import BoxQP
from identiflow.engine.jit import Array, lanes
from identiflow.engine.likelihood import CONSTANT, Likelihood, add_up, estimate_levels
from identiflow.engine.optimiser import FAILED, Fit, Penalty, Search, minimise
from identiflow.engine.scale import SearchScale
from identiflow.engine.secant import Secant
from identiflow.engine.solver import RTOL, Solver

Status = Literal["converged", "iteration_limit", "failed"]

_STATUSES: tuple[Status, ...] = ("converged", "iteration_limit", "failed")
NO_PENALTY = Penalty(0, 0.0, 0.0)
# A likelihood with kinks is fitted with them rounded off to each of these widths in turn.
_ROUNDINGS = (1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)


@dataclass(frozen=True)
class LocalFit:
    """Where one run of the optimiser ended."""

    estimates: Array
    objective: float  # −2 log L; NaN if it failed
    predicted: Array
    status: Status
    iterations: int


def profiled_objective(data: Likelihood) -> float:
    """Give −2 log L with its constants at the cells, after setting each unknown level to its best value."""
    estimate_levels(data)
    return sum(add_up(data, kernel, 0, len(data.sizes)) for kernel in range(CONSTANT + 1))


class Fitter:
    """Runs local fits of one model within one box, to any data, and reuses its memory between them."""

    def __init__(self, solver: Solver, scale: SearchScale) -> None:
        self._solver, self._scale = solver, scale
        n, rows = len(scale.lower), len(solver.tangent.work.slopes)
        depends = np.vstack([np.ones((rows, n)), np.eye(n), np.ones(n)]).astype(bool)  # by cell and parameter
        vectors = (
            "lower",
            "upper",
            "u",
            "theta",
            "stretch",
            "velocity",
            "acceleration",
            "saved_gradient",
            "straight_trial",
        )
        self._search = Search(
            offset=scale.offset,
            exact_sensitivities=not solver.system.has_hidden_jumps,
            trials=lanes(n),
            scores=np.zeros(LANES),
            centre=np.zeros(len(depends)),
            starts=np.concatenate([[0], np.cumsum(depends.sum(axis=1))]),
            columns=np.nonzero(depends)[1].copy(),
            jacobian=np.zeros(depends.sum()),
            force=np.zeros(len(depends)),
            bend=np.zeros(len(depends)),
            quantity=lanes(2),
            directions=lanes(n),
            secant=Secant.of_size(n),
            qp=BoxQP.of_size(n),
            **{name: np.zeros(n) for name in vectors},
        )

    def fit(
        self,
        data: Likelihood,
        start: Array,
        *,
        far: bool = True,
        hold: tuple[int, float] | None = None,
        penalty: Penalty = NO_PENALTY,
        rtol: float = RTOL,
        tolerance: float = 1e-6,
        max_iterations: int = 1000,
    ) -> LocalFit:
        """The local optimum below `start`. `hold` keeps one parameter at a place on the search scale."""
        search = self._search
        search.u[:] = self._scale.to_search(start)
        search.lower[:], search.upper[:] = self._scale.box
        if hold is not None:
            index, place = hold
            search.lower[index] = search.upper[index] = search.u[index] = place
        # Each fit estimates the noise from the same beginning, whatever was fitted before it.
        own = data._replace(cells=data.cells.copy())
        fit = Fit(self._solver.plain, self._solver.tangent, own, search, penalty)
        iterations = 0
        for stage, width in enumerate(_ROUNDINGS if data.has_kinks else (0.0,)):
            own.cells[-1] = width
            status, taken = minimise(fit, rtol, tolerance, max_iterations - iterations, far and not stage)
            iterations += taken
            if status == FAILED or width < 0.1 * tolerance:
                break
        own.cells[: len(search.centre)], own.cells[-1] = search.centre, 0.0
        objective = math.nan if status == FAILED else profiled_objective(own)
        estimates, predicted = self._scale.to_natural(search.u), search.centre[: -len(search.u) - 1].copy()
        if not math.isfinite(objective):
            return LocalFit(estimates, math.nan, predicted * np.nan, "failed", iterations)
        return LocalFit(estimates, objective, predicted, _STATUSES[status], iterations)
