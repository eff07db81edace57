"""Instants, which fall on a date only once a time zone is known."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import quoted
from identiflow.errors import InputError

_DAY = 86_400
_FIRST_MIDNIGHT = 10 * 3_600  # seconds into a day of UTC at which the next date begins somewhere
_IN_UTC = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*) ?(?:Z|UTC|\+00(?::?00)?)")
_ZONE_HINT = "the zone in which the data were recorded, as in `time_zone: Asia/Taipei`, or `time_zone: UTC`."


def local_dates(seconds: Iterable[float], zone: str) -> list[str | None]:
    """The date in `zone` at each number of seconds since 1970 in UTC; None for NaN."""
    place = ZoneInfo(zone)
    return [datetime.fromtimestamp(s, place).date().isoformat() if np.isfinite(s) else None for s in seconds]


def zone_question(seconds: NDArray[np.float64]) -> InputError | None:
    """Asks for the time zone, unless UTC gives the right date to a midnight in any zone."""
    late = seconds[seconds % _DAY >= _FIRST_MIDNIGHT]
    if not len(late):
        return None
    instant = f"{datetime.fromtimestamp(late[0], UTC):%Y-%m-%d %H:%M} UTC"
    return InputError(
        f"the times have no time zone, and the date of {instant} depends on it", hint=f"Name {_ZONE_HINT}"
    )


def utc_seconds(text: str) -> float | None:
    """The seconds since 1970 of a text such as 2024-01-31T16:00:00Z; None unless it is marked as UTC."""
    if match := _IN_UTC.fullmatch(text.strip()):
        with suppress(ValueError):
            instant = datetime.fromisoformat(match[1]).replace(tzinfo=UTC)
            return instant.timestamp() if 1 < instant.year < 9999 else None
    return None


def utc_warnings(cells: Iterable[str]) -> list[str]:
    """Programs often export a local midnight as an instant in UTC, which may lie on the day before."""
    late = next((cell for cell in cells if (utc_seconds(cell) or 0) % _DAY >= _FIRST_MIDNIGHT), None)
    if late is None:
        return []
    return [f"Times such as {quoted(late)} were dated in UTC, which may be a day early. Name {_ZONE_HINT}"]
