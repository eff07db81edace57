"""The order in which structural remedies are offered. Kept apart, as it alone needs the Sobol indices."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from identiflow.results import Findings

SEPARATOR = ", "  # between the names in one cell


def influence_on_data(findings: Findings, observed: Collection[str]) -> dict[str, float]:
    """Return each parameter's largest Sobol total index over the observed series, if that step ran."""
    influence: dict[str, float] = {}
    for row in findings.rows("sensitivity", method="sobol"):
        if row["output"] in observed:
            influence[row["parameter"]] = max(row["total"], influence.get(row["parameter"], 0))
    return influence


def order_remedies(remedies: pd.DataFrame, influence: Mapping[str, float]) -> pd.DataFrame:
    """Sort the sets to fix, least influential first, and then the observables, most helpful first.

    `influence` is each parameter's Sobol total index. A set with a caveat comes after those without.
    """

    def total(names: str) -> float:
        return sum(max(influence.get(name, np.nan), 0) for name in names.split(SEPARATOR))

    fixes = remedies["action"] == "fix"
    table = remedies.assign(
        influence=remedies["quantities"].map(total).astype(float).where(fixes),
        left_to_fix=remedies["left_to_fix"].astype("Int64"),
        has_caveat=remedies["caveat"].fillna("") != "",
    )
    ordered = table.sort_values(["action", "left_to_fix", "has_caveat", "influence"], kind="stable")
    return ordered.drop(columns="has_caveat").reset_index(drop=True)
