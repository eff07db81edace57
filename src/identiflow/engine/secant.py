"""The curvature that Gauss–Newton leaves out, learned from the steps taken.

Where residuals are large, that curvature makes steps overshoot in one direction, and the damping that
cures it slows all the others. Like NL2SOL (Dennis, Gay and Welsch 1981), we estimate it from the change in
the sensitivities, and use the estimate only while it predicts well.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from identiflow.engine.jit import Array, compiled
from identiflow.engine.packed import Packed

_MEMORY = 0.5  # the share of the estimate that outlives a step
_LEAST_COSINE = 0.01  # between a step and its change, for the pair to be trusted


@dataclass(frozen=True)
class Secant(Packed):
    """The estimate, and the last step to learn from."""

    curvature: Array  # positive semidefinite
    step: Array  # the last one
    change: Array  # of the gradient over that step, at fixed residuals

    @classmethod
    def of_size(cls, n: int) -> Self:
        """Make the memory for n parameters."""
        return cls(np.zeros((n, n)), np.zeros(n), np.zeros(n))


@compiled
def learn_from_step(secant: Secant, hessian: Array, wanted: bool) -> None:
    """Update the estimate. If it is `wanted` and had foreseen the last step, add it to the Hessian."""
    curvature, step, change = secant.curvature, secant.step, secant.change
    seen, foreseen, step_size, change_size = 0.0, 0.0, 0.0, 0.0
    for j in range(len(step)):
        if step[j] == 0:  # held by a bound
            change[j] = 0.0
        seen += step[j] * change[j]
        step_size += step[j] * step[j]
        change_size += change[j] * change[j]
        for k in range(len(step)):
            foreseen += step[j] * curvature[j, k] * step[k]
    if step_size == 0:
        return
    trusted = seen > _LEAST_COSINE * math.sqrt(step_size * change_size)
    weight = max(1 - _MEMORY * foreseen / seen, 0.0) / seen if trusted else 0.0
    used = wanted and 0 < foreseen < 2 * seen
    for j in range(len(step)):
        step[j] = 0.0
        for k in range(len(step)):
            curvature[j, k] = _MEMORY * curvature[j, k] + weight * change[j] * change[k]
            if used:
                hessian[j, k] += curvature[j, k]
