"""Expressions and the formula of R0 as MathML, which browsers typeset without a script or a download."""

from dataclasses import dataclass
from typing import Any

import sympy
from markupsafe import Markup
from sympy.printing.mathml import MathMLPresentationPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from identiflow.drawing.notation import split_name
from identiflow.errors import InputError
from identiflow.model.conditions import Conditions
from identiflow.model.expressions import MIX, SUM
from identiflow.model.model import R0, Model
from identiflow.model.names import labels_of, stem
from identiflow.symbolic.r0 import reproduction_number

_LONGEST_FORMULA = 400  # operations; a longer R0 tells a reader nothing


@dataclass(frozen=True)
class Equation:
    """One line of a model: two sides in MathML, and a remark in words."""

    left: Markup
    right: Markup
    remark: str = ""


class Typesetter:
    """Prints a model's expressions as modellers write them: gains before losses, and β S I in that order."""

    def __init__(self, model: Model) -> None:
        written = model.written
        moving = [*model.inputs, *written.definitions, *written.flows, *written.states]
        constants = sorted(written.parameters, key=lambda name: name[0].isupper())
        capitals = [name for name in constants if name[0].isupper()]
        order = [*constants[: len(constants) - len(capitals)], *moving, *capitals]
        self._ranks, self._moving = {name: rank for rank, name in enumerate(order)}, set(moving)

    def math(self, expression: sympy.Expr) -> Markup:
        """Typeset an expression, with an element for each term, since lines break only between those."""
        printer, pieces = _MathML(), list[Markup]()
        terms = map(_with_sign_outside, self._prepared(expression).as_ordered_terms())
        for term in sorted(terms, key=_is_loss):
            negative = _is_loss(term)
            sign = "−" if negative else "+" if pieces else ""
            size = -term if negative else term
            varying = [each for each in size.free_symbols if stem(_unranked(each)) in self._moving]
            rate, moving = size.as_independent(*varying, as_Add=False)
            # SymPy would put a sum of rates last, as in E(γ + μ).
            leads = moving != 1 and rate.has(sympy.Add) and sympy.fraction(size)[1] == 1
            factors = (rate, moving) if leads else (size,)
            bracketed = PRECEDENCE["Add"] + (1 if leads or negative else -1)
            body = "".join(printer.parenthesize(factor, bracketed).toxml() for factor in factors)
            form = "infix" if pieces else "prefix"
            pieces.append(_math((f'<mo form="{form}">{sign}</mo>' if sign else "") + body))
        return Markup("<wbr>").join(pieces)

    def text(self, expression: sympy.Expr) -> str:
        """Write an expression as plain text in the model's syntax."""
        return str(_Text().doprint(self._prepared(expression)))

    def name(self, name: str) -> Markup:
        """Typeset one name."""
        return _math(_MathML()._print(sympy.Symbol(name)).toxml())

    def derivative(self, state: str) -> Markup:
        """Typeset the rate of change of a state."""
        d, inner = '<mi mathvariant="normal">d</mi>', _MathML()._print(sympy.Symbol(state)).toxml()
        return _math(f"<mfrac><mrow>{d}{inner}</mrow><mrow>{d}<mi>t</mi></mrow></mfrac>")

    def _prepared(self, expression: sympy.Expr) -> sympy.Expr:
        decimals = {
            r: sympy.Float(r, 12) for r in expression.atoms(sympy.Rational) if r.q > 4 and 10**15 % r.q == 0
        }
        # SymPy prints factors in the order of their names, so each name gets its rank as a prefix.
        ranked = {
            each: sympy.Symbol(f"{self._ranks[stem(each.name)]:05}\t{each.name}")
            for each in expression.free_symbols
            if stem(each.name) in self._ranks
        }
        return expression.xreplace(ranked | decimals)


def r0_formula(model: Model, site: Conditions | None = None) -> dict[str, Any] | None:
    """Give the formula of R0, the conditions under which it holds, and remarks; None if there is no R0."""
    try:
        found = reproduction_number(model, site)
    except InputError as error:
        return {"notes": [f"It could not be derived: {error.problem}."]}
    if found is None:
        return None
    setter, formula = Typesetter(model), found.formula
    notes = list(found.notes)
    if formula is None or sympy.count_ops(formula) > _LONGEST_FORMULA:
        notes.insert(0, "It has no short formula, and is computed as the spectral radius of that matrix.")
        formula = None
    tidy = formula if formula is None else formula.replace(lambda part: part.is_Mul, with_sign_inside)
    return {
        "equations": [] if tidy is None else [Equation(setter.name(R0), setter.math(tidy))],
        "conditions": [
            (setter.math(with_sign_inside(value) if value.is_Mul else value), why)
            for value, why in found.conditions
        ],
        "notes": notes,
    }


