"""Finds the times of switches and events that depend on estimated parameters."""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy

from identiflow.engine.moving_time import MovingTime
from identiflow.engine.quantities import Formulas
from identiflow.model.expressions import TIME
from identiflow.model.model import Model
from identiflow.model.trees import names_used
from identiflow.problem.observations import Observations
from identiflow.problem.site import Site


def moving_times(
    model: Model, sites: Sequence[Site], names: Sequence[str], observations: Observations
) -> Iterator[MovingTime]:
    """Give each such time at each site, with the times of that site's data, at which the fit has kinks."""
    rates = [*model.equations.values(), *(each.expression for each in model.observables.values())]
    switches, events = _switching_times(model, rates), [event.time for event in model.events]
    for site in sites:
        own_model, local = site.view(model, names)
        series = [each for each in observations.series if each.observable in site.series]
        edges = np.unique([time for each in series for time in (*each.times, *each.since)])
        # A state that is set anew, or a step in an observable, shows at once in all but an integral.
        observed = [model.observables[site.series[each.observable]] for each in series]
        instant = [each.expression for each in observed if each.kind == "prevalence"]
        sudden = [*events, *_switching_times(model, instant)] if instant else []
        for time in dict.fromkeys([*switches, *events, site.conditions.initial_time]):
            if columns := [position for position, name in enumerate(local) if name in names_used(time)]:
                yield MovingTime(Formulas(own_model, local, [time]), columns, edges, time in sudden)


def _switching_times(model: Model, expressions: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    """Where each step function whose argument is linear in time, and free of states, flips."""
    pending = list(expressions)
    seen, times = set(), []
    while pending:  # large models share most of their subexpressions, which `atoms` would visit again
        if (part := pending.pop()) in seen:
            continue
        seen.add(part)
        pending += part.args
        if isinstance(part, sympy.Heaviside) and names_used(part) - model.parameters.keys() == {TIME.name}:
            slope = part.args[0].diff(TIME)
            if slope != 0 and not slope.has(TIME):
                times.append(-part.args[0].subs(TIME, 0) / slope)
    return times
