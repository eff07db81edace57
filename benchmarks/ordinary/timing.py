"""The three measures, each at a tool's loosest tolerance that is accurate enough."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.case import Array
from benchmarks.ordinary.seir import CHECKED, Seir
from benchmarks.timing import timed

MEASURES = ("one solve", "in a batch", "Jacobian")
ACCURACY = 1e-6  # of the peak of the values, and of the largest sensitivity

_RTOLS = 10 ** -np.arange(3, 11.01, 0.125)
_CALLS = 32  # in one timing, where a call takes one point


class Tool(NamedTuple):
    """One tool's way to take one measure."""

    run: Callable[..., object]  # from a row of points each, and a setting, to its results
    arrange: Callable[..., Array]  # from the results for one point to rows and columns like the reference's
    options: Sequence[tuple[float, ...]] = ((),)  # what follows rtol in a setting


def calibrated(tool: Tool, measure: str, model: Seir, references: Sequence[Array]) -> Callable[[], float]:
    """A function that times the tool once, in CPU seconds a point, at its quickest accurate setting."""
    calls = [model.points] if measure == "in a batch" else [model.points[[i]] for i in range(_CALLS)]

    def error(setting: tuple[float, ...], index: int) -> float:
        found = tool.arrange(tool.run(model.points[[index]], *setting))
        expected = references[index][:, : found.shape[1]]
        parts = [slice(0, 1), slice(1, None)][: min(2, found.shape[1])]
        return max(
            np.abs(found - expected)[:, part].max() / np.abs(expected[:, part]).max() for part in parts
        )

    def timer(options: tuple[float, ...]) -> Callable[[], float]:
        settings = ((float(rtol), *options) for rtol in _RTOLS)
        setting = next(s for s in settings if all(error(s, index) <= ACCURACY for index in range(CHECKED)))

        def run_all() -> None:
            for points in calls:
                tool.run(points, *setting)

        return lambda: timed(run_all)[1] / sum(map(len, calls))

    return min(map(timer, tool.options), key=lambda time: min(time() for _ in range(5)))
