"""What one run of a model takes from its site: its clock, its constants and its measured inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class InputCurve:
    """The measured values of an input, at increasing model times.

    They are joined by straight lines, or each holds until the next. The first and the last value hold
    beyond the ends; the study has already refused an input that ends too early, or extended it.
    """

    times: NDArray[np.float64]
    values: NDArray[np.float64]
    between: Literal["linear", "step"] = "linear"

    def at(self, times: ArrayLike) -> NDArray[np.float64]:
        """Give the input's value at these model times."""
        if self.between == "linear":
            return np.asarray(np.interp(np.asarray(times, dtype=float), self.times, self.values))
        return self.values[np.maximum(np.searchsorted(self.times, times, side="right") - 1, 0)]


@dataclass(frozen=True)
class Conditions:
    """The circumstances of one run. The solver, the structural tests and R0 all take their clock from here.

    Expressions are in the model's own parameter names, whatever those are called at this site.
    """

    start: float = 0.0  # in model time
    # The known parameters whose value here is not the model's. One of these may be estimated elsewhere.
    constants: Mapping[str, float] = field(default_factory=dict)
    # The estimated parameters that go by another name here, such as I0 → I0[yap]. The others are shared.
    aliases: Mapping[str, str] = field(default_factory=dict)
    inputs: Mapping[str, InputCurve] = field(default_factory=dict)
    head_start: sympy.Expr = sympy.S.Zero  # the initial values hold this long before `start`
    # If given, the run begins from the steady state that the initial values reach while these parameters
    # take these values, with time and inputs held as they are at `initial_time`.
    equilibrate: Mapping[str, sympy.Expr] | None = None

    @property
    def initial_time(self) -> sympy.Expr:
        """The model time at which the initial values hold, as an expression in parameters."""
        return sympy.Rational(str(self.start)) - self.head_start
