"""Reads the formulas of PEtab's tables. Python's parser supplies their grammar, and nothing is evaluated."""

import ast
import re

from identiflow.errors import InputError
from identiflow.model.expressions import MAX_LENGTH
from identiflow.petab.formulas import Truth, applied, literal, own_name

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>[A-Za-z_]\w*)"
    r"|(?P<sign>\*\*|&&|\|\||[<>=!]=|[-+*/^(),<>!])|(?P<other>\S))",
    re.ASCII,
)
_PYTHON_SIGNS = {"^": "**", "&&": "and", "||": "or", "!": "~"}
_OPERATORS: dict[type, str] = {
    **{ast.Add: "plus", ast.Sub: "minus", ast.Mult: "times", ast.Div: "divide", ast.Pow: "power"},
    **{ast.UAdd: "plus", ast.USub: "minus", ast.Invert: "not", ast.And: "and", ast.Or: "or"},
    **{ast.Lt: "lt", ast.LtE: "leq", ast.Gt: "gt", ast.GtE: "geq", ast.Eq: "eq", ast.NotEq: "neq"},
}
_CONSTANTS = {"time": "t", "true": Truth("1"), "false": Truth("0")}
# The functions that MathML calls something else, each with the first argument that it has there.
_ALIASES = {"pow": ["power"], "sqrt": ["root", "2"], "log10": ["log", "10"], "log2": ["log", "2"]}


def from_infix(formula: str) -> str:
    """A PEtab formula as an expression of the model language."""
    if len(formula) > MAX_LENGTH:
        raise InputError(f"a formula is longer than {MAX_LENGTH:,} characters")
    try:
        source = " ".join(map(_in_python, _TOKEN.finditer(formula)))
        return _translated(ast.parse(source, mode="eval").body, source)
    except SyntaxError:
        raise InputError(f"'{formula:.70}' is not a formula") from None
    except (RecursionError, MemoryError):
        raise InputError(f"the formula '{formula:.70}…' is nested too deeply") from None


def _in_python(token: re.Match[str]) -> str:
    if token["other"]:
        raise SyntaxError
    if token["name"]:
        return f"_{token['name']}"  # so that none is a keyword
    return (
        literal(float(token["number"]))
        if token["number"]
        else _PYTHON_SIGNS.get(token["sign"], token["sign"])
    )


def _translated(node: ast.expr, source: str) -> str:
    match node:
        case ast.Constant(value=int() | float() as number):
            return literal(number)
        case ast.Name(id=name):
            if name[1:].lower() in ("inf", "nan"):
                return literal(float(name[1:]))
            return _CONSTANTS.get(name[1:]) or own_name(name[1:])
        case (
            ast.BinOp(left=left, op=sign, right=right)
            | ast.Compare(left=left, ops=[sign], comparators=[right])
        ):
            return applied(_OPERATORS[type(sign)], _translated(left, source), _translated(right, source))
        case ast.UnaryOp(op=unary, operand=operand):
            return applied(_OPERATORS[type(unary)], _translated(operand, source))
        case ast.BoolOp(op=joint, values=values):
            for value in values[1:]:  # PEtab reads these from left to right, and most languages do not
                if isinstance(value, ast.BoolOp) and source[: value.col_offset].endswith("or "):
                    raise InputError("a formula has && after ||", hint="Add brackets.")
            return applied(_OPERATORS[type(joint)], *(_translated(value, source) for value in values))
        case ast.Call(func=ast.Name(id=name), args=given, keywords=[]):
            arguments = [_translated(each, source) for each in given]
            if name[1:] == "log":  # its base comes last, if it has one
                return applied("log" if arguments[1:] else "ln", *reversed(arguments))
            return applied(*_ALIASES.get(name[1:], [name[1:]]), *arguments)
    raise SyntaxError
