"""The order in which structural remedies are offered. Kept apart, as it alone needs the Sobol indices."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

SEPARATOR = ", "  # between the names in one cell


def order_remedies(remedies: pd.DataFrame, influence: Mapping[str, float]) -> pd.DataFrame:
    """Sets to fix, least influential first; then observables, most helpful first.

    `influence` is each parameter's Sobol total index. A set with a caveat comes after those without.
    """

    def total(names: str) -> float:
        return sum(max(influence.get(name, np.nan), 0) for name in names.split(SEPARATOR))

    fixes = remedies["action"] == "fix"
    table = remedies.assign(
        influence=remedies["quantities"].map(total).astype(float).where(fixes),
        has_caveat=remedies["caveat"].fillna("") != "",
    )
    ordered = table.sort_values(["action", "left_to_fix", "has_caveat", "influence"], kind="stable")
    return ordered.drop(columns="has_caveat").reset_index(drop=True)
