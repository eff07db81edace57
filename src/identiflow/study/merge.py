"""How a scenario overrides its study, and a study the one it extends."""

from collections.abc import Mapping
from typing import Any

from identiflow.model.document import Section


def merge(base: Mapping[str, Any], override: Mapping[str, Any], path: tuple[str, ...] = ()) -> Section:
    """Mappings merge and null removes; lists, `model` and any `noise` are replaced whole."""
    merged = Section(base)
    merged.place = getattr(override, "place", None) or merged.place
    path = path[2:] if path[:1] == ("scenarios",) and len(path) > 1 else path
    if len(path) == 2 and path[0] == "data":
        _drop_replaced_origin(merged, override)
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
    if not isinstance(value, Mapping):
        return value
    section = Section(value)
    for key, entry in value.items():
        if entry is None:
            del section[key]
        else:
            section[key] = without_nulls(entry)
    return section


def _is_replaced_whole(path: tuple[str, ...], key: str) -> bool:
    if not path:
        return key == "model"
    names_of_the_user = path in (("parameters",), ("data",), ("scenarios",), ("interventions",))
    return key in ("noise", "file") and not names_of_the_user


def _drop_replaced_origin(series: Section, override: Mapping[str, Any]) -> None:
    if override.get("file") is not None:
        series.pop("simulate", None)
    if override.get("simulate") is not None:
        for key in series.keys() - {"simulate", "noise"}:  # the rest say how to read the file
            del series[key]
