"""The reproduction table, as one block for each published statement."""

from collections import Counter
from typing import Any

import pandas as pd

from identiflow.analyses.comparison.tally import ClaimTally

_PIVOT_FROM = 7  # values; fewer are listed


def group_claims(reproduction: pd.DataFrame) -> dict[str, Any]:
    """Group the rows of reproduction.csv by the statement that they check, and count the outcomes."""
    table = reproduction.drop(columns="tolerance").fillna("").astype(str)
    blocks = [_block(rows) for _, rows in table.groupby(["source", "statement"], sort=False)]
    return {"blocks": blocks, "tally": ClaimTally.of(table.to_dict("records"))}


def _block(table: pd.DataFrame) -> dict[str, Any]:
    """A large block keeps the shape of the published table. Each reason is printed once, with a number."""
    reasons = table.loc[table["reason"] != "", ["reason", "evidence", "shown_by"]].drop_duplicates()
    notes = {reason: number for number, reason in enumerate(reasons.itertuples(index=False, name=None), 1)}
    rows = [
        row | {"note": notes.get((row["reason"], row["evidence"], row["shown_by"]))}
        for row in table.to_dict("records")
    ]
    cells = {(row["row"], row["column"]): row for row in rows}
    columns = list(table["column"].unique())
    pivots = len(rows) >= _PIVOT_FROM and len(columns) > 1 and len(cells) == len(rows)
    return {
        "source": rows[0]["source"],
        "statement": rows[0]["statement"],
        "outcomes": Counter(table["outcome"]),
        "reasons": reasons.to_dict("records"),
        "rows": rows,
        "columns": columns if pivots else [],
        "grid": {label: [cells.get((label, c)) for c in columns] for label in table["row"].unique()},
    }
