"""The expression language. Python's own arithmetic is the oracle."""

import math
import operator
from contextlib import suppress

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from identiflow.errors import InputError
from identiflow.model.expressions import parse_expression, parse_number

VALUES = {"lambda": 0.7, "N": 3.0, "E": 1.5, "I": 0.25, "S": 2.0, "β": 1.25, "t": 5.0}
SCOPE = {name: sympy.Symbol(name) for name in VALUES}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def value(text):
    return float(
        parse_expression(text, SCOPE).xreplace({SCOPE[k]: sympy.Float(v) for k, v in VALUES.items()})
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/2/2 - 1 - 1", 0),
        ("1/2*N", 1.5),
        ("1.4e9 + .5", 1_400_000_000.5),
        ("E * I − β × lambda", 0.375 - 0.875),
        ("cos(pi) + log(exp(2)) + sqrt(9)", 4),
        ("max(1, N, 2) - min(S, E)", 1.5),
        ("step(t - 5) + 2 * step(t - 6)", 1),
        ("pulse(5, 6) + 2 * pulse(4, 5)", 1),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected)


def test_a_name_of_the_users_wins_over_pi():
    assert parse_expression("pi", {"pi": sympy.Symbol("pi")}) == sympy.Symbol("pi")
    assert parse_number("1/4.1") == 10 / 41


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('__import__("os")', "unknown function '__import__'"),
        ("S.__class__", "neither a name nor a number"),
        ("[S for S in N]", "round brackets"),
        ("lambda: 0", "neither a name nor a number"),
        ("lamda * S", "Did you mean 'lambda'"),
        ("2S", "an operator such as"),
        ("β(S + I)", "To multiply"),
        ("(t > 3) * S", "step"),
        ("0,5 * S", "decimal point"),
        ("ln(S)", r"log\(x\)"),
        ("e^S", r"exp\(x\)"),
        ("pulse(30, 1)", "end after it starts"),
        ("exp(S, I)", "it takes 1"),
        ("", "ends where"),
        ("S / 0", "not a finite real"),
        ("sqrt(-1) * S", "not a finite real"),
        ("0^(-S)", "not a finite real"),
        ("9^9^9", "exponent beyond"),
        ("exp(log(3) * 10^9)", "logarithm times"),
        ("1e999999999", "too large"),
        ("(" * 60 + "S" + ")" * 60, "more than 50 levels"),
        ("-" * 5000 + "S", "more than 50 levels"),
        ("max(" + "S, " * 60 + "I)", "more than 50 arguments"),
        ("S + " * 20_000 + "S", "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_expression(text, SCOPE)


OPERATORS = {
    "+": (operator.add, 1),
    "-": (operator.sub, 1),
    "*": (operator.mul, 2),
    "/": (operator.truediv, 2),
}


def joined(left, symbol, right):
    """Text, value and precedence, with only the brackets that the grammar needs."""
    function, rank = OPERATORS[symbol]
    if symbol == "/" and abs(right[1]) < 0.1:
        return left
    first = left[0] if left[2] >= rank else f"({left[0]})"
    second = right[0] if right[2] > rank else f"({right[0]})"
    return f"{first} {symbol}{second}", function(left[1], right[1]), rank


def extended(trees):
    return (
        st.builds(joined, trees, st.sampled_from(list(OPERATORS)), trees)
        | st.builds(lambda x: (f"-{x[0]}" if x[2] > 2 else f"-({x[0]})", -x[1], 3), trees)
        | st.builds(lambda x: (f"{x[0]}^2" if x[2] == 5 else f"({x[0]})**2", x[1] ** 2, 4), trees)
        | st.builds(lambda x: (f"tanh({x[0]})", math.tanh(x[1]), 5), trees)
        | st.builds(lambda x, y: (f"min({x[0]}, {y[0]})", min(x[1], y[1]), 5), trees, trees)
    )


LEAVES = st.sampled_from(
    [(name, number, 5) for name, number in (VALUES | {"2": 2, "1e-1": 0.1, "0.5": 0.5}).items()]
)


@seeded
@given(st.recursive(LEAVES, extended, max_leaves=8))
def test_any_expression_has_pythons_value(tree):
    assert value(tree[0]) == pytest.approx(tree[1], rel=1e-9, abs=1e-9)


PIECES = [
    *"+-*/^(),.e '_",
    "S",
    "t",
    "0",
    "1",
    "999",
    "1e308",
    "pi",
    "exp(",
    "log(",
    "sqrt(",
    "max(",
    "step(",
    "pulse(",
]


@settings(seeded, max_examples=500)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=15))
def test_any_text_gives_an_expression_or_a_message(text):
    with suppress(InputError):
        assert parse_expression(text, SCOPE).free_symbols <= set(SCOPE.values())
