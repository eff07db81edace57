"""A system with steps in time, as a sequence of smooth ones."""

from itertools import pairwise

import sympy

from identiflow.model.expressions import TIME
from identiflow.model.schema import Parameter
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.linearisation import Linearisation, degree
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.system import ObservedSystem

MAX_SWITCHES = 24


def smooth_phases(system: ObservedSystem) -> dict[sympy.Expr, ObservedSystem]:
    """The system from its start, then from each switch, by the time at which that phase begins.

    Each is as if the earlier ones took no time: it starts from the initial states and the initial time.
    """
    start, ends = system.start, [] if system.end is None else [system.end]
    if not any(each.has(sympy.Heaviside, sympy.Min, sympy.Max) for each in system.expressions):
        return {start: system}
    domain = Domain({symbol.name: Parameter(range=limits) for symbol, limits in system.limits.items()})
    system = system.substituted({each: _as_steps(each) for each in system.expressions if each.args})
    steps = set().union(*(each.atoms(sympy.Heaviside) for each in system.expressions))
    switches = {step: _switch(step, system, domain) for step in sorted(steps, key=str)}

    samples = {
        time: [x.real for x in domain.samples(time)]
        for time in (start, *ends, *(t for t, _ in switches.values()))
    }
    times = sorted(samples, key=samples.__getitem__)
    for earlier, later in pairwise(times):
        both = samples[earlier] + samples[later]
        inside = max(both) >= samples[start][0] and (not ends or min(both) <= ends[0])
        if inside and any(a >= b for a, b in zip(samples[earlier], samples[later], strict=True)):
            raise UndecidedError(f"the ranges leave open whether time {earlier} or time {later} comes first")
    first, last = times.index(start), times.index(ends[0]) if ends else len(times)
    if last - first > MAX_SWITCHES + 1:
        raise UndecidedError(f"the model switches more than {MAX_SWITCHES} times")

    phases = {}
    for position in range(first, max(last, first + 1)):
        past = times[: position + 1]
        values = {step: sympy.S(int((time in past) == rises)) for step, (time, rises) in switches.items()}
        phases[past[-1]] = _with_clocks_reset(system.substituted(values), past[first + 1 :])
    return phases


def _with_clocks_reset(system: ObservedSystem, switches: list[sympy.Expr]) -> ObservedSystem:
    """The time since a switch, as in exp(-k (t - T)), starts at 0 wherever the switch is moved."""
    sums = {each for x in system.expressions for each in x.atoms(sympy.Add) if degree(each, [TIME]) == 1}
    return system.substituted(
        {
            each: each.xreplace({TIME: TIME + time - system.start})
            for each in sums
            for time in switches
            if each.xreplace({TIME: time}) == 0
        }
    )


def _as_steps(expression: sympy.Expr) -> sympy.Expr:
    def rewrite(extreme: sympy.Expr) -> sympy.Expr:
        first, rest = extreme.args[0], extreme.func(*extreme.args[1:])
        wins = first - rest if isinstance(extreme, sympy.Max) else rest - first
        return rest + (first - rest) * sympy.Heaviside(wins, 1)

    return expression.replace(lambda node: isinstance(node, sympy.Min | sympy.Max), rewrite)


def _switch(step: sympy.Heaviside, system: ObservedSystem, domain: Domain) -> tuple[sympy.Expr, bool]:
    """When the step happens, and whether it goes up."""
    argument = step.args[0]
    if argument.free_symbols & system.rates.keys() == {TIME} and degree(argument, [TIME]) == 1:
        offset, gradient = Linearisation([TIME])(argument)
        slope = gradient[TIME]
        if (rises := domain.plainly_nonnegative(slope)) or domain.plainly_nonnegative(-slope):
            return sympy.cancel(-offset / slope), rises
    raise UndecidedError("a step, min or max switches on something other than a point in time")
