"""Rates that change with time, made constant so that R0 is defined."""

import numpy as np
import sympy

from identiflow.model.conditions import Conditions
from identiflow.model.expressions import TIME
from identiflow.symbolic.inputs import input_expression
from identiflow.symbolic.linearisation import degree
from identiflow.symbolic.signs import Domain
from identiflow.symbolic.terms import Substitution, symbols_in

_AVERAGED = (
    "R0 uses the time average of each periodic rate. With several infected stages, "
    "the threshold of the periodic model can differ from it."
)
_FROZEN = (
    "Rates that change with time are held at their values at the start, so R0 describes that moment only."
)


class HeldRates:
    """Holds time and the inputs at a site's initial time; a rate that is linear in a wave is averaged.

    `notes` collects a sentence for each of these conventions that has been used.
    """

    def __init__(self, site: Conditions, domain: Domain) -> None:
        self._domain = domain
        self.notes: list[str] = []
        time = site.initial_time
        first, last = domain.extent(time)
        moment = {TIME: time} | {
            sympy.Symbol(name): input_expression(curve, time, first, last)
            for name, curve in site.inputs.items()
        }
        self._at_start = Substitution(moment)
        self._varying = {TIME, *(sympy.Symbol(name) for name, c in site.inputs.items() if np.ptp(c.values))}
        self._held = set(moment)

    def __call__(self, rate: sympy.Expr) -> sympy.Expr:
        if self._held.isdisjoint(symbols_in([rate])):
            return rate
        waves = {wave for wave in rate.atoms(sympy.sin, sympy.cos) if degree(wave.args[0], [TIME]) == 1}
        if degree(rate, waves) == 1:
            self.notes.append(_AVERAGED)
            rate = rate.xreplace(dict.fromkeys(waves, sympy.S.Zero))
        if self._varying & symbols_in([rate]):
            self.notes.append(_FROZEN)
        return self._domain.settled(self._at_start(rate))

    def at_start(self, expression: sympy.Expr) -> sympy.Expr:
        """Return the expression at the initial time, with no averaging and no note."""
        return self._at_start(expression)
