"""A recursive-descent parser from the model language to SymPy. Numbers stay exact."""

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction

import sympy

from identiflow.errors import InputError, suggest

MAX_DEPTH = 50
MAX_LENGTH = 50_000
MAX_EXPONENT = 1_000
MAX_ARGUMENTS = 50  # SymPy compares each pair of the arguments of min and max
_MAX_BITS = 4_000  # of an exact number; a double spans about 1,000 each way

_ONLY_NUMBERS = "Only numbers can be used here. A formula in other parameters belongs under `definitions`."

TIME = sympy.Symbol("t")

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<operator>\*\*|[-+*/^(),])|(?P<word>[^-+*/^(),\s]+))"
)


# What people write by habit, and how it is written here.
_HABITS = {
    r"[<>=?]": "There are no comparisons: step(t - 30) is 1 from time 30, and pulse(30, 40) from 30 to 40.",
    r"[\[\]{}]": "Use round brackets.",
    r"[²³]": "Write a power as x^2.",
    r"%": "Write a share as a fraction: 0.1 for 10%.",
    r"\d[, ]\d": "Write numbers with a decimal point, and without thousands separators.",
    r"\bln\b": "The natural logarithm is log(x).",
    r"\babs\b": "Write abs(x) as max(x, -x).",
    r"\be\s*(\^|\*\*)": "Write e^x as exp(x).",
}


def _habit(text: str) -> str | None:
    return next((hint for pattern, hint in _HABITS.items() if re.search(pattern, text)), None)


def _exp(x: sympy.Expr) -> sympy.Expr:
    # SymPy turns exp(n·log(3)) into 3^n, and would set about computing that exactly.
    for term in sympy.Add.make_args(x):
        if abs(term.as_coeff_Mul()[0]) > MAX_EXPONENT and term.has(sympy.log):
            raise InputError(f"exp has a logarithm times more than {MAX_EXPONENT:,}")
    return sympy.exp(x)


def _step(x: sympy.Expr) -> sympy.Expr:
    return sympy.Heaviside(x, 1)


def _pulse(start: sympy.Expr, end: sympy.Expr) -> sympy.Expr:
    if (end - start).is_nonpositive:
        raise InputError("a pulse must end after it starts", hint="Write pulse(start, end), not its length.")
    return _step(TIME - start) * (1 - _step(TIME - end))


# name: (constructor, number of arguments; None for two or more)
_FUNCTIONS: dict[str, tuple[Callable[..., sympy.Expr], int | None]] = {
    "exp": (_exp, 1),
    "log": (sympy.log, 1),
    "sqrt": (sympy.sqrt, 1),
    "sin": (sympy.sin, 1),
    "cos": (sympy.cos, 1),
    "tanh": (sympy.tanh, 1),
    "min": (sympy.Min, None),
    "max": (sympy.Max, None),
    "step": (_step, 1),
    "pulse": (_pulse, 2),
}


def parse_expression(text: str | float, scope: Mapping[str, sympy.Expr]) -> sympy.Expr:
    """Parse `text`, in which each name stands for its entry in `scope`."""
    return _Parser(str(text), scope).parse()


def parse_number(text: str | float) -> float:
    """A number, or arithmetic on numbers such as 1/4.1."""
    expression = parse_expression(text, {})
    if expression.free_symbols:
        raise InputError(f"'{text}' is not a number")
    return float(expression)


def names_in(text: str | float) -> list[str]:
    """The names that an expression mentions, without those of the functions it calls."""
    tokens = _tokenise(str(text))
    following = [token for _, token in tokens[1:]] + [""]
    return [
        name
        for (kind, name), after in zip(tokens, following, strict=False)
        if kind == "word" and after != "("
    ]


def _tokenise(text: str) -> list[tuple[str, str]]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression is longer than {MAX_LENGTH:,} characters")
    text = text.strip().translate(str.maketrans("−–×·", "--**"))  # as pasted from a paper
    return [(str(match.lastgroup), match.group().strip()) for match in _TOKEN.finditer(text)]


