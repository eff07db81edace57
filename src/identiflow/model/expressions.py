"""A recursive-descent parser from the model language to SymPy. Numbers stay exact."""

import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.names import labels_of, qualified, stem
from identiflow.model.strata import Stratified, elementwise, mixed, summed
from identiflow.model.trees import extent

MAX_DEPTH = 50
# With the definitions written out. SymPy recurses several times for each level, and Python's stack is short.
MAX_EXPANDED_DEPTH = 100
MAX_EXPANDED_NAMES = 250_000
MAX_LENGTH = 50_000
MAX_EXPONENT = 1_000
MAX_ARGUMENTS = 50  # SymPy compares each pair of the arguments of min and max
_MAX_BITS = 4_000  # of an exact number; a double spans about 1,000 each way

_ONLY_NUMBERS = "Only numbers can be used here. A formula in other parameters belongs under `definitions`."

TIME = sympy.Symbol("t")
# How `sum(x, age)` and `M @ x` stand in an expression that is kept as it was written.
SUM, MIX = sympy.Function("sum"), sympy.Function("mix")

Scope = Mapping[str, sympy.Expr | Stratified]

_DATE = re.compile(r"\d{4}-(?:W\d\d|\d\d(?:-\d\d?)?|\d-\d\d?)")

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<operator>\*\*|[-+*/^(),@])|(?P<word>\w+\[[^\[\]]+\]|[^-+*/^(),@\s]+))"
)
_PASTED = {"−": "-", "–": "-", "×": "*", "·": "*"}

