"""The exact minimum of a convex quadratic in a box, by the primal active-set method.

Nocedal and Wright (2006), Numerical Optimization, section 16.5.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from identiflow.engine.jit import Array, Indices, compiled, subroutine


class BoxQP(NamedTuple):
    """Minimise gradient·x + ½ xᵀ(hessian + diag(damping))x over lower ≤ x ≤ upper, a box around 0."""

    hessian: Array
    damping: Array
    gradient: Array
    lower: Array
    upper: Array
    held: Indices  # 1 for a variable held at a bound
    free: Indices
    cholesky: Array
    newton: Array

    @classmethod
    def of_size(cls, n: int) -> Self:
        vectors = (np.zeros(n) for _ in range(4))
        indices = (np.zeros(n, dtype=np.int64) for _ in range(2))
        return cls(np.zeros((n, n)), *vectors, *indices, np.zeros((n, n)), np.zeros(n))  # type: ignore[arg-type,call-arg]


@subroutine
def solve_box_qp(qp: BoxQP, x: Array) -> float:
    """Write the minimiser to x, and return by how much the undamped quadratic falls there."""
    n = len(x)
    for j in range(n):
        x[j] = 0.0
        pushed_down, pushed_up = qp.gradient[j] >= 0, qp.gradient[j] <= 0
        qp.held[j] = (qp.lower[j] >= 0 and pushed_down) or (qp.upper[j] <= 0 and pushed_up)
    for _ in range(5 * n + 10):  # rounding could make the method cycle
        count = _newton_step(qp, x)
        if _advance(qp, x, count):
            continue
        loosest = _most_wrongly_held(qp, x)
        if loosest < 0:
            break
        qp.held[loosest] = 0
    fall = 0.0
    for j in range(n):
        fall -= 0.5 * x[j] * (qp.gradient[j] + slope_at(qp, x, j) - qp.damping[j] * x[j])
    return fall


@compiled
def slope_at(qp: BoxQP, x: Array, j: int) -> float:
    slope = qp.gradient[j] + qp.damping[j] * x[j]
    for k in range(len(x)):
        slope += qp.hessian[j, k] * x[k]
    return slope


@compiled
def _newton_step(qp: BoxQP, x: Array) -> int:
    """The step to the minimum over the free variables, by Cholesky's method; returns their number."""
    count = 0
    for j in range(len(x)):
        if not qp.held[j]:
            qp.free[count] = j
            count += 1
    factor, step = qp.cholesky, qp.newton  # the diagonal of `factor` holds reciprocals
    for a in range(count):
        j = qp.free[a]
        pivot, right_side = qp.hessian[j, j] + qp.damping[j], -slope_at(qp, x, j)
        for b in range(a):
            entry = qp.hessian[j, qp.free[b]]
            for c in range(b):
                entry -= factor[a, c] * factor[b, c]
            factor[a, b] = entry * factor[b, b]
            pivot -= factor[a, b] ** 2
            right_side -= factor[a, b] * step[b]
        factor[a, a] = 1 / math.sqrt(max(pivot, qp.damping[j]))  # only rounding takes it lower
        step[a] = right_side * factor[a, a]
    for a in range(count - 1, -1, -1):
        step[a] *= factor[a, a]
        for b in range(a):
            step[b] -= factor[a, b] * step[a]
    return count


@compiled
def _advance(qp: BoxQP, x: Array, count: int) -> bool:
    """Go along the Newton step as far as the box allows; True if a bound now holds a variable."""
    length, blocker, bound = 1.0, -1, 0.0
    for a in range(count):
        j = qp.free[a]
        wall = qp.upper[j] if qp.newton[a] > 0 else qp.lower[j]
        if abs(wall - x[j]) < length * abs(qp.newton[a]):
            length, blocker, bound = abs((wall - x[j]) / qp.newton[a]), j, wall
    for a in range(count):
        x[qp.free[a]] += length * qp.newton[a]
    if blocker >= 0:
        x[blocker], qp.held[blocker] = bound, 1
    return blocker >= 0


@compiled
def _most_wrongly_held(qp: BoxQP, x: Array) -> int:
    """The held variable that gains most by moving into the box, or −1."""
    best, loosest = 0.0, -1
    for j in range(len(x)):
        if qp.held[j] and qp.lower[j] < qp.upper[j]:
            slope = slope_at(qp, x, j)
            inwards = slope < 0 if x[j] <= qp.lower[j] else slope > 0
            gain = slope * slope / (qp.hessian[j, j] + qp.damping[j])
            if inwards and gain > best:
                best, loosest = gain, j
    return loosest
