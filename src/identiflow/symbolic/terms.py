"""Small questions about expressions: their symbols, their exact numbers, and whether they are rational."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

import sympy

Expressions = Mapping[sympy.Symbol, sympy.Expr]

NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
SWITCHES = {sympy.Heaviside: "step or pulse", sympy.Min: "min", sympy.Max: "max"}


def exact(value: float) -> sympy.Rational:
    """Return the fraction that a float was meant to be, so that 1/3 and 2/3 still add up to 1."""
    simple = Fraction(value).limit_denominator(10**6)
    return sympy.Rational(simple if float(simple) == value else Fraction(repr(float(value))))


def nodes_in(expressions: Iterable[sympy.Expr]) -> Iterator[sympy.Expr]:
    """Yield every subexpression once. SymPy's own walks visit a shared one each time that it is used."""
    seen, pending = set(), list(expressions)
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            pending += node.args
            yield node


def symbols_in(expressions: Iterable[sympy.Expr]) -> set[sympy.Symbol]:
    """Return the symbols that occur in any of the expressions."""
    return {node for node in nodes_in(expressions) if node.is_Symbol}


def irrational_parts(expressions: Iterable[sympy.Expr]) -> list[str]:
    """Return the names, as a user knows them, of the operations other than + - * / and whole powers."""
    found = set()
    for node in nodes_in(expressions):
        if node.is_Pow and not node.exp.is_Integer:
            found.add("a non-integer power")
        elif node.is_Function or type(node) in SWITCHES:
            found.add(SWITCHES.get(type(node), type(node).__name__))
        elif node.is_NumberSymbol:
            found.add("pi" if node is sympy.pi else "exp")
    return sorted(found)


class Substitution:
    """Replaces subexpressions, as `xreplace` does, but works through a shared subexpression only once."""

    def __init__(self, values: Mapping[sympy.Expr, sympy.Expr]) -> None:
        self._known = dict(values)

    def __call__(self, expression: sympy.Expr) -> sympy.Expr:
        if expression not in self._known:
            arguments = tuple(map(self, expression.args))
            self._known[expression] = (
                expression if arguments == expression.args else rebuilt(expression, arguments)
            )
        return self._known[expression]


def rebuilt(expression: sympy.Expr, arguments: tuple[sympy.Expr, ...]) -> sympy.Expr:
    """Return the expression's outermost operation, applied to other arguments.

    SymPy tries to order the arguments of a min or max, which takes exponentially long if they are nested.
    """
    if isinstance(expression, sympy.Min | sympy.Max):
        if any(argument in NOT_FINITE for argument in arguments):
            return sympy.nan
        return expression.func(*arguments, evaluate=all(argument.is_comparable for argument in arguments))
    return expression.func(*arguments)