# What people write by habit, and how it is written here.
_HABITS = {
    r"[<>=?]": "There are no comparisons: step(t - 30) is 1 from time 30, and pulse(30, 40) from 30 to 40.",
    r"[\[\]{}]": "Use round brackets. Square ones pick a stratum, as in I[child].",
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


def parse_stratified(text: str | float, scope: Scope) -> Stratified:
    """Parse `text`, in which each name stands for its entry in `scope`, element by element."""
    return _Parser(str(text), scope).parse()


def parse_expression(text: str | float, scope: Scope) -> sympy.Expr:
    """Parse `text`, which must have a single value. `scope` may hold elements, such as `rho[child]`."""
    return parse_stratified(text, scope).single()


def parse_as_written(text: str | float, names: Collection[str]) -> sympy.Expr:
    """Parse `text` for display: each name and element stays a symbol, with `SUM` and `MIX` over strata."""
    return (
        _Verbatim(str(text), {name: sympy.Symbol(name) for name in names_in(text) if name in names})
        .parse()
        .single()
    )


def is_date(text: object) -> bool:
    """Whether this is a date, a week or a month, which must not be taken for a subtraction."""
    return isinstance(text, str) and bool(_DATE.fullmatch(text.strip()))


def parse_number(text: str | float) -> float:
    """A number, or arithmetic on numbers such as 1/4.1."""
    expression = parse_expression(text, {})
    if expression.free_symbols:
        raise InputError(f"'{text}' is not a number")
    return float(expression)


def names_in(text: str | float) -> list[str]:
    """The names that an expression mentions, without their labels or the functions it calls."""
    tokens = _tokenise(str(text))
    following = [token for _, token in tokens[1:]] + [""]
    return [
        stem(name)
        for (kind, name), after in zip(tokens, following, strict=False)
        if kind == "word" and after != "("
    ]


def _tokenise(text: str) -> list[tuple[str, str]]:
    if len(text) > MAX_LENGTH:
        raise InputError(f"the expression is longer than {MAX_LENGTH:,} characters")
    # Signs as pasted from a paper; a label in brackets, such as 0–9, keeps its own.
    text = re.sub(r"\[[^\[\]]*\]|[−–×·]", lambda match: _PASTED.get(match[0], match[0]), text.strip())
    return [(str(match.lastgroup), match.group().strip()) for match in _TOKEN.finditer(text)]


class _Parser:
    def __init__(self, text: str, scope: Scope) -> None:
        self.text, self.scope = text, scope
        self.tokens = _tokenise(text)
        self.position = self.depth = 0

    def parse(self) -> Stratified:
        if re.search(r"(?<![\w.\[])\d{4}-\d\d-\d\d(?![\w.])", self.text):
            raise self._error(
                "holds a date", "Give the date to a parameter, and use that: `day: 2020-03-13`."
            )
        value = self._sum()
        if self._peek():
            raise self._unexpected("an operator such as *")
        return self._apply(lambda element: element, value)

    def _apply(self, function: Callable[..., sympy.Expr], *operands: Stratified) -> Stratified:
        return elementwise(lambda *elements: self._checked(function(*elements)), *operands)

    def _sum(self) -> Stratified:
        terms = [self._product()]
        while sign := self._accept("+", "-"):
            terms.append(self._product() if sign == "+" else elementwise(operator.neg, self._product()))
        return self._apply(sympy.Add, *terms) if terms[1:] else terms[0]

    def _product(self) -> Stratified:
        factors = [self._signed()]
        while sign := self._accept("*", "/", "@"):
            if sign == "@":
                factors = [self._mixed(factors, self._signed())]
            else:
                factors.append(
                    self._signed() if sign == "*" else self._apply(lambda x: 1 / x, self._signed())
                )
        return self._apply(sympy.Mul, *factors) if factors[1:] else factors[0]

    def _mixed(self, factors: list[Stratified], vector: Stratified) -> Stratified:
        # In `beta * contacts @ I`, beta is the same along a row, so it can stay outside the row's sum.
        inside = [factor for factor in factors if any(axis.met for axis in factor.axes)]
        outside = [factor for factor in factors if not any(axis.met for axis in factor.axes)]
        return self._apply(sympy.Mul, *outside, mixed(elementwise(sympy.Mul, *inside), vector))

    def _signed(self) -> Stratified:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self._error(f"is nested more than {MAX_DEPTH} levels deep", "Split it into definitions.")
        if sign := self._accept("+", "-"):
            value = self._signed() if sign == "+" else elementwise(operator.neg, self._signed())
        else:
            value = self._atom()
            if self._accept("^", "**"):
                value = self._apply(self._power, value, self._signed())
        self.depth -= 1
        return value

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        # SymPy would set about computing 9^9^9 exactly.
        for constant in (exponent.as_coeff_Add()[0], exponent.as_coeff_Mul()[0]):
            if abs(constant) > MAX_EXPONENT and (exponent.is_number or base.as_coeff_Mul()[0] != 1):
                raise self._error(f"has an exponent beyond {MAX_EXPONENT:,}")
        return base**exponent

    def _atom(self) -> Stratified:
        if self._accept("("):
            inner = self._sum()
            self._expect(")")
            return inner
        if not self._peek() or self.tokens[self.position][0] == "operator":
            raise self._unexpected("a number, a name or '('")
        kind, token = self.tokens[self.position]
        self.position += 1
        if kind == "number":
            return Stratified.plain(self._checked(self._number(token)))
        if not stem(token).isidentifier():
            raise self._error(f"holds '{token:.30}', which is neither a name nor a number", _habit(token))
        if self._accept("("):
            return self._sum_over_strata() if token == "sum" else self._call(token)
        return self._element(token) if labels_of(token) else self._name(token)

    def _number(self, token: str) -> sympy.Expr:
        if len(token) > 400 or abs(int(token.lower().partition("e")[2] or 0)) > 400:
            raise self._error("holds a number too large or too small to compute with")
        return sympy.Rational(Fraction(token))

    def _name(self, name: str) -> Stratified:
        if name in self.scope:
            value = self.scope[name]
            return value if isinstance(value, Stratified) else Stratified.plain(value)
        if name == "pi":
            return Stratified.plain(sympy.pi)
        hint = suggest(name, self.scope) if self.scope else _ONLY_NUMBERS
        raise InputError(f"unknown name '{name}'", hint=(name == "e" and _habit(self.text)) or hint)

    def _element(self, token: str) -> Stratified:
        if qualified(token) in self.scope:
            return self._name(qualified(token))
        return self._name(stem(token)).pick(stem(token), labels_of(token))

    def _sum_over_strata(self) -> Stratified:
        value, strata = self._sum(), []
        while self._accept(","):
            if not self._peek().isidentifier():
                raise self._unexpected("the name of a stratum")
            strata.append(self._accept(self._peek()))
        self._expect(")")
        return self._summed(value, strata)

    def _summed(self, value: Stratified, strata: list[str]) -> Stratified:
        return summed(value, strata)

    def _call(self, name: str) -> Stratified:
        if name not in _FUNCTIONS:
            hint = (
                f"To multiply, write {name} * (…)."
                if name in self.scope
                else suggest(name, [*_FUNCTIONS, "sum"])
            )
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
            return self._apply(function, *arguments)
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise self._error(f"gives {name} a value that is not a real number") from None

    def _checked(self, value: sympy.Expr) -> sympy.Expr:
        coefficient = value.as_coeff_Mul()[0]
        if coefficient.is_Rational and max(abs(coefficient.p), coefficient.q).bit_length() > _MAX_BITS:
            raise self._error("holds a number too large or too small to compute with")
        depth, names, is_real = extent(value)
        if is_real and not names and value.is_number:
            try:
                is_real = math.isfinite(float(value))
            except (TypeError, OverflowError):
                is_real = False
        if not is_real:
            raise self._error("holds a value that is not a finite real number")
        if depth > MAX_EXPANDED_DEPTH:
            raise self._error(
                f"is over {MAX_EXPANDED_DEPTH} operations deep, with its definitions written out"
            )
        if names > MAX_EXPANDED_NAMES:
            raise self._error(f"expands to more than {MAX_EXPANDED_NAMES:,} names")
        return value

    def _peek(self) -> str:
        return self.tokens[self.position][1] if self.position < len(self.tokens) else ""

    def _accept(self, *operators: str) -> str:
        token = self._peek()
        if token not in operators:
            return ""
        self.position += 1
        return token

    def _expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise self._unexpected(f"'{sign}'")

    def _unexpected(self, wanted: str) -> InputError:
        found = f"has '{self._peek():.30}'" if self._peek() else "ends"
        return self._error(f"{found} where {wanted} is needed", _habit(self.text))

    def _error(self, problem: str, hint: str | None = None) -> InputError:
        shown = self.text if len(self.text) <= 70 else self.text[:69] + "…"
        return InputError(f"the expression '{shown}' {problem}", hint=hint)


class _Verbatim(_Parser):
    """Leaves what is done over strata undone. The text has already been parsed in earnest."""

    def _element(self, token: str) -> Stratified:
        return Stratified.plain(sympy.Symbol(qualified(token)))

    def _summed(self, value: Stratified, strata: list[str]) -> Stratified:
        return Stratified.plain(SUM(value.single(), *map(sympy.Symbol, strata)))

    def _mixed(self, factors: list[Stratified], vector: Stratified) -> Stratified:
        return elementwise(MIX, elementwise(sympy.Mul, *factors), vector)
