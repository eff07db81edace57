"""Opens an SBML file without fetching anything, and reads its MathML."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any
from xml.parsers import expat

import libsbml

from identiflow.errors import InputError
from identiflow.petab.formulas import Truth, applied, literal, own_name, quotient, substituted

MAX_FILE_BYTES = 50_000_000
_MAX_DEPTH = 200  # of XML elements, through which libSBML recurses without a limit
_MAX_CHILDREN = 400  # of one MathML operator, which libSBML turns into as deep a chain
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/(\w+)/version")
_HARMLESS_PACKAGES = ("layout", "render", "groups")  # they do not change the equations

_OPERATORS = {
    libsbml.AST_PLUS: "plus",
    libsbml.AST_MINUS: "minus",
    libsbml.AST_TIMES: "times",
    libsbml.AST_DIVIDE: "divide",
    libsbml.AST_POWER: "power",
    libsbml.AST_FUNCTION_DELAY: "delay",
    libsbml.AST_FUNCTION_RATE_OF: "rateOf",
}
_CONSTANTS = {
    libsbml.AST_NAME_TIME: "t",
    libsbml.AST_NAME_AVOGADRO: "6.02214179e+23",
    libsbml.AST_CONSTANT_PI: "pi",
    libsbml.AST_CONSTANT_E: "exp(1)",
    libsbml.AST_CONSTANT_TRUE: Truth("1"),
    libsbml.AST_CONSTANT_FALSE: Truth("0"),
}


def file_text(path: Path) -> str:
    """The text of a local file in UTF-8."""
    try:
        if not path.is_file() or path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"is not a file of at most {MAX_FILE_BYTES // 10**6} MB", file=path)
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None
    except UnicodeDecodeError:
        raise InputError("not UTF-8 text", hint="Save the file as UTF-8.", file=path) from None


@contextmanager
def blaming_line(path: Path, line: int | None, key: str | None = None) -> Iterator[None]:
    """Blame a line of a file for any mistake that does not yet say where it is."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file, error.line, error.key = path, line, key
        raise


class SbmlDocument:
    """An SBML file that holds a model in the core language. `model` is libSBML's view of it."""

    def __init__(self, path: Path) -> None:
        self.path, text = path, file_text(path)
        _check_xml(text, path)
        self._document = libsbml.readSBMLFromString(text)  # owns the memory of everything below
        self.model = self._document.getModel()
        for error in map(self._document.getError, range(self._document.getNumErrors())):
            if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR:
                raise InputError(
                    f"not valid SBML: {error.getShortMessage()}", file=path, line=error.getLine()
                )
        if self.model is None:
            raise InputError("holds no SBML model", file=path)
        self._functions = {each.getId(): each for each in self.model.getListOfFunctionDefinitions()}
        self._bodies: dict[str, str] = {}
        calls = {name: set(_called(each.getBody())) for name, each in self._functions.items()}
        try:
            order = [name for name in TopologicalSorter(calls).static_order() if name in calls]
        except CycleError as cycle:
            raise InputError(f"the function {cycle.args[1][0]} calls itself", file=path) from None
        for name in order:
            with self.blaming(self._functions[name]):
                self._bodies[name] = self.formula(self._functions[name].getBody())

    def blaming(self, element: Any) -> Any:
        """A context that blames this element for any mistake."""
        return blaming_line(
            self.path, element.getLine(), f"{element.getElementName()} {element.getId()}".strip()
        )

    def formula(self, node: Any, local: Mapping[str, str] | None = None) -> str:
        """MathML as an expression of the model language, with any `local` names replaced."""
        if node is None:
            raise InputError("has no formula")
        try:
            return substituted(self._translated(node), local) if local else self._translated(node)
        except RecursionError:
            raise InputError("the formula is nested too deeply") from None

    def _translated(self, node: Any) -> str:
        kind = node.getType()
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if kind == libsbml.AST_NAME:
            return own_name(node.getName())
        if kind == libsbml.AST_RATIONAL:
            return quotient(literal(node.getNumerator()), literal(node.getDenominator()))
        if kind == libsbml.AST_REAL_E:
            return literal(float(f"{node.getMantissa():.17f}e{node.getExponent()}"))
        if node.isNumber():
            return literal(node.getValue())
        arguments = [self._translated(node.getChild(i)) for i in range(node.getNumChildren())]
        if kind != libsbml.AST_FUNCTION:
            return applied(_OPERATORS.get(kind) or node.getName(), *arguments)
        function = self._functions.get(node.getName())
        if function is None or function.getNumArguments() != len(arguments):
            raise InputError(f"there is no function '{node.getName()}' of {len(arguments)} argument(s)")
        names = [own_name(function.getArgument(i).getName()) for i in range(len(arguments))]
        return substituted(self._bodies[node.getName()], dict(zip(names, arguments, strict=True)))


def _called(body: Any) -> Iterator[str]:
    """The names of the model's functions that a formula calls."""
    waiting = [] if body is None else [body]
    while waiting:
        node = waiting.pop()
        waiting += map(node.getChild, range(node.getNumChildren()))
        if node.getType() == libsbml.AST_FUNCTION:
            yield node.getName()


def _check_xml(text: str, path: Path) -> None:
    """Refuse a document type, where entities are declared, packages, and formulas beyond the limits."""
    parser, children = expat.ParserCreate(namespace_separator=" "), [0]

    def refuse(problem: str) -> None:
        raise InputError(problem, file=path, line=parser.CurrentLineNumber)

    def enter(name: str, attributes: Mapping[str, str]) -> None:
        for each in (name, *(attributes if children[1:] else ())):  # the root may declare a package in vain
            if (package := _PACKAGE.match(each)) and package[1] not in _HARMLESS_PACKAGES:
                refuse(f"the SBML package '{package[1]}' is not supported")
        children[-1] += name.rpartition(" ")[2] in ("apply", "ci", "cn", "csymbol", "piecewise")
        if len(children) > _MAX_DEPTH or children[-1] > _MAX_CHILDREN:
            refuse(
                f"is nested over {_MAX_DEPTH} levels deep, or has over {_MAX_CHILDREN} terms in one operation"
            )
        children.append(0)

    parser.StartDoctypeDeclHandler = lambda *_: refuse("has a DOCTYPE; XML entities are not read")
    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: children.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not XML: {expat.ErrorString(error.code)}", file=path, line=error.lineno) from None
