"""The slopes of a model's rates as the infected states rise from 0."""

from collections.abc import Iterable

import sympy

from identiflow.symbolic.linearisation import Gradient, Linearisation
from identiflow.symbolic.signs import Domain


class Invasion(Linearisation):
    """A linearisation from one side, since the variables cannot be negative: max(I, 0) has the slope 1."""

    def __init__(self, variables: Iterable[sympy.Symbol], domain: Domain) -> None:
        super().__init__(variables)
        self._domain = domain

    def _linearise(self, expression: sympy.Expr) -> tuple[sympy.Expr, Gradient]:
        if expression.is_Pow and not expression.exp.is_number and self(expression.base)[0] == 0:
            return self._power_of_zero(expression)
        if isinstance(expression, sympy.Min | sympy.Max):
            return self._extreme(expression)
        return super()._linearise(expression)

    def _power_of_zero(self, power: sympy.Pow) -> tuple[sympy.Expr, Gradient]:
        base, exponent = power.args
        if (known := exponent.xreplace(self._domain.constants)).is_number:
            return self(base**known)
        if self._domain.above(exponent, 1):
            return sympy.S.Zero, {}
        value, gradient = super()._linearise(power)
        return sympy.S.Zero if self._domain.plainly_nonnegative(exponent) else value, gradient

    def _extreme(self, extreme: sympy.Expr) -> tuple[sympy.Expr, Gradient]:
        """Among arguments that are equal at 0, the slopes decide."""
        ties: dict[sympy.Expr, list[sympy.Expr]] = {}
        for argument in extreme.args:
            ties.setdefault(self(argument)[0].xreplace(self._domain.zeros), []).append(argument)
        if len(ties) == len(extreme.args):
            return super()._linearise(extreme)
        if len(ties) > 1:
            groups = (extreme.func(*group, evaluate=False) for group in ties.values())
            return self._outer(extreme.func, [self(group) for group in groups])
        values, gradients = zip(*map(self, extreme.args), strict=True)
        slopes = {v: [each.get(v, sympy.S.Zero) for each in gradients] for v in set().union(*gradients)}
        if len(slopes) == 1 and not any(
            x.has(sympy.nan, sympy.zoo) for each in slopes.values() for x in each
        ):
            return values[0], {v: self._domain.settled(extreme.func(*each)) for v, each in slopes.items()}
        sign = 1 if isinstance(extreme, sympy.Max) else -1
        for position, gradient in enumerate(gradients):
            leads = (sign * (each[position] - other) for each in slopes.values() for other in each)
            if all(sample >= 0 for lead in leads for sample in self._domain.samples(lead)):
                return values[position], gradient
        return values[0], dict.fromkeys(slopes, sympy.nan)

    def _outer(self, function: type, parts: list[tuple[sympy.Expr, Gradient]]) -> tuple[sympy.Expr, Gradient]:
        """Of a function whose arguments are linearised already."""
        names = [sympy.Dummy() for _ in parts]
        self._known.update(zip(names, parts, strict=True))
        return super()._linearise(function(*names))
