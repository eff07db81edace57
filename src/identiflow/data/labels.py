"""The time cells of a row as one text, its label, from which the time will be read."""

import re

from identiflow.data.cells import fold, is_missing
from identiflow.data.dates import without_clock
from identiflow.data.instants import local_dates, utc_seconds
from identiflow.data.numbers import readings

_PLAIN = re.compile(r"[0-9]+|[0-9]+\.(?!0$)[0-9]+|[0-9]{4}-[0-9-]{5}")
_NUMBERED = re.compile(r"(?:day|dia|week|wk|w|ew|kw|semana|sem|se)\.? ?([0-9]{1,3})")


def time_label(cells: str | tuple[str, ...], zone: str | None = None) -> str:
    """The label of one or several time cells; empty if all are missing.

    A time of day is dropped, after an instant in UTC has been moved to `zone`. `Week 7` becomes 7.
    """
    if isinstance(cells, tuple):
        parts = (re.sub(r"^([0-9]+)\.0$", r"\1", cell.strip()) or "(blank)" for cell in cells)
        return "" if all(map(is_missing, cells)) else " ".join(parts)
    text = cells.strip()
    if _PLAIN.fullmatch(text):
        return text
    if ":" in text:
        if zone and (seconds := utc_seconds(text)) is not None:
            return str(local_dates([seconds], zone)[0])
        return text if readings(day := without_clock(text)) and len(day) != 8 else day
    if numbered := _NUMBERED.fullmatch(fold(text)):
        return numbered[1]
    return "" if is_missing(text) else re.sub(r"^([0-9]{6,8})\.0$", r"\1", text)