class _Parser:
    def __init__(self, text: str, scope: Mapping[str, sympy.Expr]) -> None:
        self.text, self.scope = text, scope
        self.tokens = _tokenise(text)
        self.position = self.depth = 0

    def parse(self) -> sympy.Expr:
        expression = self._sum()
        if self._peek():
            raise self._unexpected("an operator such as *")
        if expression.has(sympy.zoo, sympy.nan, sympy.oo, sympy.I):
            raise self._error("holds a value that is not a finite real number")
        return self._checked(expression)

    def _sum(self) -> sympy.Expr:
        terms = [self._product()]
        while sign := self._accept("+", "-"):
            terms.append(self._product() if sign == "+" else -self._product())
        return self._checked(sympy.Add(*terms))

    def _product(self) -> sympy.Expr:
        factors = [self._signed()]
        while operator := self._accept("*", "/"):
            factors.append(self._signed() if operator == "*" else self._checked(1 / self._signed()))
        return self._checked(sympy.Mul(*factors))

    def _signed(self) -> sympy.Expr:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self._error(f"is nested more than {MAX_DEPTH} levels deep", "Split it into definitions.")
        if sign := self._accept("+", "-"):
            value = self._signed() if sign == "+" else -self._signed()
        else:
            value = self._power()
        self.depth -= 1
        return value

    def _power(self) -> sympy.Expr:
        base = self._atom()
        if not self._accept("^", "**"):
            return base
        exponent = self._signed()
        # SymPy would set about computing 9^9^9 exactly.
        for constant in (exponent.as_coeff_Add()[0], exponent.as_coeff_Mul()[0]):
            if abs(constant) > MAX_EXPONENT and (exponent.is_number or base.as_coeff_Mul()[0] != 1):
                raise self._error(f"has an exponent beyond {MAX_EXPONENT:,}")
        return self._checked(base**exponent)

    def _atom(self) -> sympy.Expr:
        if self._accept("("):
            inner = self._sum()
            self._expect(")")
            return inner
        if not self._peek() or self.tokens[self.position][0] == "operator":
            raise self._unexpected("a number, a name or '('")
        kind, token = self.tokens[self.position]
        self.position += 1
        if kind == "number":
            return self._number(token)
        if not token.isidentifier():
            raise self._error(f"holds '{token:.30}', which is neither a name nor a number", _habit(token))
        return self._call(token) if self._accept("(") else self._name(token)

    def _number(self, token: str) -> sympy.Expr:
        if len(token) > 400 or abs(int(token.lower().partition("e")[2] or 0)) > 400:
            raise self._error("holds a number too large or too small to compute with")
        return sympy.Rational(Fraction(token))

    def _name(self, name: str) -> sympy.Expr:
        if name in self.scope:
            return self.scope[name]
        if name == "pi":
            return sympy.pi
        hint = suggest(name, self.scope) if self.scope else _ONLY_NUMBERS
        raise InputError(f"unknown name '{name}'", hint=(name == "e" and _habit(self.text)) or hint)

    def _call(self, name: str) -> sympy.Expr:
        if name not in _FUNCTIONS:
            hint = f"To multiply, write {name} * (…)." if name in self.scope else suggest(name, _FUNCTIONS)
            raise InputError(f"unknown function '{name}'", hint=_habit(name) or hint)
        arguments = [self._sum()]
        while self._accept(","):
            arguments.append(self._sum())
        self._expect(")")
        if len(arguments) > MAX_ARGUMENTS:
            raise self._error(f"gives {name} more than {MAX_ARGUMENTS} arguments")
        function, count = _FUNCTIONS[name]
        if len(arguments) != count if count else len(arguments) < 2:
            raise self._error(f"gives {name} {len(arguments)} argument(s); it takes {count or 'two or more'}")
        try:
            return self._checked(function(*arguments))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise self._error(f"gives {name} a value that is not a real number") from None

    def _checked(self, value: sympy.Expr) -> sympy.Expr:
        coefficient = value.as_coeff_Mul()[0]
        if coefficient.is_Rational and max(abs(coefficient.p), coefficient.q).bit_length() > _MAX_BITS:
            raise self._error("holds a number too large or too small to compute with")
        if value.is_number:
            try:
                finite = math.isfinite(float(value))
            except (TypeError, OverflowError):
                finite = False
            if not finite:
                raise self._error("holds a value that is not a finite real number")
        elif any(part in (sympy.zoo, sympy.nan, sympy.I) for part in sympy.Mul.make_args(value)):
            raise self._error("holds a value that is not a finite real number")
        return value

    def _peek(self) -> str:
        return self.tokens[self.position][1] if self.position < len(self.tokens) else ""

    def _accept(self, *operators: str) -> str:
        token = self._peek()
        if token not in operators:
            return ""
        self.position += 1
        return token

    def _expect(self, operator: str) -> None:
        if not self._accept(operator):
            raise self._unexpected(f"'{operator}'")

    def _unexpected(self, wanted: str) -> InputError:
        found = f"has '{self._peek():.30}'" if self._peek() else "ends"
        return self._error(f"{found} where {wanted} is needed", _habit(self.text))

    def _error(self, problem: str, hint: str | None = None) -> InputError:
        shown = self.text if len(self.text) <= 70 else self.text[:69] + "…"
        return InputError(f"the expression '{shown}' {problem}", hint=hint)
