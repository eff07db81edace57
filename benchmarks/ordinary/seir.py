"""The SEIR model that all three tools solve, in one or several ages, with its reference solution.

A point holds a transmission rate for each age, then κ, γ and the first cases in each age. With several ages,
the share reported follows. The output is each age's new cases on each day.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.case import Array

DAYS, POPULATION, POINTS = 200, 1e6, 256
CHECKED = 4  # points at which the error is measured


@dataclass(frozen=True)
class Seir:
    """All ages are of one size, and meet each other."""

    ages: int

    @cached_property
    def contacts(self) -> Array:
        """Each row sums to 1, and falls off with the difference in age."""
        ages = np.arange(self.ages)
        weights = 0.1 + np.exp(-np.abs(ages - ages[:, np.newaxis]) / 2)
        return (weights / weights.sum(axis=1, keepdims=True)).round(6)

    @cached_property
    def points(self) -> Array:
        """Within a fifth of an outbreak with R0 = 2.5 that runs its course in the time."""
        nominal = [*[0.5] * self.ages, 0.25, 0.2, 10.0, *[0.4] * (self.ages > 1)]
        return nominal * np.random.default_rng(1).uniform(0.8, 1.2, (POINTS, len(nominal)))

    def reference(self, point: Array) -> Array:
        """The output by age and day, then its sensitivities times the parameters, by complex steps."""
        shifted = point * (1 + 1e-30j * np.eye(len(point)))
        beta, (kappa, gamma, seed, *rho) = shifted[:, : self.ages].T, shifted[:, self.ages :].T
        size, zero = POPULATION / self.ages, 0 * beta

        def rates(_: float, x: Array) -> Array:
            s, e, i, _ = x.reshape(4, *beta.shape)
            infection = beta * s * (self.contacts @ i) / size
            return np.ravel([-infection, infection - kappa * e, kappa * e - gamma * i, kappa * e])

        initial = np.ravel([zero + size - seed, zero, zero + seed, zero])
        x = solve_ivp(rates, (0, DAYS), initial, "DOP853", range(DAYS + 1), rtol=1e-13, atol=1e-12).y
        cases = np.diff(x.reshape(4, *beta.shape, -1)[3]).transpose(0, 2, 1).reshape(-1, len(point))
        cases = cases * (rho[0] if rho else 1)
        return np.column_stack([cases[:, 0].real, cases.imag / 1e-30])
