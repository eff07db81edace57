"""How a step says what must agree in its tables when a study is run again, perhaps on another processor."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Scope = Literal[
    "all",
    "best",  # the row with the lowest objective
    "determined",  # the rows of quantities that have one value
    "pointwise",  # their pointwise intervals
    "recovered",  # the quantities whose Monte Carlo error does not depend on where a refit comes to rest
    "within_data",  # predictions for the span of the observations
    "decided",  # global verdicts that both runs reached
    "point",  # all rows, but only if every parameter has one value
]


@dataclass(frozen=True)
class Allowance:
    """The difference allowed between two numbers, which is the sum of these terms."""

    absolute: float = 0
    relative: float = 0
    of_peak: float = 0  # a share of the highest value of the same series
    of_interval: float = 0  # a share of the width of the quantity's interval
    of_error: float = 0  # so many Monte Carlo errors, which both tables have in the column mcse_<name>


@dataclass(frozen=True)
class Agreement:
    """In the rows of `scope`, the columns named in `equal` are equal, and those in `close` are `within`.

    Names are separated by spaces. Both tables must have the same number of rows, unless the scope is `best`.
    """

    scope: Scope
    equal: str = ""
    close: str = ""
    within: Allowance | None = None
    any_order: bool = False  # the rows are first sorted by the columns in `equal`

    @property
    def columns(self) -> dict[str, Allowance | None]:
        """The allowance of each column; None asks for equality."""
        return dict.fromkeys(self.equal.split()) | dict.fromkeys(self.close.split(), self.within)


@dataclass(frozen=True)
class NotCompared:
    """Stands for the agreements of a file in which anything may rightly differ."""

    because: str


# By file name. A summary in JSON counts as a table of one row.
Tables = Mapping[str, tuple[Agreement, ...] | NotCompared]

ROUNDING = Allowance(absolute=1e-9, relative=1e-5)
OBJECTIVE = Allowance(absolute=0.05)  # about 1% of the rise that ends an interval
ESTIMATE = Allowance(relative=2e-3, of_interval=0.03)
CURVE = Allowance(of_peak=0.01)
BAND = Allowance(of_peak=0.03)
INDEX = Allowance(absolute=0.01, relative=0.01)
SPREAD = Allowance(absolute=1e-3, relative=0.1)
