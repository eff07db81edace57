"""Axes with few, short ticks. Ticks are most of the cost of a small panel."""

import math
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, Locator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOG_FROM = 30  # the ratio of largest to smallest value from which a scale is logarithmic


def tick_label(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:,.9g}".replace("-", "−")
    mantissa, exponent = f"{value:.8e}".split("e")
    factor = f"{float(mantissa):g}×".replace("-", "−")
    return f"{'' if factor == '1×' else factor}10{str(int(exponent)).translate(_RAISED)}"


def linear(axis: Axis, ticks: int = 4, integer: bool = False) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=integer))
    axis.set_major_formatter(_Short())


def logarithmic(axes: Axes, which: Literal["x", "y"], ticks: int = 4) -> None:
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(_Decades(ticks))
    axis.set_major_formatter(_Short())
    axis.set_minor_locator(NullLocator())


def spans_decades(values: ArrayLike) -> bool:
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    return bool(len(finite) and finite.min() > 0 and finite.max() > _LOG_FROM * finite.min())


def suited(axes: Axes, which: Literal["x", "y"], values: ArrayLike, ticks: int = 3) -> None:
    """Logarithmic if the values span decades."""
    if spans_decades(values):
        logarithmic(axes, which, ticks + 1)
    else:
        linear(axes.xaxis if which == "x" else axes.yaxis, ticks)


class _Short(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_label(x)

    def format_ticks(self, values: list[float]) -> list[str]:
        step = abs(values[1] - values[0]) if len(values) > 1 else 0.0
        return [tick_label(0.0 if abs(value) < 1e-9 * step else value) for value in values]


class _Decades(Locator):
    def __init__(self, most: int) -> None:
        self.most = most

    def __call__(self) -> list[float]:
        low, high = sorted(self.axis.get_view_interval())  # type: ignore[union-attr]
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for factors in ((1, 2, 5), (1, 3), (1,)):
            ticks = [f * 10.0**p for p in powers for f in factors if low <= f * 10.0**p <= high]
            if len(ticks) < 2:
                return [tick for tick in MaxNLocator(self.most - 1).tick_values(low, high) if tick > 0]
            if len(ticks) <= self.most:
                return ticks
        stride = math.ceil(len(ticks) / self.most)
        return [tick for tick in ticks if round(math.log10(tick)) % stride == 0]
