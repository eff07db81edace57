"""Expressions of the model language, built up as text so that they keep the order their author gave them.

Nothing is computed here: the model's own parser reads the result, within its limits.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

from identiflow.errors import InputError
from identiflow.model.expressions import MAX_LENGTH

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly an expression holds together

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*(?![\w(])")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


class Truth(str):
    """An expression whose value is 1 or 0."""


def own_name(identifier: str) -> str:
    """Our name for an identifier. It differs only for `t` and `pi`, which mean something else here."""
    if not (identifier.isidentifier() and identifier.isascii()):
        raise InputError(f"'{identifier:.60}' is not an identifier")
    return f"{identifier}_" if re.fullmatch(r"(t|pi)_*", identifier) else identifier


def literal(value: float) -> str:
    """The shortest text that is read back as this number."""
    if not math.isfinite(value):
        raise InputError(f"a formula holds {value}, which is not a finite number")
    return repr(float(value)).removesuffix(".0")


def is_literal(text: str) -> bool:
    """Whether an expression is a bare number."""
    return bool(_NUMBER.fullmatch(text))


def mentioned(*texts: str) -> list[str]:
    """The names in these expressions, once each and in order."""
    return list(dict.fromkeys(name for text in texts for name in _NAME.findall(text)))


def substituted(text: str, meanings: Mapping[str, str]) -> str:
    """The expression with some of its names replaced by other expressions."""
    if text in meanings:
        return meanings[text]
    used = {name: bracketed(meanings[name], ATOM) for name in mentioned(text) if name in meanings}
    _check_length(sum(len(used.get(name, name)) for name in _NAME.findall(text)))
    return _NAME.sub(lambda name: used.get(name[0], name[0]), text)


def bracketed(text: str, tightness: int) -> str:
    """The expression, in brackets unless it holds together at least this tightly."""
    outside, count = text, 1
    while count:
        outside, count = re.subn(r"\([^()]*\)", "_", outside)
    signs = {SUM: r" [-+] |^-", PRODUCT: r" [*/] ", POWER: r"\^"}
    own = next((level for level, sign in signs.items() if re.search(sign, outside)), ATOM)
    return text if own >= tightness else f"({text})"


def total(terms: Iterable[str]) -> str:
    """The sum of expressions."""
    return " + ".join(term for term in terms if term != "0").replace(" + -", " - ") or "0"


def product(*factors: str) -> str:
    """The product of expressions."""
    if "0" in factors:
        return "0"
    kept = [factor for factor in factors if factor != "1"] or ["1"]
    return " * ".join(bracketed(factor, PRODUCT) for factor in kept) if kept[1:] else kept[0]


def quotient(above: str, below: str) -> str:
    """One expression divided by another, which cancels if it is the first factor."""
    if below == "1":
        return above
    if above.startswith(f"{below} * ") and bracketed(above, PRODUCT) == above:
        rest = above.removeprefix(f"{below} * ")
        return rest[1:-1] if rest.startswith("(") and bracketed(rest, ATOM) == rest else rest
    return f"{bracketed(above, PRODUCT)} / {bracketed(below, POWER)}"


def negative(text: str) -> str:
    """The expression with the other sign."""
    return text if text == "0" else f"-{bracketed(text, PRODUCT)}"


def difference(first: str, second: str) -> str:
    """The first expression less the second."""
    return total([first, negative(second)])


def at_least(first: str, second: str) -> Truth:
    """1 where the first expression is no less than the second, and 0 elsewhere."""
    return Truth(f"step({difference(first, second)})")


def choice(condition: str, if_so: str, otherwise: str) -> str:
    """The one expression where the condition holds, and the other elsewhere."""
    return total([product(_truth(condition), if_so), product(_not(condition), otherwise)])


def applied(function: str, *arguments: str) -> str:
    """A function or an operator of MathML, by its name there, applied to expressions."""
    if function not in _FUNCTIONS:
        raise InputError(f"the function '{function}' is not supported")
    try:
        text = _FUNCTIONS[function](*arguments)
    except TypeError:
        raise InputError(f"'{function}' cannot take {len(arguments)} argument(s)") from None
    _check_length(len(text))
    return text


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise InputError(f"a formula is longer than {MAX_LENGTH:,} characters once it is written out")


def _truth(text: str) -> Truth:
    return text if isinstance(text, Truth) else _not(_equal(text, "0"))


def _not(text: str) -> Truth:
    if opposite := re.fullmatch(r"1 - (step\([^()]*\))", truth := _truth(text)):
        return Truth(opposite[1])
    return Truth(difference("1", truth))


def _all(*texts: str) -> Truth:
    return Truth(product(*map(_truth, texts)))


def _any(*texts: str) -> Truth:
    return _not(_all(*map(_not, texts)))


def _equal(first: str, second: str) -> Truth:
    return _all(at_least(first, second), at_least(second, first))


def _chained(compare: Callable[[str, str], Truth]) -> Callable[..., str]:
    return lambda first, second, *more: _all(*(compare(*pair) for pair in pairwise([first, second, *more])))


def _piecewise(*parts: str) -> str:
    """Its parts are values and their conditions in turn, and then the value where none holds."""
    conditions, value = parts[1::2], parts[-1] if len(parts) % 2 else "0"
    for if_so, condition in reversed(list(zip(parts[::2], conditions, strict=False))):
        _check_length(len(value := choice(condition, if_so, value)))
    if len(parts) % 2 or any(_not(condition) in conditions for condition in conditions):
        return value
    return quotient(value, _any(*conditions))  # where no condition holds it is undefined, as 0/0 is


def _power(base: str, exponent: str) -> str:
    return f"{bracketed(base, ATOM)}^{bracketed(exponent, ATOM)}"


def _extreme(name: str) -> Callable[..., str]:
    return lambda first, *rest: f"{name}({', '.join([first, *rest])})" if rest else first


_FUNCTIONS: dict[str, Any] = {
    "plus": lambda *terms: total(terms),
    "minus": lambda first, second=None: negative(first) if second is None else difference(first, second),
    "times": product,
    "divide": quotient,
    "power": _power,
    "root": lambda degree, x: f"sqrt({x})" if degree == "2" else _power(x, quotient("1", degree)),
    "exp": lambda x: f"exp({x})",
    "ln": lambda x: f"log({x})",
    "log": lambda base, x: f"log({x}) / log({base})",
    "abs": lambda x: f"max({x}, {negative(x)})",
    "sign": lambda x: difference(at_least(x, "0"), at_least("0", x)),
    "min": _extreme("min"),
    "max": _extreme("max"),
    "sin": lambda x: f"sin({x})",
    "cos": lambda x: f"cos({x})",
    "tan": lambda x: f"sin({x}) / cos({x})",
    "sinh": lambda x: f"(exp({x}) - exp({negative(x)})) / 2",
    "cosh": lambda x: f"(exp({x}) + exp({negative(x)})) / 2",
    "tanh": lambda x: f"tanh({x})",
    "piecewise": _piecewise,
    "geq": _chained(at_least),
    "leq": _chained(lambda first, second: at_least(second, first)),
    "lt": _chained(lambda first, second: _not(at_least(first, second))),
    "gt": _chained(lambda first, second: _not(at_least(second, first))),
    "eq": _chained(_equal),
    "neq": lambda first, second: _not(_equal(first, second)),
    "not": _not,
    "and": _all,
    "or": _any,
    "xor": lambda *texts: reduce(lambda a, b: Truth(choice(a, _not(b), _truth(b))), texts, Truth("0")),
}
