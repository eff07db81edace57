"""What the text of a single cell says, whatever its case, accents and spacing."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from decimal import Decimal

import numpy as np

_MISSING = re.compile(r"n/?[ad]|n\.a\.|#n/[ad]|<na>|na[nt]|null|none|s/d|missing|unknown|\.{0,3}|[-–—]{1,3}")
_TOTAL = re.compile(r"(grand |gran |sub-? ?)?(totals?|totales|totais|sum|suma|soma)\b.*|all( \w+)?|tod[oa]s")


def fold(text: object) -> str:
    """The form in which names are compared: `  Año_Epi ` and `ano_epi` are the same."""
    letters = unicodedata.normalize("NFKD", str(text)).casefold()
    # Only Latin accents are dropped; in other scripts a combining mark makes a different word.
    return " ".join(re.sub("[\u0300-\u036f\u200b-\u200f\ufeff]", "", letters).split())


def cell_text(cell: object) -> str:
    """A stored number, date or other value as the text from which it will be read."""
    if isinstance(cell, date):
        in_utc = isinstance(cell, datetime) and cell.utcoffset() == timedelta(0)
        return cell.isoformat() if in_utc else cell.isoformat()[:10]
    if isinstance(cell, float | np.floating | Decimal):
        text = f"{cell:.0f}" if float(cell).is_integer() else str(cell)
        # A stored number has no thousands separator: 1.2340 cannot be taken for 1234, as 1.234 can.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return "" if cell is None or cell is np.ma.masked else str(cell)


def comparable(cell: object) -> str:
    """The form in which cells are matched: folded, with 2019.0 as 2019, and 05 as 5 as it is in YAML."""
    return re.sub(r"^0*([0-9]+?)(\.0{1,2})?$", r"\1", fold(cell))


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or one of the usual codes for a value that was not reported."""
    return _MISSING.fullmatch(fold(text)) is not None


def is_total(text: str) -> bool:
    """Whether a label says in words that its row adds up others."""
    return _TOTAL.fullmatch(fold(text)) is not None


def unit_named(column: str) -> str | None:
    """The calendar unit that a column's name speaks of, in the larger languages of western Europe."""
    words = set(re.findall("[a-z]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", column))))
    for unit, pattern in {
        "date": r"\w*date|\w*datum|fecha|data|dt",
        "week": r"\w*weeks?|wk|sem|semanas?|se|ew|\w*woche|kw|semaines?|settimana",
        "month": r"\w*months?|mes|meses|\w*monat|mois|mese",
        "day": r"days?|dias?",
        "year": r"\w*years?|yr|anos?|anio|\w*jahr|annee|anno",
    }.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return unit
    return None


def quoted(text: object) -> str:
    """A cell as it is shown in a message: on one line, and short."""
    shown = " ".join(str(text).split())
    return repr(shown if len(shown) <= 60 else shown[:59] + "…")
