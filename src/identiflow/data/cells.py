"""What the text of a single cell says, whatever its case, accents and spacing."""

import re
import unicodedata

_MISSING = re.compile(r"n/?[ad]|n\.a\.|#n/[ad]|<na>|na[nt]|null|none|s/d|missing|unknown|\.{0,3}|[-–—]{1,3}")
_TOTAL = re.compile(r"(grand |gran |sub-? ?)?(totals?|totales|totais|sum|suma|soma)\b.*|all( \w+)?|tod[oa]s")


def fold(text: object) -> str:
    """The form in which names are compared: `  Año_Epi ` and `ano_epi` are the same."""
    letters = unicodedata.normalize("NFKD", str(text)).casefold()
    # Only Latin accents are dropped; in other scripts a combining mark makes a different word.
    return " ".join(re.sub("[\u0300-\u036f\u200b-\u200f\ufeff]", "", letters).split())


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(fold(text)) is not None


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(fold(text)) is not None


def unit_named(column: str) -> str | None:
    """The calendar unit that a column's name speaks of, in English, Spanish or Portuguese."""
    words = set(re.findall("[a-z]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", column))))
    for unit, pattern in {
        "date": r"\w*date|fecha|data|dt",
        "week": r"\w*weeks?|wk|sem|semanas?|se|ew",
        "month": r"\w*months?|mes|meses",
        "day": r"days?|dias?",
        "year": r"\w*years?|yr|anos?|anio",
    }.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return unit
    return None


def listing(items: list[str], most: int = 5) -> str:
    """`a, b and c`, or `a, b and 7 more`."""
    shown = items if len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(text: object) -> str:
    """A cell as it is shown in a message: on one line, and short."""
    shown = " ".join(str(text).split())
    return repr(shown if len(shown) <= 60 else shown[:59] + "…")
