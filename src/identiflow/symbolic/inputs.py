"""The values of a measured input, as numbers and as exact expressions."""

import numpy as np
import sympy

from identiflow.model.conditions import InputCurve
from identiflow.symbolic.evaluation import Floats
from identiflow.symbolic.terms import exact


def knots_between(curve: InputCurve, first: float, last: float) -> Floats:
    """Return `first`, then the times before `last` at which the input was measured, then a finite `last`."""
    inside = curve.times[(curve.times > first) & (curve.times < last)]
    return np.array([first, *inside, *([last] if first < last < np.inf else [])])


def input_expression(curve: InputCurve, time: sympy.Expr, first: float, last: float) -> sympy.Expr:
    """Return the input at a time that is an expression in parameters, and lies from `first` to `last`."""
    knots = knots_between(curve, first, last)
    times, values = (list(map(exact, each)) for each in (knots, curve.at(knots)))
    terms, slope = [values[0]], sympy.S.Zero
    for begin, end, before, after in zip(times, times[1:], values, values[1:], strict=False):
        if curve.between == "step":
            terms.append((after - before) * sympy.Heaviside(time - end, 1))
        else:
            bend = (after - before) / (end - begin) - slope
            terms.append(
                bend * (time - begin) * (1 if begin == times[0] else sympy.Heaviside(time - begin, 1))
            )
            slope += bend
    return sympy.Add(*terms)
