"""What a pointwise profile interval says about its quantity."""

import math
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

WIDE = 3.0  # an interval is wide if its limits differ by this factor, or in sign
RELIANT = 2.0  # it relies on the ranges if widening them changes its length or a limit by this factor


class Reading(Enum):
    """The five things that an interval can be. Only a closed one shows that the data determine a quantity."""

    CLOSED = auto()
    OPEN = auto()  # it reaches the end of the range
    IN_PIECES = auto()
    HELD = auto()  # closed, but by the ranges of other parameters
    FAILED = auto()  # an end could not be found, within those ranges or beyond them


def read_interval(row: Mapping[str, Any]) -> Reading:
    """Classify a row of intervals.csv.

    A fit inside the threshold is proof, so a failure on one side cannot undo an open end on the other.
    """
    ends = {row["lower_end"], row["upper_end"]}
    if "range" in ends:
        return Reading.OPEN
    if row["pieces"] > 1:
        return Reading.IN_PIECES
    if "failed" in ends or (holders(row) and math.isnan(row["relaxed_lower"])):
        return Reading.FAILED
    relaxed = row["relaxed_lower"], row["relaxed_upper"]
    return Reading.HELD if moves_far((row["lower"], row["upper"]), relaxed) else Reading.CLOSED


def holders(row: Mapping[str, Any]) -> list[str]:
    """List the other parameters whose ranges are in the way of a limit in this row of intervals.csv."""
    return row["held_by"].split() if isinstance(row["held_by"], str) else []


def moves_far(interval: tuple[float, float], relaxed: tuple[float, float]) -> bool:
    """Say whether wider ranges change an interval so much that its limits were theirs, and not the data's."""
    (lower, upper), (relaxed_lower, relaxed_upper) = interval, relaxed
    if relaxed_upper - relaxed_lower > RELIANT * (upper - lower):
        return True
    return lower > 0 and (relaxed_lower < lower / RELIANT or relaxed_upper > upper * RELIANT)


def is_wide(lower: float, upper: float) -> bool:
    """Say whether these limits differ in sign or by over a factor of 3, and so give only a rough size."""
    near, far = sorted((abs(lower), abs(upper)))
    return lower < 0 < upper or far > WIDE * near
