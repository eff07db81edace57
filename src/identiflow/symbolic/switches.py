"""A system with steps in time, as a sequence of smooth ones."""

from dataclasses import replace
from itertools import pairwise

import sympy

from identiflow.model.expressions import TIME
from identiflow.model.schema import Parameter
from identiflow.symbolic.arithmetic import UndecidedError
from identiflow.symbolic.linearisation import Linearisation, degree
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.system import System

MAX_SWITCHES = 24


def smooth_phases(system: System) -> list[System]:
    """The system from its start, then from each switch. Every phase keeps the states' initial values."""
    if not any(each.has(sympy.Heaviside, sympy.Min, sympy.Max) for each in system.expressions):
        return [system]
    domain = Domain({symbol.name: Parameter(range=limits) for symbol, limits in system.limits.items()})
    system = system.substituted({each: _as_steps(each) for each in system.expressions if each.args})
    steps = set().union(*(each.atoms(sympy.Heaviside) for each in system.expressions))
    switches = {step: _switch(step, system, domain) for step in sorted(steps, key=str)}

    start = system.initial[TIME]
    samples = {
        time: [x.real for x in domain.samples(time)] for time in (start, *(t for t, _ in switches.values()))
    }
    times = sorted(samples, key=samples.__getitem__)
    for earlier, later in pairwise(times):
        if any(a >= b for a, b in zip(samples[earlier], samples[later], strict=True)):
            raise UndecidedError(f"the ranges leave open whether time {earlier} or time {later} comes first")
    if len(times) - times.index(start) > MAX_SWITCHES + 1:
        raise UndecidedError(f"the model switches more than {MAX_SWITCHES} times")

    phases = []
    for position in range(times.index(start), len(times)):
        past = times[: position + 1]
        values = {step: sympy.S(int((time in past) == rises)) for step, (time, rises) in switches.items()}
        phases.append(replace(system.substituted(values), initial={**system.initial, TIME: past[-1]}))
    return phases


def _as_steps(expression: sympy.Expr) -> sympy.Expr:
    def rewrite(extreme: sympy.Expr) -> sympy.Expr:
        first, rest = extreme.args[0], extreme.func(*extreme.args[1:])
        wins = first - rest if isinstance(extreme, sympy.Max) else rest - first
        return rest + (first - rest) * sympy.Heaviside(wins, 1)

    return expression.replace(lambda node: isinstance(node, sympy.Min | sympy.Max), rewrite)


def _switch(step: sympy.Heaviside, system: System, domain: Domain) -> tuple[sympy.Expr, bool]:
    """When the step happens, and whether it goes up."""
    argument = step.args[0]
    if argument.free_symbols & system.rates.keys() == {TIME} and degree(argument, [TIME]) == 1:
        offset, gradient = Linearisation([TIME])(argument)
        slope = gradient[TIME]
        if (rises := domain.plainly_nonnegative(slope)) or domain.plainly_nonnegative(-slope):
            return sympy.cancel(-offset / slope), rises
    raise UndecidedError("a step, min or max switches on something other than a point in time")
