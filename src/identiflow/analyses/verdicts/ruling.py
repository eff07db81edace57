"""A verdict on one quantity, with its reason in two parts."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from identiflow.analyses.evidence import MOST_NAMED
from identiflow.prose import listed

Verdict = Literal[
    "identifiable", "practically_nonidentifiable", "structurally_nonidentifiable", "undetermined"
]


@dataclass(frozen=True)
class Ruling:
    """A verdict, the short sentence that answers the reader's question, and the sentences that follow it."""

    verdict: Verdict
    answer: str
    detail: str = ""

    @property
    def reason(self) -> str:
        """The answer and the detail together."""
        return f"{self.answer} {self.detail}".strip()

    def adding(self, *sentences: str) -> Self:
        """Return the ruling with these sentences after its detail. Empty ones are left out."""
        return replace(self, detail=" ".join(filter(None, [self.detail, *sentences])))


def ranges_of(names: list[str]) -> str:
    """Write "the range of a", "the ranges of a and b", or "the ranges of 7 other parameters"."""
    which = listed(names) if len(names) <= MOST_NAMED else f"{len(names)} other parameters"
    return f"the {'range' if len(names) == 1 else 'ranges'} of {which}"
