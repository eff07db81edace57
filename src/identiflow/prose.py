"""Numbers and lists as they stand in a sentence."""

import math
from collections.abc import Iterable


def number(value: float, digits: int = 3) -> str:
    """Round a number to significant digits, and write it like 25,000 or 0.00123 or 1.2e-07."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= abs(rounded) < 1e10 else f"{rounded:.{digits}g}"


def span(lower: float, upper: float) -> str:
    """Write "lower to upper", with as many digits as it takes to tell the two apart."""
    digits = next((d for d in range(3, 10) if number(lower, d - 1) != number(upper, d - 1)), 3)
    return f"{number(lower, digits)} to {number(upper, digits)}"


def listed(items: Iterable[str], most: int | None = None) -> str:
    """Join items as "a, b and c". Those beyond `most` are only counted: "a, b and 7 more"."""
    shown = list(items)
    if most is not None and len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    """Write "1 start" or "1,000 starts"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
