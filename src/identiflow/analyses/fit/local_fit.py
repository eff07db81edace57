"""One local fit, by our optimiser or by one of SciPy's for comparison."""

import numpy as np

from identiflow.analyses.fit.settings import Optimiser
from identiflow.engine.fitter import LocalFit
from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_HOPELESS = 1e100  # SciPy's methods need a number where the solve fails


def fit_locally(
    problem: Problem,
    start: Array,
    optimiser: Optimiser = "levenberg_marquardt",
    *,
    far: bool = True,
    max_iterations: int = 1000,
) -> LocalFit:
    """Find the local optimum below `start`. A start that is not `far` from it is searched more boldly."""
    if optimiser == "levenberg_marquardt":
        return problem.fitter.fit(problem.likelihood, start, far=far, max_iterations=max_iterations)

    from scipy.optimize import Bounds, minimize

    scale = problem.scale

    def cost(u: Array) -> float:
        point = np.exp(u) - scale.offset
        return float(np.fmin(problem.objective(point, problem.predict(point)), _HOPELESS))

    u, bounds = scale.to_search(start), Bounds(*scale.box)
    if optimiser == "slsqp":
        options = {"maxiter": max_iterations, "ftol": 1e-7}
        result = minimize(cost, u, method="SLSQP", jac="3-point", bounds=bounds, options=options)
    else:
        simplex = np.vstack([u, u + 0.05 * np.eye(len(u))])  # 5% of each value, as is customary
        options = {"maxiter": max_iterations * len(u), "initial_simplex": simplex}  # type: ignore[dict-item]
        result = minimize(cost, u, method="Nelder-Mead", bounds=bounds, options=options)
    estimates = scale.to_natural(result.x)
    if result.fun >= _HOPELESS:
        return LocalFit(estimates, np.nan, problem.observations.values * np.nan, "failed", result.nit)
    status = "converged" if result.success else "iteration_limit"
    return LocalFit(estimates, result.fun, problem.predict(estimates), status, result.nit)  # type: ignore[arg-type]
