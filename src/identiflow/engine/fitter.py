"""The compiled optimiser, as Python calls it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from identiflow.engine import LANES
from identiflow.engine.box_qp import BoxQP
from identiflow.engine.jit import Array, lanes
from identiflow.engine.likelihood import Likelihood
from identiflow.engine.optimiser import Fit, Penalty, Search, minimise
from identiflow.engine.scale import SearchScale
from identiflow.engine.secant import Secant
from identiflow.engine.solver import RTOL, Solver

Status = Literal["converged", "iteration_limit", "failed"]

_STATUSES: tuple[Status, ...] = ("converged", "iteration_limit", "failed")
NO_PENALTY = Penalty(0, 0.0, 0.0)


@dataclass(frozen=True)
class LocalFit:
    estimates: Array
    objective: float  # −2 log L; NaN if it failed
    predicted: Array
    status: Status
    iterations: int


class Fitter:
    def __init__(self, solver: Solver, scale: SearchScale) -> None:
        self._solver, self._scale = solver, scale
        n, (rows, directions) = len(scale.lower), solver.tangent.work.slopes.shape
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
            predicted=np.zeros(rows + 1),
            jacobian=np.zeros((rows + 1, directions)),
            curvature=np.zeros(rows + 1),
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
        own = data._replace(level=data.level.copy()) if len(data.unknown) else data
        fit = Fit(self._solver.plain, self._solver.tangent, own, search, penalty)
        objective, status, iterations = minimise(fit, rtol, tolerance, max_iterations, far)
        predicted = (
            search.predicted[:-1].copy() if math.isfinite(objective) else np.full_like(data.observed, np.nan)
        )
        outcome = _STATUSES[status] if math.isfinite(objective) else "failed"
        return LocalFit(self._scale.to_natural(search.u), objective, predicted, outcome, iterations)
