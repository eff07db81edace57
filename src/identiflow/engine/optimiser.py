"""Bounded Levenberg–Marquardt with a second-order correction, for any of the likelihoods.

An iteration minimises the damped Gauss–Newton model exactly within the ranges, giving a step v. Optima of
epidemic models lie in long curved valleys, so it then measures how the predictions bend along v and finds the
correction a that undoes the bend (geodesic acceleration: Transtrum and Sethna 2012, arXiv:1201.5885).
The lanes of the solver try eight points on the arc s·v + s²·a for the price of one.
"""

import math
from typing import NamedTuple

from identiflow.engine import LANES
from identiflow.engine.box_qp import BoxQP, slope_at, solve_box_qp
from identiflow.engine.failures import SOLVED
from identiflow.engine.integrator import (
    Integrator,
    differentiate,
    integrate,
    spread,
)
from identiflow.engine.jit import Array, Indices, call, compiled, copy, entry_point, fill, subroutine
from identiflow.engine.likelihood import (
    MISFIT,
    TERMS,
    VARYING,
    Likelihood,
    add_up,
    estimate_levels,
    half_gradient,
)
from identiflow.engine.secant import Secant, learn_from_step

CONVERGED, ITERATION_LIMIT, FAILED = range(3)

_ARC = (0.03, 0.12, 0.3, 0.6, 1.0, 1.4, 2.0, 3.5)
_BEND_LANE, _FULL_STEP_LANE = 2, 4
_ROUGH_RTOL = 1e-4
_ROUGH_TOLERANCE = 1e-3  # of −2 log L
_LEAST_DAMPING = 1e-14  # of each diagonal entry: about what rounding leaves of it


class Penalty(NamedTuple):
    """weight·(g(θ) − target)², which holds a quantity near a value. The kernel gives g and its tangents."""

    kernel: int  # 0 for no penalty
    target: float
    weight: float


class Search(NamedTuple):
    """The box, on the search scale u = log(θ + offset), and the memory of a fit."""

    offset: Array
    lower: Array
    upper: Array
    exact_sensitivities: bool
    u: Array
    theta: Array
    stretch: Array
    velocity: Array
    acceleration: Array
    saved_gradient: Array
    straight_trial: Array
    trials: Array  # by parameter and lane
    scores: Array  # of the trials
    # The cells that vary, as in `likelihood`: the predictions, the parameters and the penalised quantity.
    centre: Array  # their values at u
    starts: Indices  # where each one's entries begin in the next two, which hold their sparse Jacobian
    columns: Indices
    jacobian: Array
    force: Array  # half the derivative of the merit by each
    bend: Array  # half the second derivative of each along the velocity
    quantity: Array  # g and its tangents, from the penalty's kernel
    directions: Array  # of those tangents
    qp: BoxQP
    secant: Secant


class Fit(NamedTuple):
    """All that one local fit works with."""

    plain: Integrator
    tangent: Integrator
    data: Likelihood
    search: Search
    penalty: Penalty


@entry_point
def minimise(fit: Fit, rtol: float, tolerance: float, max_iterations: int, far: bool) -> tuple[int, int]:
    """From `search.u` to a local minimum. Returns the status and the iterations taken.

    It has converged when the undamped model promises less than `tolerance`, or when steps that promise
    little have repeatedly gained nothing. It begins with rough solves, and from `far` away with firm damping.
    """
    s = fit.search
    rough = s.exact_sensitivities and rtol < _ROUGH_RTOL
    damping = 1e-3 if far else 1e-7
    overshoots = 0.0  # the recent share of steps that had to be shortened
    fill(s.secant.curvature, 0.0)
    fill(s.secant.step, 0.0)
    merit, stalls, moved = math.nan, 0, True
    for iteration in range(max_iterations + 1):
        accuracy, enough = (_ROUGH_RTOL, _ROUGH_TOLERANCE) if rough else (rtol, tolerance)
        if moved:
            merit = _linearise(fit, accuracy)
            if not math.isfinite(merit):
                if not rough:
                    return FAILED, iteration
                rough = False
                continue
            if learn_from_step(s.secant) and overshoots >= 0.5:
                _add(s.secant.curvature, s.qp.hessian)
        promised = _damped_step(s, damping, fit.penalty)
        if stalls >= 4 or (promised < enough and _is_stationary(s, damping, enough, fit.penalty)):
            if not rough:
                return CONVERGED, iteration
            rough, stalls, moved = False, 0, True
            continue
        if iteration == max_iterations:
            break

        fill(s.acceleration, 0.0)
        lane = _try_arc(fit, accuracy)
        if not merit - s.scores[_FULL_STEP_LANE] > 0.75 * promised and _find_correction(fit):
            lane = _try_corrected_arc(fit, accuracy, lane)
        gain = merit - s.scores[lane]
        moved = gain > 0
        if moved:
            for j in range(len(s.u)):
                s.secant.step[j], s.u[j] = s.trials[j, lane] - s.u[j], s.trials[j, lane]
        overshoots = 0.8 * overshoots + 0.2 * (lane < _FULL_STEP_LANE)
        damping = min(max(damping * (_damping_change(_ARC[lane]) if moved else 100.0), 1e-16), 1e10)
        # A small gain is a stall only if the damping is not to blame, and the model expected little more.
        if gain > enough:
            stalls = 0
        elif (not moved or lane < _FULL_STEP_LANE or damping <= 1e-16) and promised < 1000 * enough:
            stalls += 1
    if not math.isfinite(_linearise(fit, rtol)):
        return FAILED, max_iterations
    return ITERATION_LIMIT, max_iterations


