"""A model's equations and its R0 as MathML, which browsers typeset without a script or a download."""

from collections.abc import Iterable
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
from identiflow.model.model import R0, Model
from identiflow.model.names import stem
from identiflow.symbolic.r0 import reproduction_number

_LONGEST_FORMULA = 400  # operations; a longer R0 tells a reader nothing


@dataclass(frozen=True)
class Equation:
    left: Markup
    right: Markup
    remark: str = ""


class Typesetter:
    """Orders things as modellers write them: gains before losses, and rates before states (β S I)."""

    def __init__(self, model: Model) -> None:
        ranked = [*model.parameters, *model.written.definitions, *model.written.flows, *model.states]
        ranked.sort(key=lambda name: name in model.parameters and name[0].isupper())
        # SymPy prints factors in the order of their names, so each name gets its rank as a prefix.
        self._ranked = {sympy.Symbol(name): sympy.Symbol(f"{i:05}:{name}") for i, name in enumerate(ranked)}
        self._moving = [
            self._ranked[sympy.Symbol(name)] for name in (*model.written.definitions, *model.states)
        ]

    def math(self, expression: sympy.Expr) -> Markup:
        """One element for each term, since browsers break lines only between them."""
        printer, pieces = _MathML(), list[Markup]()
        terms = map(_with_sign_outside, self._prepared(expression).as_ordered_terms())
        for term in sorted(terms, key=_is_loss):
            negative = _is_loss(term)
            sign = "−" if negative else "+" if pieces else ""
            size = -term if negative else term
            rate, moving = size.as_independent(*self._moving, as_Add=False)
            # SymPy would put a sum of rates last, as in E(γ + μ).
            leads = moving != 1 and rate.has(sympy.Add) and sympy.fraction(size)[1] == 1
            factors = (rate, moving) if leads else (size,)
            bracketed = PRECEDENCE["Add"] + (1 if leads or negative else -1)
            body = "".join(printer.parenthesize(factor, bracketed).toxml() for factor in factors)
            form = "infix" if pieces else "prefix"
            pieces.append(_math((f'<mo form="{form}">{sign}</mo>' if sign else "") + body))
        return Markup("<wbr>").join(pieces)

    def text(self, expression: sympy.Expr) -> str:
        return str(_Text().doprint(self._prepared(expression)))

    def name(self, name: str) -> Markup:
        return _math(_MathML()._print(sympy.Symbol(name)).toxml())

    def _prepared(self, expression: sympy.Expr) -> sympy.Expr:
        decimals = {
            r: sympy.Float(r, 12) for r in expression.atoms(sympy.Rational) if r.q > 4 and 10**15 % r.q == 0
        }
        return expression.xreplace(self._ranked | decimals)


def model_equations(model: Model) -> dict[str, list[Equation]]:
    """By heading; a heading with nothing under it is left out."""
    setter, written = Typesetter(model), model.written

    def named(expressions: Iterable[tuple[str, sympy.Expr]]) -> list[Equation]:
        return [Equation(setter.name(name), setter.math(value)) for name, value in expressions]

    def inner(name: str) -> str:
        return str(_MathML()._print(sympy.Symbol(name)).toxml())

    d = '<mi mathvariant="normal">d</mi>'
    meanings = {
        "incidence": "a rate, summed over each reporting period",
        "cumulative": "a rate, summed from the start",
        "prevalence": "the value at the time",
    }
    groups = {
        "Equations": [
            Equation(
                _math(f"<mfrac><mrow>{d}{inner(s)}</mrow><mrow>{d}<mi>t</mi></mrow></mfrac>"),
                setter.math(rate),
            )
            for s, rate in written.equations.items()
        ],
        "where": named([*written.definitions.items(), *((k, v.rate) for k, v in written.flows.items())]),
        "Initial values (other states start at 0)": named((s, v) for s, v in model.initial.items() if v != 0),
        "Observables": [
            Equation(
                setter.name(name),
                setter.math(written.observables[stem(name)]),
                meanings[each.kind]
                + (f", beginning at {setter.text(each.initial)}" if each.initial != 0 else ""),
            )
            for name, each in model.observables.items()
        ],
        "Derived quantities": named(model.derived.items()),
    }
    return {heading: equations for heading, equations in groups.items() if equations}


def r0_formula(model: Model, site: Conditions | None = None) -> dict[str, Any] | None:
    """The formula, where it holds, and remarks. None for a model without R0."""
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
    """−(a − b) as b − a."""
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
        return str(expr.name.rpartition(":")[2])

    def _print_Float(self, expr: sympy.Float) -> str:
        return f"{float(expr):.12g}"

    def _print_Heaviside(self, expr: sympy.Expr) -> str:
        return f"step({self._print(expr.args[0])})"


class _MathML(MathMLPresentationPrinter):
    def __init__(self) -> None:
        super().__init__({"mul_symbol": None})

    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return _gains_first(expr)

    def _print_Symbol(self, sym: sympy.Symbol, style: str = "plain") -> Any:
        name = sym.name.rpartition(":")[2]
        if not (parts := split_name(name)):
            return self._element("mi", name, {"class": "word"})
        letter = self._element("mi", parts[0])
        return self._element("msub", [letter, self._element("mtext", parts[1])]) if parts[1] else letter

    def _print_Float(self, e: sympy.Float) -> Any:
        return self._element("mn", f"{float(e):.12g}")

    def _print_Heaviside(self, e: sympy.Expr) -> Any:
        return self._print(sympy.Function("step")(e.args[0]))

    def _element(self, tag: str, content: str | list[Any], attributes: dict[str, str] | None = None) -> Any:
        element = self.dom.createElement(tag)
        for child in [self.dom.createTextNode(content)] if isinstance(content, str) else content:
            element.appendChild(child)
        for key, value in (attributes or {}).items():
            element.setAttribute(key, value)
        return element
