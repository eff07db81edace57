"""YAML 1.2 documents that remember where each key was written, through merges and validation."""

import codecs
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from identiflow.errors import InputError

MAX_BYTES = 2_000_000
MAX_NODES = 500_000  # with every alias expanded
MAX_CHARACTERS = 10_000_000  # of text, likewise
MAX_DEPTH = 30

KeyPath = Sequence[str | int]
_TAG = "tag:yaml.org,2002:"
_COLON = re.compile(r"\s*:")
_PASTED_HINTS = {
    r"^```": "Remove the lines with ```.",
    "(^ *|:)\u00a0": "The file has no-break spaces, as from a web page. Replace them with plain ones.",
}
_SYNTAX_HINTS = {
    "sequence entries": "Write a leading minus without a space after it, or quote the expression.",
    "another document": "Remove the line with ---.",
    "": "Check the indentation (spaces, not tabs) and brackets, and quote text that holds ': '.",
}


@dataclass(frozen=True)
class Place:
    """Where something was written."""

    file: Path
    line: int


class Section(dict[str, Any]):
    """A mapping with the place of each key."""

    def __init__(self, entries: Mapping[str, Any] | None = None) -> None:
        super().__init__(entries or {})
        self.places: dict[str, Place] = dict(getattr(entries, "places", {}))
        self.place: Place | None = getattr(entries, "place", None)

    def adopt(self, key: str, value: Any, source: Mapping[str, Any]) -> None:
        """Set a key, as written where `source` has it."""
        self[key] = value
        if isinstance(source, Section) and key in source.places:
            self.places[key] = source.places[key]


def read_document(path: Path) -> Section:
    """The mapping that a YAML file holds, as plain values. Raises `InputError` if it is anything else."""
    yaml = YAML(typ="safe", pure=True)
    text = read_text(path)
    if re.search(r"^%YAML\s+(?!1\.2\b)", text, re.MULTILINE):
        raise InputError("only YAML 1.2 is read", hint="Remove the %YAML line.", file=path)
    try:
        document = _Converter(path, yaml, text).convert(yaml.compose(text), depth=0)
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        hints = [hint for pattern, hint in _PASTED_HINTS.items() if re.search(pattern, text, re.MULTILINE)]
        hints += [hint for symptom, hint in _SYNTAX_HINTS.items() if symptom in problem]
        raise InputError(
            f"this is not valid YAML: {problem.removeprefix('but ')}",
            hint=hints[0],
            file=path,
            line=mark.line + 1 if mark else None,
        ) from None
    except RecursionError:
        raise InputError(f"nested more than {MAX_DEPTH} levels deep", file=path) from None
    if not isinstance(document, Section):
        raise InputError("expected lines of the form 'key: value'", file=path)
    return document


def locate(document: Any, keys: KeyPath) -> Place | None:
    """The place of the deepest of the keys that the document has."""
    place = getattr(document, "place", None)
    for key in keys:
        if isinstance(document, Mapping) and key in document:
            place = getattr(document, "places", {}).get(key, place)
        elif not (isinstance(document, list) and isinstance(key, int) and key < len(document)):
            break
        document = document[key]
        if isinstance(key, int):  # an entry of a list has no key, but a mapping knows where it begins
            place = getattr(document, "place", None) or place
    return place


@contextmanager
def at(document: Any, *keys: str | int) -> Iterator[None]:
    """Blame these keys of the document for any mistake that does not yet say where it is."""
    try:
        yield
    except InputError as error:
        if error.file is None and error.key is None:
            error.key = ".".join(map(str, keys)) or None
            if place := locate(document, keys):
                error.file, error.line = place.file, place.line
        raise


def path_under(section: Mapping[str, Any], key: str) -> Path:
    """The path under `key`, taken from the folder of the file in which it was written."""
    place = locate(section, [key])
    folder = place.file.parent if place else Path()
    return Path(os.path.normpath(folder / Path(str(section[key])).expanduser()))


def read_text(path: Path) -> str:
    """The text of a small file in UTF-8, or in UTF-16 or UTF-32 with a byte order mark."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"larger than the {MAX_BYTES // 10**6} MB allowed", file=path)
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from None
    try:
        if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return raw.decode("utf-32")
        if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return raw.decode("utf-16")
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError("not UTF-8 text", hint="Save the file as UTF-8.", file=path, line=line) from None


class _Converter:
    """Turns YAML nodes into plain values. Keys and dates stay the text that was typed."""

    def __init__(self, path: Path, yaml: YAML, text: str) -> None:
        self.path, self.yaml, self.text = path, yaml, text
        self.nodes = self.characters = 0

    def convert(self, node: Node | None, depth: int) -> Any:
        if node is None:
            return None
        self.nodes += 1
        if self.nodes > MAX_NODES:
            raise self._error(node, f"holds more than {MAX_NODES:,} values, with its aliases expanded")
        self._count_text(node)
        if depth > MAX_DEPTH:
            raise self._error(node, f"nested more than {MAX_DEPTH} levels deep")
        if isinstance(node, MappingNode) and node.tag == _TAG + "map":
            return self._section(node, depth)
        if isinstance(node, SequenceNode) and node.tag == _TAG + "seq":
            return [self.convert(item, depth + 1) for item in node.value]
        kind = str(node.tag).removeprefix(_TAG)
        if kind in ("str", "timestamp", "value") and isinstance(node.value, str):
            if re.search("[\0\ud800-\udfff]", node.value):
                raise self._error(node, "holds an escape that is not a character of text")
            return node.value
        if kind not in ("int", "float", "bool", "null"):
            raise self._error(node, f"the tag '{kind}' is not allowed; quote the text")
        try:
            return self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError, IndexError):
            raise self._error(node, f"cannot be read as {kind}") from None

    def _count_text(self, node: Node) -> None:
        self.characters += len(node.value) if isinstance(node.value, str) else 0
        if self.characters > MAX_CHARACTERS:
            raise self._error(
                node, f"holds more than {MAX_CHARACTERS:,} characters, with its aliases expanded"
            )

    def _section(self, node: MappingNode, depth: int) -> Section:
        section, inherited = Section(), []
        section.place = Place(self.path, node.start_mark.line + 1)
        for key, value in node.value:
            self._count_text(key)
            if key.tag == _TAG + "merge":
                merged = self.convert(value, depth + 1)
                inherited += merged if isinstance(merged, list) else [merged]
            elif not isinstance(key.value, str):
                raise self._error(key, "a key must be a name")
            elif node.flow_style and not _COLON.match(self.text, key.end_mark.index):
                # YAML reads {N: 5,000} as N: 5 and a key 000, and {N:5} as a key N:5, each set to null.
                raise self._error(
                    key,
                    f"'{key.value:.40}' stands alone inside {{…}}",
                    "Put a space after each colon, drop commas from numbers, and quote text that has one.",
                )
            elif key.value in section:
                first = section.places[key.value].line
                raise self._error(key, f"'{key.value}' is given twice, first on line {first}")
            else:
                section[key.value] = self.convert(value, depth + 1)
                section.places[key.value] = Place(self.path, key.start_mark.line + 1)
        for source in inherited:
            if not isinstance(source, Section):
                raise self._error(node, "'<<' can merge only mappings")
            for name, value in source.items():
                if name not in section:
                    section.adopt(name, value, source)
        return section

    def _error(self, node: Node, problem: str, hint: str | None = None) -> InputError:
        return InputError(problem, hint=hint, file=self.path, line=node.start_mark.line + 1)
