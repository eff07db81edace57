"""The outcomes in reproduction.csv, counted by claim and by value."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class ClaimTally:
    """How much of a paper is reproduced. A table is one claim, so that it does not outweigh the rest."""

    claims: Counter[str]
    """Claims by outcome: `agrees`, `partly`, `differs` or `not_run`."""
    values: Counter[str]
    """Values by outcome: `agrees`, `differs` or `not_run`."""
    evidence: Counter[str]
    """Values that differ, by the evidence for their reason: `shown`, `conjecture` or `none`."""

    @classmethod
    def of(cls, rows: Iterable[Mapping[Any, Any]]) -> Self:
        """Count the rows of one study's reproduction.csv."""
        rows = list(rows)
        outcomes = defaultdict(set)
        for row in rows:
            outcomes[row["source"], row["statement"]].add(row["outcome"])
        return cls(
            Counter(map(_outcome_of_claim, outcomes.values())),
            Counter(row["outcome"] for row in rows),
            # Older results have no such column, and their reasons name no test.
            Counter(row.get("evidence", "conjecture") for row in rows if row["outcome"] == "differs"),
        )


def _outcome_of_claim(outcomes: set[str]) -> str:
    """A claim agrees only if all its values were checked and agree."""
    if "differs" in outcomes:
        return "partly" if "agrees" in outcomes else "differs"
    return "not_run" if "not_run" in outcomes else "agrees"
