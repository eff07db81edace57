"""The names of elements, such as `rho[child]` and `cases[child,yap]`.

The labels come in a fixed order: the strata as the model declares them, then the number of a stage or of a
piece between changes, then the site or the site's label.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from itertools import combinations
from typing import TypeVar

V = TypeVar("V")

_ELEMENT = re.compile(r"\s*([^\[\]]*?)\s*\[([^\[\]]+)\]\s*")


def stem(name: str) -> str:
    """The name without its labels: `cases` for `cases[child,yap]`."""
    return match[1] if "[" in name and (match := _ELEMENT.fullmatch(name)) else name


def labels_of(name: str) -> tuple[str, ...]:
    """The labels between the brackets of a name; none for a bare name."""
    match = _ELEMENT.fullmatch(name) if "[" in name else None
    return tuple(label.strip() for label in match[2].split(",")) if match else ()


def qualified(name: str, *labels: str) -> str:
    """The name with further labels. An empty one, as of the only site of a study, adds nothing."""
    joined = ",".join((*labels_of(name), *filter(None, labels)))
    return f"{stem(name)}[{joined}]" if joined else name


def elements_named(name: str, known: Iterable[str]) -> list[str]:
    """Those of the `known` names that `name` stands for, in their order.

    A bare `rho` stands for all its elements, and `rho[child]` for that age at every site.
    """
    wanted, base = labels_of(name), stem(name)
    family = {each: labels_of(each) for each in known if each.startswith(base) and stem(each) == base}
    for positions in combinations(range(max(map(len, family.values()), default=0)), len(wanted)):
        found = [
            each
            for each, labels in family.items()
            if tuple(labels[position] for position in positions if position < len(labels)) == wanted
        ]
        if found:
            return found
    return []


def by_element(entries: Mapping[str, V], known: Collection[str]) -> dict[str, V]:
    """The entries with each name replaced by those it stands for. An element's own entry has the last word.

    A name that stands for none of the `known` is kept, for the caller to refuse.
    """
    names = sorted(entries, key=lambda name: len(labels_of(name)))
    return {each: entries[name] for name in names for each in elements_named(name, known) or [name]}
