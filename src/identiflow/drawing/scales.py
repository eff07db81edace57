"""Axes with few, short ticks. Ticks are most of the cost of a small panel."""

import math
from collections.abc import Sequence
from typing import Literal, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from identiflow.drawing.canvas import LETTER, width_of

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOG_FROM = 15  # the ratio of largest to smallest value from which a scale is logarithmic


def tick_labels(values: Sequence[float]) -> list[str]:
    """Write the ticks of an axis in one form: plain, in thousands or millions, or with powers of ten."""
    sizes = [abs(value) for value in values if value] or [1.0]
    if min(sizes) >= 1e-3 and max(sizes) < 1e5:
        return [f"{value:,.9g}".replace("-", "−") for value in values]
    if min(sizes) >= 1e3 and max(sizes) < min(1e9, 20 * min(sizes)):
        unit, suffix = (1e6, "M") if max(sizes) >= 1e6 else (1e3, "k")
        return [f"{value / unit:.9g}{suffix}".replace("-", "−") if value else "0" for value in values]
    return [_with_power(value) for value in values]


def _with_power(value: float) -> str:
    if value == 0 or 0.1 <= abs(value) <= 100:
        return f"{value:.9g}".replace("-", "−")
    mantissa, exponent = f"{value:.8e}".split("e")
    factor = f"{float(mantissa):g}×".replace("-", "−")
    return f"{'' if factor == '1×' else factor}10{str(int(exponent)).translate(_RAISED)}"


def linear(axis: Axis, ticks: int = 5, integer: bool = False) -> None:
    """Give a linear axis short labels at round values, with at most `ticks` intervals between them."""
    axis.set_major_locator(_Even(ticks, steps=[1, 2, 2.5, 5, 10], integer=integer))
    axis.set_major_formatter(_Short())


def logarithmic(axes: Axes, which: Literal["x", "y"], ticks: int = 4) -> None:
    """Make an axis logarithmic, with short labels at no more than `ticks` round values."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(_Decades(ticks))
    axis.set_major_formatter(_Short())
    axis.set_minor_locator(NullLocator())


def spans_decades(values: ArrayLike) -> bool:
    """Say whether the values are positive and differ so much that they need a logarithmic scale."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > _LOG_FROM * finite.min())


def suited(
    axes: Axes, which: Literal["x", "y"], values: ArrayLike, ticks: int = 4, around: float | None = None
) -> None:
    """Make an axis logarithmic if the values span decades, and otherwise linear.

    Given a typical value `around`, values that only run towards 0 below it do not count as spanning them.
    """
    if spans_decades(values) and (not around or np.nanmax(np.asarray(values)) > _LOG_FROM**0.5 * around):
        logarithmic(axes, which, ticks)
    else:
        linear(axes.xaxis if which == "x" else axes.yaxis, ticks)


class _Short(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_labels([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels(values)


class _Even(MaxNLocator):
    """Only the ticks in view, and no more than have room for their labels."""

    def __call__(self) -> list[float]:
        axis = cast(Axis, self.axis)
        low, high = sorted(axis.get_view_interval())
        slack = 1e-9 * (high - low)
        every = [0.0 if abs(tick) < slack else tick for tick in self.tick_values(low, high)]
        ticks = [tick for tick in every if low - slack <= tick <= high + slack]
        while axis is axis.axes.xaxis and len(ticks) > 1:
            room = width_of(axis.axes) * (ticks[1] - ticks[0]) / (high - low)
            if room > LETTER * max(map(len, tick_labels(ticks))) + 0.03:
                break
            ticks = ticks[::2] if len(ticks) > 2 else ticks[:1]
        return ticks


class _Decades(Locator):
    def __init__(self, most: int) -> None:
        self.most = most

    def __call__(self) -> list[float]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for factors in ((1, 2, 5), (1, 3), (1,)):
            ticks = [f * 10.0**p for p in powers for f in factors if low <= f * 10.0**p <= high]
            if len(ticks) < 2:
                return [
                    tick for tick in MaxNLocator(self.most - 1).tick_values(low, high) if low <= tick <= high
                ]
            if len(ticks) <= self.most:
                return ticks
        stride = math.ceil(len(ticks) / self.most)
        return [tick for tick in ticks if round(math.log10(tick)) % stride == 0]