@compiled
def _damping_change(length: float) -> float:
    """From the length of the best trial. It falls fast, as the short trials catch a step that is too bold."""
    return 0.04 / length if length >= 1 else 0.5 / length**1.5


@compiled
def _add(matrix: Array, target: Array) -> None:
    for i in range(matrix.size):
        target.flat[i] += matrix.flat[i]


@subroutine
def _linearise(fit: Fit, rtol: float) -> float:
    """Set up the Gauss–Newton model at u. Returns the merit that trials must beat, or NaN."""
    _, tangent, data, s, penalty = fit
    w, n, rows = tangent.work, len(s.u), len(tangent.work.values)
    for j in range(n):
        s.stretch[j] = math.exp(s.u[j])
        s.theta[j] = s.stretch[j] - s.offset[j]
    differentiate(tangent, s.theta, s.stretch, rtol)
    if w.status[0] != SOLVED:
        return math.nan
    for i in range(rows):
        data.cells[i] = w.values[i, 0]
    for j in range(n):
        data.cells[rows + j] = s.theta[j]
        s.jacobian[s.starts[rows + j]] = s.stretch[j]
    if penalty.kernel:
        _linearise_quantity(fit)
    for cell in range(len(s.centre)):
        s.centre[cell] = data.cells[cell]

    estimate_levels(data)
    merit = half_gradient(data, s.force)
    fill(s.secant.change, 0.0)
    for i in range(rows):
        for entry in range(s.starts[i], s.starts[i + 1]):
            j = s.columns[entry]
            s.secant.change[j] += 2 * s.force[i] * (w.slopes[i, j] - s.jacobian[entry])
            s.jacobian[entry] = w.slopes[i, j]
    fill(s.qp.hessian, 0.0)
    for block in range(len(data.sizes)):
        varying = data.sizes[block, VARYING]
        for pair in range(varying * varying):
            for lane in range(data.sizes[block, TERMS]):
                a, b = data.sources[block, pair // varying, lane], data.sources[block, pair % varying, lane]
                _add_curvature(s, a, b, data.slopes[block, 1 + varying + pair, lane])
    if penalty.kernel:
        miss = s.centre[rows + n] - penalty.target
        merit += penalty.weight * miss**2
        s.force[rows + n] = penalty.weight * miss
        _add_curvature(s, rows + n, rows + n, penalty.weight)
    fill(s.qp.gradient, 0.0)
    _add_force(s)
    for j in range(n):
        for k in range(j):
            s.qp.hessian[k, j] = s.qp.hessian[j, k]
        if not math.isfinite(s.qp.hessian[j, j] + s.qp.gradient[j]):
            return math.nan
    return merit


@compiled
def _add_curvature(s: Search, a: int, b: int, weight: float) -> None:
    """Add what a second derivative by the cells a and b gives to the lower triangle of the Hessian."""
    for left in range(s.starts[a], s.starts[a + 1]):
        j, scaled = s.columns[left], 2 * weight * s.jacobian[left]
        for right in range(s.starts[b], s.starts[b + 1]):
            if s.columns[right] > j:
                break
            s.qp.hessian[j, s.columns[right]] += scaled * s.jacobian[right]


@compiled
def _add_force(s: Search) -> None:
    """Add the force on the cells to the gradient, by the chain rule."""
    for cell in range(len(s.centre)):
        if s.force[cell] != 0:
            for entry in range(s.starts[cell], s.starts[cell + 1]):
                s.qp.gradient[s.columns[entry]] += 2 * s.force[cell] * s.jacobian[entry]


@compiled
def _linearise_quantity(fit: Fit) -> None:
    """The last varying cell and its row of the Jacobian, with a parameter's direction in each lane."""
    s, p, cell = fit.search, fit.plain.work.p, len(fit.search.centre) - 1
    spread(s.theta, p)
    for first in range(0, len(s.u), LANES):
        count = min(LANES, len(s.u) - first)
        fill(s.directions, 0.0)
        for lane in range(count):
            s.directions[first + lane, lane] = s.stretch[first + lane]
        call(fit.penalty.kernel, (p, s.directions, s.quantity))
        for lane in range(count):
            s.jacobian[s.starts[cell] + first + lane] = s.quantity[1, lane]
    fit.data.cells[cell] = s.quantity[0, 0]


@compiled
def _damped_step(s: Search, damping: float, penalty: Penalty) -> float:
    """Find the velocity, and return the fall that the model promises for it."""
    qp, stiffest = s.qp, 1e-100
    for j in range(len(s.u)):
        qp.lower[j], qp.upper[j] = s.lower[j] - s.u[j], s.upper[j] - s.u[j]
        if s.lower[j] < s.upper[j]:
            of_penalty = 2 * penalty.weight * s.jacobian[j - len(s.u)] ** 2 if penalty.kernel else 0.0
            stiffest = max(stiffest, qp.hessian[j, j] - of_penalty)
    for j in range(len(s.u)):
        qp.damping[j] = damping * stiffest + _LEAST_DAMPING * qp.hessian[j, j]
    return solve_box_qp(qp, s.velocity)


@compiled
def _is_stationary(s: Search, damping: float, enough: float, penalty: Penalty) -> bool:
    """A heavily damped step promises little anywhere, so only the undamped one can tell."""
    if _damped_step(s, 1e-16, penalty) < enough:
        return True
    _damped_step(s, damping, penalty)
    return False


@subroutine
def _try_arc(fit: Fit, rtol: float) -> int:
    """Score a point of the arc in each lane, and return the best lane."""
    plain, _, data, s, penalty = fit
    w = plain.work
    for j in range(len(s.u)):
        for lane in range(LANES):
            u = s.u[j] + _ARC[lane] * (s.velocity[j] + _ARC[lane] * s.acceleration[j])
            # A step that ends on a bound must not miss it by rounding.
            u = s.lower[j] if u < s.lower[j] + 1e-13 else s.upper[j] if u > s.upper[j] - 1e-13 else u
            s.trials[j, lane] = u
            w.p[j, lane] = math.exp(u) - s.offset[j]
    integrate(plain, rtol)
    if penalty.kernel:
        call(penalty.kernel, (w.p, s.directions, s.quantity))
    best = 0
    for lane in range(LANES):
        score = penalty.weight * (s.quantity[0, lane] - penalty.target) ** 2 if penalty.kernel else 0.0
        _load_trial(fit, lane)
        score += add_up(data, MISFIT, 0, len(data.sizes))
        s.scores[lane] = score if w.status[lane] == SOLVED and math.isfinite(score) else math.inf
        if s.scores[lane] < s.scores[best]:
            best = lane
    return best


@compiled
def _load_trial(fit: Fit, lane: int) -> None:
    w, cells = fit.plain.work, fit.data.cells
    for i in range(len(w.values)):
        cells[i] = w.values[i, lane]
    for j in range(len(w.p)):
        cells[len(w.values) + j] = w.p[j, lane]
    cells[len(w.values) + len(w.p)] = fit.search.quantity[0, lane]


@compiled
def _find_correction(fit: Fit) -> bool:
    """The acceleration: the step from u + v that is best once the predictions' bend is allowed for."""
    _, _, data, s, penalty = fit
    qp, n, length = s.qp, len(s.u), _ARC[_BEND_LANE]
    if not math.isfinite(s.scores[_BEND_LANE]):
        return False
    _load_trial(fit, _BEND_LANE)
    for cell in range(len(s.centre)):
        bend = data.cells[cell] - s.centre[cell]
        for entry in range(s.starts[cell], s.starts[cell + 1]):
            bend -= length * s.jacobian[entry] * s.velocity[s.columns[entry]]
        s.bend[cell] = bend / length**2
    fill(s.force, 0.0)
    for block in range(len(data.sizes)):
        varying = data.sizes[block, VARYING]
        for pair in range(varying * varying):
            for lane in range(data.sizes[block, TERMS]):
                a, b = data.sources[block, pair // varying, lane], data.sources[block, pair % varying, lane]
                s.force[a] += data.slopes[block, 1 + varying + pair, lane] * s.bend[b]
    if penalty.kernel:
        s.force[len(s.centre) - 1] = penalty.weight * s.bend[-1]
    copy(qp.gradient, s.saved_gradient)
    for j in range(n):
        qp.gradient[j] = slope_at(qp, s.velocity, j)
    _add_force(s)
    for j in range(n):
        qp.lower[j] = min(qp.lower[j] - s.velocity[j], 0.0)
        qp.upper[j] = max(qp.upper[j] - s.velocity[j], 0.0)
    solve_box_qp(qp, s.acceleration)
    copy(s.saved_gradient, qp.gradient)
    return True


@compiled
def _try_corrected_arc(fit: Fit, rtol: float, straight: int) -> int:
    """The best lane of the corrected arc; the best straight trial stays in the running."""
    s = fit.search
    point, score = s.straight_trial, s.scores[straight]
    copy(s.trials[:, straight], point)
    curved = _try_arc(fit, rtol)
    if s.scores[curved] <= score:
        return curved
    copy(point, s.trials[:, straight])
    s.scores[straight] = score
    return straight
