"""The baseline: Dormand–Prince 5(4) with dense output in plain Numba, with hand-written sensitivities.

It is specialised for one size of model, so that LLVM can unroll and vectorise every loop. It allocates
nothing within a solve, controls the error of the states alone, and interpolates only what is observed.
The coefficients are those of Hairer, Nørsett and Wanner (1993), sections II.5 and II.6.
"""

from collections.abc import Callable

import numba
import numpy as np

from benchmarks.case import Array
from benchmarks.ordinary.seir import DAYS, POPULATION, Seir

_compiled = numba.njit(fastmath=True, error_model="numpy")
_inlined = numba.njit(fastmath=True, error_model="numpy", forceinline=True, _nrt=False)


def _equations(model: Seir, columns: int) -> Callable[..., None]:
    """The rates of S, E, I, R and the cases, by age, followed by those of `columns` sensitivities of each."""
    n, m, mixing = model.ages, columns, model.contacts * model.ages / POPULATION
    met = mixing.T.copy()

    @_inlined
    def rates(p: Array, x: Array, f: Array, force: Array) -> None:
        kappa, gamma = p[n], p[n + 1]
        for a in range(n):
            force[a] = met[0, a] * x[2 * n]
        for b in range(1, n):
            infectious = x[2 * n + b]
            for a in range(n):
                force[a] += met[b, a] * infectious
        for a in range(n):
            infection, onset, recovery = p[a] * x[a] * force[a], kappa * x[n + a], gamma * x[2 * n + a]
            f[a], f[n + a], f[2 * n + a] = -infection, infection - onset, onset - recovery
            f[3 * n + a], f[4 * n + a] = recovery, onset
        for a in range(n if m else 0):
            s, e, i = 5 * n + a * m, 5 * n + (n + a) * m, 5 * n + (2 * n + a) * m
            r, c, by_force, by_susceptible = i + n * m, i + 2 * n * m, p[a] * x[a], p[a] * force[a]
            for j in range(m):
                d_force = 0.0
                for b in range(n):
                    d_force += mixing[a, b] * x[5 * n + (2 * n + b) * m + j]
                infection = by_force * d_force + by_susceptible * x[s + j] + (j == a) * by_force * force[a]
                onset = kappa * (x[e + j] + (j == n) * x[n + a])
                recovery = gamma * (x[i + j] + (j == n + 1) * x[2 * n + a])
                f[s + j], f[e + j], f[i + j] = -infection, infection - onset, onset - recovery
                f[r + j], f[c + j] = recovery, onset

    return rates


def solver(model: Seir, sensitivities: bool) -> Callable[[Array, float, float], Array]:
    """A function of points, rtol and atol/rtol. By point and day, it gives the ages and their slopes."""
    n, m = model.ages, model.points.shape[1] * sensitivities
    size, observed, rates = 5 * n * (1 + m), n * (1 + m), _equations(model, m)

    @_inlined
    def solve(p: Array, rtol: float, atol: float, work: Array, out: Array) -> None:
        x, y, k1, k2, k3, k4 = work[0], work[1], work[2], work[3], work[4], work[5]
        k5, k6, k7, force, last = work[6], work[7], work[8], work[9], work[10]
        c0, c1, c2, c3, c4 = work[11], work[12], work[13], work[14], work[15]
        for i in range(size):
            x[i] = last[i] = 0.0
        for a in range(n):
            x[a], x[2 * n + a] = POPULATION / n - p[n + 2], p[n + 2]
            if m:
                x[5 * n + a * m + n + 2], x[5 * n + (2 * n + a) * m + n + 2] = -p[n + 2], p[n + 2]
        rates(p, x, k1, force)
        t, h, day, reported = 0.0, 0.5, 1, p[n + 3] if n > 1 else 1.0
        while day <= DAYS:
            for i in range(size):
                y[i] = x[i] + h / 5 * k1[i]
            rates(p, y, k2, force)
            for i in range(size):
                y[i] = x[i] + h * (3 / 40 * k1[i] + 9 / 40 * k2[i])
            rates(p, y, k3, force)
            for i in range(size):
                y[i] = x[i] + h * (44 / 45 * k1[i] - 56 / 15 * k2[i] + 32 / 9 * k3[i])
            rates(p, y, k4, force)
            for i in range(size):
                early = 19372 / 6561 * k1[i] - 25360 / 2187 * k2[i] + 64448 / 6561 * k3[i]
                y[i] = x[i] + h * (early - 212 / 729 * k4[i])
            rates(p, y, k5, force)
            for i in range(size):
                early = 9017 / 3168 * k1[i] - 355 / 33 * k2[i] + 46732 / 5247 * k3[i]
                y[i] = x[i] + h * (early + 49 / 176 * k4[i] - 5103 / 18656 * k5[i])
            rates(p, y, k6, force)
            for i in range(size):
                early = 35 / 384 * k1[i] + 500 / 1113 * k3[i] + 125 / 192 * k4[i]
                y[i] = x[i] + h * (early - 2187 / 6784 * k5[i] + 11 / 84 * k6[i])
            rates(p, y, k7, force)
            squares = 1e-30
            for i in range(5 * n):
                early = 71 / 57600 * k1[i] - 71 / 16695 * k3[i] + 71 / 1920 * k4[i]
                error = h * (early - 17253 / 339200 * k5[i] + 22 / 525 * k6[i] - k7[i] / 40)
                squares += (error / (atol + rtol * max(abs(x[i]), abs(y[i])))) ** 2
            if squares <= 5 * n:
                for o in range(observed):  # the cases, then their sensitivities
                    i = 4 * n + o if o < n else 5 * n + 4 * n * m + o - n
                    c0[o], c1[o] = x[i], y[i] - x[i]
                    c2[o] = h * k1[i] - c1[o]
                    c3[o] = c1[o] - h * k7[i] - c2[o]
                    early = -12715105075 / 11282082432 * k1[i] + 87487479700 / 32700410799 * k3[i]
                    middle = -10690763975 / 1880347072 * k4[i] + 701980252875 / 199316789632 * k5[i]
                    c4[o] = h * (
                        early + middle - 1453857185 / 822651844 * k6[i] + 69997945 / 29380423 * k7[i]
                    )
                while day <= min(t + h, DAYS):
                    s = (day - t) / h
                    for o in range(observed):
                        total = c0[o] + s * (c1[o] + (1 - s) * (c2[o] + s * (c3[o] + (1 - s) * c4[o])))
                        out[day - 1, o], last[o] = reported * (total - last[o]), total
                    for a in range(n if m > 4 else 0):
                        out[day - 1, n + a * m + n + 3] = out[day - 1, a]
                    day += 1
                t += h
                for i in range(size):
                    x[i], k1[i] = y[i], k7[i]
            h *= min(max(0.9 * (squares / (5 * n)) ** -0.1, 0.2), 10.0)

    @_compiled
    def solve_all(points: Array, rtol: float, atol_share: float) -> Array:
        out, work = np.empty((len(points), DAYS, observed)), np.empty((16, size))
        for index in range(len(points)):
            solve(points[index], rtol, atol_share * rtol, work, out[index])
        return out

    return solve_all