def _unranked(symbol: sympy.Symbol) -> str:
    return str(symbol.name.rpartition("\t")[2])


def _math(content: str) -> Markup:
    return Markup(f'<math displaystyle="true">{content.replace("<mo>-</mo>", "<mo>−</mo>")}</math>')


def _with_sign_outside(term: sympy.Expr) -> sympy.Expr:
    """(−a − b)·x as −(a + b)·x."""
    factors = sympy.Mul.make_args(term)
    for factor in factors:
        if factor.is_Add and all(map(_is_loss, factor.args)):
            return sympy.Mul(-1, *(-each if each is factor else each for each in factors))
    return term


def with_sign_inside(product: sympy.Expr) -> sympy.Expr:
    """Write a product such as −(a − b) as b − a."""
    if product.args[0].is_negative:
        for factor in product.args:
            if factor.is_Add and len(set(map(_is_loss, factor.args))) == 2:
                return sympy.Mul(-product.args[0], *(-f if f is factor else f for f in product.args[1:]))
    return product


def _gains_first(expression: sympy.Expr) -> list[sympy.Expr]:
    return sorted(expression.as_ordered_terms(), key=_is_loss)


def _is_loss(term: sympy.Expr) -> bool:
    return bool(term.could_extract_minus_sign())


class _Text(StrPrinter):
    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return _gains_first(expr)

    def _print_Symbol(self, expr: sympy.Symbol) -> str:
        return _unranked(expr)

    def _print_Float(self, expr: sympy.Float) -> str:
        return f"{float(expr):.12g}"

    def _print_Heaviside(self, expr: sympy.Expr) -> str:
        return f"step({self._print(expr.args[0])})"

    def _print_Function(self, expr: sympy.Expr) -> str:
        if expr.func != MIX:
            return str(super()._print_Function(expr))
        return "({} @ {})".format(*(self.parenthesize(each, PRECEDENCE["Mul"]) for each in expr.args))


class _MathML(MathMLPresentationPrinter):
    def __init__(self) -> None:
        super().__init__({"mul_symbol": None})

    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return _gains_first(expr)

    def _print_Symbol(self, sym: sympy.Symbol, style: str = "plain") -> Any:
        name = _unranked(sym)
        if not (parts := split_name(name)):
            word, labels = self._element("mi", stem(name), {"class": "word"}), ", ".join(labels_of(name))
            return self._element("msub", [word, self._element("mtext", labels)]) if labels else word
        letter = self._element("mi", parts[0])
        return self._element("msub", [letter, self._element("mtext", parts[1])]) if parts[1] else letter

    def _print_Float(self, e: sympy.Float) -> Any:
        return self._element("mn", f"{float(e):.12g}")

    def _print_Heaviside(self, e: sympy.Expr) -> Any:
        return self._print(sympy.Function("step")(e.args[0]))

    def _print_Function(self, e: sympy.Expr) -> Any:
        if e.func == MIX:
            matrix, vector = (self.parenthesize(each, PRECEDENCE["Add"]) for each in e.args)
            inner = [matrix, self._element("mo", "@", {"lspace": ".25em", "rspace": ".25em"}), vector]
            return self._element("mrow", [self._element("mo", "("), *inner, self._element("mo", ")")])
        if e.func == SUM:
            strata = self._element("mtext", ", ".join(map(_unranked, e.args[1:])))
            sign = self._element("msub", [self._element("mi", "Σ", {"mathvariant": "normal"}), strata])
            inner = [self._element("mo", "("), self._print(e.args[0]), self._element("mo", ")")]
            return self._element("mrow", [sign, self._element("mrow", inner)])
        return super()._print_Function(e)

    def _element(self, tag: str, content: str | list[Any], attributes: dict[str, str] | None = None) -> Any:
        element = self.dom.createElement(tag)
        for child in [self.dom.createTextNode(content)] if isinstance(content, str) else content:
            element.appendChild(child)
        for key, value in (attributes or {}).items():
            element.setAttribute(key, value)
        return element
