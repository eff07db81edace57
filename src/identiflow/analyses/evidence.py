"""What a step contributes to the verdicts: evidence on each quantity, and checks of the whole analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from identiflow.results import Findings

Stance = Literal["yes", "no", "unclear"]


@dataclass(frozen=True)
class Evidence:
    """One method's answer to "is this quantity determined?", with a few words that say why."""

    stance: Stance
    text: str


@dataclass(frozen=True)
class Witness:
    """A method that is asked about every quantity. Its `name` is a column of verdicts.csv."""

    name: str
    label: str
    ask: Callable[[Findings, str], Evidence | None]  # None if it was not run, or not on this quantity
    too_hopeful: str  # why it can say yes of a quantity that is not determined
    too_gloomy: str = ""  # why it can say no of one that is; empty if it cannot


@dataclass(frozen=True)
class Check:
    """A row of diagnostics.csv: whether one aspect of the analysis can be trusted, and what to do if not."""

    check: str
    status: Literal["ok", "warning"]
    finding: str
    next_step: str
    narrows_intervals: bool  # whether a warning means that the intervals are too narrow


def check(name: str, warns: bool, finding: str, next_step: str, narrows_intervals: bool = False) -> Check:
    """Make a `Check`, which keeps its next step only if it warns."""
    return Check(name, "warning" if warns else "ok", finding, next_step if warns else "", narrows_intervals)
