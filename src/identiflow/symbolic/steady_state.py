"""The steady state from which an equilibrated run begins, to hundreds of digits and with its gradient."""

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Doubles, Reals, UndecidedError
from identiflow.symbolic.conservation import with_conservation_laws
from identiflow.symbolic.phase import Point, with_own_gradients
from identiflow.symbolic.system import ObservedSystem, empty_states
from identiflow.symbolic.taylor import Expansion, TaylorProgram
from identiflow.symbolic.terms import Substitution

MAX_STATES = 40
MAX_STEPS = 2_000
NEWTON_STEPS = 8  # each doubles the digits
VANISHED = 1e-12  # of the largest state

_NOT_FOUND = "the test could not find the steady state"


class SteadyState:
    """Solves for the states at which a system's `settling` rates vanish and its conserved totals are kept."""

    def __init__(self, system: ObservedSystem) -> None:
        settling = system.settling or {}
        empty = empty_states({state: system.initial[state] for state in settling}, [settling])
        emptied = Substitution(empty)
        rates = {state: emptied(rate) for state, rate in settling.items() if state not in empty}
        if len(rates) > MAX_STATES:
            raise UndecidedError(f"the test finds the steady state of at most {MAX_STATES} states")
        self._rows = [position for position, state in enumerate(system.rates) if state in rates]
        self._before = {state: sympy.Dummy() for state in rates}
        self._rates = TaylorProgram(rates.values())
        self._balance = TaylorProgram(with_conservation_laws(rates, self._before).values())

    def reached_from(self, states: np.ndarray, point: Point) -> np.ndarray:
        """Return the jets of the steady state, given those of the declared initial values.

        Raises `UndecidedError` unless it is stable and isolated, and no state dies out on the way: at other
        values the infection could persist, and show more.
        """
        reals, width = point.arithmetic, len(point.unknowns)
        assert isinstance(reals, Reals)
        if not self._rows:
            return states
        before = states[self._rows]
        try:
            rough = self._approach(before[:, 0], point)
        except np.linalg.LinAlgError:
            raise UndecidedError(_NOT_FOUND) from None
        values = np.array([reals.number(sympy.Rational(value)) for value in rough])
        seeds = point.seeds(width + len(values))
        seeds |= dict(zip(self._before.values(), np.pad(before, ((0, 0), (0, len(values)))), strict=True))
        for _ in range(NEWTON_STEPS):
            trial = with_own_gradients(np.pad(values[:, None], ((0, 0), (0, width))))
            seeds |= dict(zip(self._before, trial, strict=True))
            balance = Expansion(self._balance, reals, seeds, width + len(values)).outputs
            step = -reals.solve(balance[:, 1 + width :], balance[:, : 1 + width])
            values = values + step[:, 0]
        if abs(step[:, 0]).max() > 1e-300 * abs(values).max():
            raise UndecidedError(_NOT_FOUND)
        settled = states.copy()
        settled[self._rows] = np.column_stack([values, step[:, 1:]])
        return settled

    def _approach(self, start: np.ndarray, point: Point) -> np.ndarray:
        """Take ever longer implicit Euler steps, which damp the slow oscillations of an endemic disease."""
        size, values = len(start), start.astype(float)
        seeds = {symbol: np.r_[float(value), np.zeros(size)] for symbol, value in point.values.items()}
        length = 1e-3
        for _ in range(MAX_STEPS):
            seeds |= dict(zip(self._before, with_own_gradients(values[:, None]), strict=True))
            jets = Expansion(self._rates, Doubles(), seeds, size).outputs
            if not np.isfinite(jets).all():
                break
            spectrum = np.linalg.eigvals(jets[:, 1:])
            fastest = abs(spectrum).max() or 1
            # A step longer than the time of growth would run back to the unstable disease-free state.
            length = min(2 * length, 0.5 / max(spectrum.real.max(), 1e-10 * fastest))
            change = np.linalg.solve(np.eye(size) / length - jets[:, 1:], jets[:, 0])
            if (change < -0.9 * values - VANISHED * abs(values).max()).any():
                length /= 8
                continue
            values = values + change
            if length * fastest > 1e8 and (abs(change) <= 1e-5 * values + VANISHED * values.max()).all():
                if values.min() <= 100 * VANISHED * values.max():
                    raise UndecidedError(
                        "a state dies out on the way to the steady state, at the points tried"
                    )
                return values
        raise UndecidedError(_NOT_FOUND)
