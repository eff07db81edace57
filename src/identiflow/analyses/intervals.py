"""What a pointwise profile interval says about its quantity."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

WIDE = 3.0  # an interval is wide if its limits differ by this factor, or in sign
RELIANT = 2.0  # it relies on the other ranges if widening them makes it this many times as long


class Reading(Enum):
    CLOSED = auto()
    OPEN = auto()  # it reaches the end of the range
    IN_PIECES = auto()
    HELD = auto()  # closed, but by the ranges of other parameters
    FAILED = auto()


def read_interval(row: Mapping[str, Any]) -> Reading:
    """A fit inside the threshold is proof; the absence of one is not. So a failure cannot undo an open end."""
    ends = {row["lower_end"], row["upper_end"]}
    if "range" in ends:
        return Reading.OPEN
    if row["pieces"] > 1:
        return Reading.IN_PIECES
    if "failed" in ends:
        return Reading.FAILED
    relaxed = row["relaxed_upper"] - row["relaxed_lower"]
    return Reading.HELD if relaxed > RELIANT * (row["upper"] - row["lower"]) else Reading.CLOSED


def is_wide(lower: float, upper: float) -> bool:
    near, far = sorted((abs(lower), abs(upper)))
    return lower < 0 < upper or far > WIDE * near
