"""A case solved by SciPy's LSODA, with exact Jacobians and the forward sensitivity equations.

At tight tolerances this is also the reference solution. It shares no numerical code with identiflow.
"""

import warnings

import numpy as np
import sympy
from scipy.integrate import odeint

from benchmarks.case import Array, Case
from benchmarks.timing import Setting, timed

CHOICES = {"atol/rtol": [1, 1e-2, 100]}


class ScipyModel:
    """Uses `odeint`, whose loop over steps is compiled, where that of `solve_ivp` is Python."""

    def __init__(self, case: Case) -> None:
        x, p = sympy.symbols(f"x:{len(case.rates)}"), sympy.symbols(f"p:{len(case.lower)}")
        rates, initial = sympy.Matrix(case.rates), sympy.Matrix(case.initial)
        to_log_scale = sympy.diag(*p)
        by_state, by_parameter = rates.jacobian(x), rates.jacobian(p) * to_log_scale
        self.case, self.n = case, len(x)
        self._start = sympy.lambdify([p], initial.row_join(initial.jacobian(p) * to_log_scale).T)
        self._rates = sympy.lambdify([x, p], list(rates), "math", cse=True)
        self._jacobian = sympy.lambdify([x, p], by_state.tolist(), "math", cse=True)
        # Only the entries that are not zero are evaluated.
        entries = rates.row_join(by_parameter).row_join(by_state).T.todok()
        self._where = tuple(np.array(list(entries)).T)
        self._entries = sympy.lambdify([x, p], list(entries.values()), "math", cse=True)
        # As tight as rounding allows: a smaller absolute tolerance stalls the sensitivities of large states.
        largest = float(self._start(np.exp(case.nominal))[0].max())
        self.configure({"rtol": 1e-12, "atol/rtol": 1e-3 * largest})

    def configure(self, setting: Setting) -> None:
        """Use this setting from now on."""
        self.setting = setting

    def solve(self, point: Array, with_sensitivities: bool) -> tuple[Array, float]:
        """The predictions in column 0 and any sensitivities after it; and the CPU seconds."""
        with warnings.catch_warnings(action="ignore"):
            return timed(self._integrate, np.exp(point).tolist(), with_sensitivities)

    def _integrate(self, p: list[float], with_sensitivities: bool) -> Array:
        n, blocks = self.n, 1 + len(p) * with_sensitivities
        table, band = np.zeros((1 + len(p) + n, n)), np.zeros((2 * n - 1, n))
        i, j = np.indices((n, n))

        def rates(state: Array, _: float) -> Array:
            if not with_sensitivities:
                return self._rates(state.tolist(), p)
            table[self._where] = self._entries(state[:n].tolist(), p)
            table[1:blocks] += state[n:].reshape(-1, n) @ table[blocks:]
            result = table[:blocks].flatten()
            table[1:blocks] = 0
            return result

        def jacobian(state: Array, _: float) -> Array:
            if not with_sensitivities:
                return self._jacobian(state.tolist(), p)
            band[i - j + n - 1, j] = self._jacobian(state[:n].tolist(), p)
            return np.tile(band, blocks)  # block diagonal, as in CVODES's simultaneous corrector

        rtol, width = self.setting["rtol"], n - 1 if with_sensitivities else None
        options = {"rtol": rtol, "atol": rtol * self.setting["atol/rtol"], "ml": width, "mu": width}
        start = self._start(p)[:blocks].ravel()
        states, log = odeint(
            rates, start, self.case.times, Dfun=jacobian, mxstep=10_000, full_output=True, **options
        )
        failed = "successful" not in log["message"]
        return self.case.predicted(states[:, n - 1 :: n]) * (np.nan if failed else 1)
