"""The longest step that cannot jump over a burst of forcing, such as step(sin(2·pi·t/365) − 0.99).

Error control only sees the times that it samples. Bursts that are `Switch`es have stops of their own.
"""

import numpy as np
import sympy

from identiflow.engine.graph import Graph, evaluate, translate
from identiflow.engine.jit import Array
from identiflow.engine.system import System, bind_parameters
from identiflow.model.expressions import TIME

_TIMES = 40_001  # so a burst may be as short as a ten-thousandth of the span
_PARAMETER_SETS = 8


def longest_step(system: System, start: float, end: float) -> float:
    """Half the shortest burst, over a sample of the parameters' ranges."""
    parts = set().union(
        *(rate.atoms(sympy.Heaviside, sympy.Max, sympy.Min, sympy.exp) for rate in system.rates)
    )
    parts -= {switch.step for switch in system.switches}
    forcings = [part for part in parts if part.has(TIME) and not part.free_symbols & set(system.states)]
    if not forcings or end <= start:
        return np.inf

    graph, times = Graph(), np.linspace(start, end, _TIMES)
    time, *symbols = graph.array("inputs", 1 + len(system.estimated))
    bindings = bind_parameters(system.model, system.estimated, symbols) | {TIME: time}
    parameters = [system.model.parameters[name] for name in system.estimated]
    lower, upper = np.array([each.range or (each.value, each.value) for each in parameters], dtype=float).T
    shortest = np.inf
    for point in np.random.default_rng(0).uniform(lower, upper, (_PARAMETER_SETS, len(lower))):
        inputs = dict(zip([time, *symbols], [times, *point], strict=True))
        for forcing in forcings:
            arguments = np.broadcast_arrays(times, *evaluate(translate(forcing.args, bindings), inputs))[1:]
            flips = np.flatnonzero(np.diff(_regime(forcing, np.array(arguments))))
            shortest = min(shortest, np.diff(flips).min(initial=_TIMES) / (_TIMES - 1))
    return (end - start) * max(shortest / 2, 2 / _TIMES)


def _regime(forcing: sympy.Expr, arguments: Array) -> np.ndarray:
    """A label for each time, which changes where a burst begins or ends."""
    if isinstance(forcing, sympy.Heaviside):
        return arguments[0] >= 0
    if isinstance(forcing, sympy.exp):  # a bell curve, within two standard deviations of its peak
        return arguments[0] >= arguments[0].max() - 2
    return arguments.argmax(axis=0) if isinstance(forcing, sympy.Max) else arguments.argmin(axis=0)
