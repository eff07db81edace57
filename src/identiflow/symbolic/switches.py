"""Steps, minima and maxima: when they switch, and which branch holds in between."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, product

import numpy as np
import sympy

from identiflow.model.expressions import TIME
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.evaluation import Evaluation
from identiflow.symbolic.linearisation import Linearisation, degree
from identiflow.symbolic.system import ObservedSystem
from identiflow.symbolic.terms import SWITCHES, Expressions, Substitution, nodes_in, symbols_in

MAX_VARIANTS = 256  # of a switch's argument, over the branches of the switches inside it

_NOT_IN_TIME = "a step, min or max switches on something other than a point in time"


class Branches(Substitution):
    """Replaces each switch by a branch: a step by 0 or 1, and a min or max by the argument at that place."""

    def __init__(self, taken: Mapping[sympy.Expr, int], values: Expressions | None = None) -> None:
        super().__init__(values or {})
        self._taken = taken

    def __call__(self, expression: sympy.Expr) -> sympy.Expr:
        if (branch := self._taken.get(expression)) is None:
            return super().__call__(expression)
        return sympy.S(branch) if isinstance(expression, sympy.Heaviside) else self(expression.args[branch])


def switches_in(system: ObservedSystem) -> list[sympy.Expr]:
    """Return the system's steps, minima and maxima. Raises `UndecidedError` if one depends on a state."""
    switches = [node for node in nodes_in(system.expressions) if type(node) in SWITCHES]
    if symbols_in(switches) & (system.rates.keys() - {TIME}):
        raise UndecidedError(_NOT_IN_TIME)
    return switches


def branches_taken(switch: sympy.Expr, evaluate: Evaluation) -> np.ndarray:
    """Return the branch of a switch, as `Branches` numbers them, wherever `evaluate` looks."""
    if isinstance(switch, sympy.Heaviside):
        return evaluate(switch) > 0
    arguments = np.stack(np.broadcast_arrays(*map(evaluate, switch.args)))
    return np.asarray(arguments.argmax(axis=0) if isinstance(switch, sympy.Max) else arguments.argmin(axis=0))


def switching_times(
    system: ObservedSystem, switches: Sequence[sympy.Expr], curves: Collection[sympy.Symbol]
) -> list[sympy.Expr]:
    """Return every time at which a switch on the clock may act, as an expression in the parameters.

    `curves` are the inputs that count as generic. Raises `UndecidedError` for a time that has no formula.
    """
    times = []
    for switch in switches:
        symbols, is_step = symbols_in([switch]), isinstance(switch, sympy.Heaviside)
        if is_step and not symbols.isdisjoint(curves) and symbols - {TIME, *system.inputs}:
            raise UndecidedError("a step switches where an input passes an estimated threshold")
        if TIME not in symbols:
            continue
        for lead in switch.args[:1] if is_step else [a - b for a, b in combinations(switch.args, 2)]:
            for variant in (each for each in _variants(lead) if each.has(TIME)):
                if degree(variant, [TIME]) != 1 or variant.has(*system.inputs):
                    raise UndecidedError(_NOT_IN_TIME)
                offset, gradient = Linearisation([TIME])(variant)
                if (slope := sympy.expand(gradient.get(TIME, 0))) != 0:
                    times.append(sympy.expand(sympy.cancel(-offset / slope)))
    return list(dict.fromkeys(times))


def _variants(expression: sympy.Expr) -> list[sympy.Expr]:
    inner = [node for node in nodes_in([expression]) if type(node) in SWITCHES]
    counts = [2 if isinstance(each, sympy.Heaviside) else len(each.args) for each in inner]
    if np.prod(counts, dtype=float) > MAX_VARIANTS:
        raise UndecidedError("its steps, minima and maxima are nested too deeply")
    choices = product(*map(range, counts))
    return list(dict.fromkeys(Branches(dict(zip(inner, each, strict=True)))(expression) for each in choices))


def clocks_reset(system: ObservedSystem, past: Sequence[sympy.Expr]) -> tuple[ObservedSystem, Expressions]:
    """Make the time since each past switch, as in exp(-k (t - T)), start from 0 at the initial time.

    Returns the system, and the value of each lag that it adds to the clock for this.
    """
    sums = [node for node in nodes_in(system.expressions) if node.is_Add and TIME in node.free_symbols]
    lags, shifted = {}, {}
    for time, each in product(past, (each for each in sums if degree(each, [TIME]) == 1)):
        if each.xreplace({TIME: time}) == 0:
            lags[lag := sympy.Dummy("lag")] = time - system.initial_time
            shifted[each] = each.xreplace({TIME: TIME + lag})
    return system.substituted(Substitution(shifted)) if shifted else system, lags
