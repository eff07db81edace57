"""How a scenario overrides its study, and a study the one it extends."""

from collections.abc import Mapping
from typing import Any

from identiflow.errors import InputError
from identiflow.model.document import Section, at

_NAMED_BY_THE_USER = ("parameters", "data", "inputs", "scenarios", "sites", "events", "interventions")
# Keys that are other ways of giving the same thing: one that is given removes those listed for it.
_REPLACES: dict[str, dict[str, tuple[str, ...]]] = {
    "data": {"file": ("simulate",)},
    "inputs": {"file": ("points",)},
    "parameters": {"file": ("value",), "value": ("file", "column")},
}
# Keys that stand in for a file, with those that still apply. The rest say how to read the file.
_INSTEAD_OF_A_FILE = {"data": ("simulate", "noise"), "inputs": ("points", "between", "lag", "beyond")}


def merge(base: Mapping[str, Any], override: Mapping[str, Any], path: tuple[str, ...] = ()) -> Section:
    """Mappings merge and null removes; lists, `model`, any `noise`, `prior` or `value` are replaced whole.

    `path` holds the keys under which the two mappings stand in a study.
    """
    path = path[2:] if len(path) > 1 and path[0] in ("scenarios", "sites") else path
    merged = Section(
        with_named_sites(base) if not path and isinstance(override.get("sites"), Mapping) else base
    )
    merged.place = getattr(override, "place", None) or merged.place
    if len(path) == 2:
        _drop_replaced_origin(merged, override, path[0])
    for key, value in override.items():
        old = merged.get(key)
        if value is None and old is not None:
            del merged[key]
            continue
        if path == ("parameters",) and isinstance(value, Mapping) and isinstance(old, str | int | float):
            old = {"value": old}
        if isinstance(value, Mapping) and isinstance(old, Mapping) and not _is_replaced_whole(path, key):
            value = merge(old, value, (*path, key))
        # A null with nothing to remove stays: it may be meant for the model, which is merged last.
        merged.adopt(key, value, override)
    return merged


def without_nulls(value: Any) -> Any:
    """A copy of the value without the keys, at any depth, that are null."""
    if not isinstance(value, Mapping):
        return value
    section = Section(value)
    for key, entry in value.items():
        if entry is None:
            del section[key]
        else:
            section[key] = without_nulls(entry)
    return section


def with_named_sites(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """The document with `sites: [a, b]` spelt out as a mapping."""
    names = document.get("sites")
    if not isinstance(names, list) or not all(isinstance(name, str | int) for name in names):
        return document
    spelt = Section(document)
    spelt["sites"] = Section({str(name): Section() for name in names})
    if len(spelt["sites"]) < len(names):
        with at(document, "sites"):
            raise InputError("a site is listed twice")
    return spelt


def _is_replaced_whole(path: tuple[str, ...], key: str) -> bool:
    if not path:
        return key == "model"
    return key in ("noise", "prior", "file", "value") and not (
        len(path) == 1 and path[0] in _NAMED_BY_THE_USER
    )


def _drop_replaced_origin(block: Section, override: Mapping[str, Any], kind: str) -> None:
    for key, replaced in _REPLACES.get(kind, {}).items():
        for other in replaced if override.get(key) is not None else ():
            block.pop(other, None)
    if (kept := _INSTEAD_OF_A_FILE.get(kind)) and override.get(kept[0]) is not None:
        for key in block.keys() - set(kept):
            del block[key]
