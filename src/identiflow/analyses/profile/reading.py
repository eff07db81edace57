"""What a pointwise profile interval says about its quantity."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

WIDE = 3.0  # an interval is wide if its limits differ by this factor, or in sign
RELIANT = 2.0  # it relies on the ranges if widening them changes its length or a limit by this factor


class Reading(Enum):
    CLOSED = auto()
    OPEN = auto()  # it reaches the end of the range
    IN_PIECES = auto()
    HELD = auto()  # closed, but by the ranges of other parameters
    FAILED = auto()


def read_interval(row: Mapping[str, Any]) -> Reading:
    """A fit inside the threshold is proof, so a failure on one side cannot undo an open end on the other."""
    ends = {row["lower_end"], row["upper_end"]}
    if "range" in ends:
        return Reading.OPEN
    if row["pieces"] > 1:
        return Reading.IN_PIECES
    if "failed" in ends:
        return Reading.FAILED
    return Reading.HELD if _relies_on_ranges(row) else Reading.CLOSED


def _relies_on_ranges(row: Mapping[str, Any]) -> bool:
    lower, upper, relaxed_lower, relaxed_upper = (
        row[r + side] for r in ("", "relaxed_") for side in ("lower", "upper")
    )
    if relaxed_upper - relaxed_lower > RELIANT * (upper - lower):
        return True
    return lower > 0 and (relaxed_lower < lower / RELIANT or relaxed_upper > upper * RELIANT)


def is_wide(lower: float, upper: float) -> bool:
    near, far = sorted((abs(lower), abs(upper)))
    return lower < 0 < upper or far > WIDE * near
