"""What a step contributes to the verdicts: evidence on each quantity, and checks of the whole analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from identiflow.results import Findings

Stance = Literal["yes", "no", "unclear"]
Harm = Literal["", "intervals", "optimum"]  # a fault makes the intervals too narrow, or hides a better fit

MOST_NAMED = 4  # series or quantities in one sentence; further ones are only counted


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
    status: Literal["ok", "warning", "skipped"]
    finding: str
    next_step: str
    narrows_intervals: bool  # whether a warning means that the intervals are too narrow
    doubts_optimum: bool  # whether a warning means that a better fit may exist


def check(name: str, warns: bool, finding: str, next_step: str, harms: Harm = "") -> Check:
    """Record a check that was made. It keeps its next step only if it warns."""
    status: Literal["ok", "warning"] = "warning" if warns else "ok"
    return Check(name, status, finding, next_step if warns else "", harms == "intervals", harms == "optimum")


def skipped(name: str, why: str, harms: Harm = "") -> Check:
    """Record a check that applies to this study but could not be made, so that it is not taken as passed."""
    return Check(name, "skipped", why, "", harms == "intervals", harms == "optimum")
