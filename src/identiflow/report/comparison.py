"""Scenarios side by side: which belong in one figure, and which the data support."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from identiflow.prose import listed, number
from identiflow.report.scenario_view import ScenarioView

_FAMILY = 12  # scenarios in one figure
_INDISTINCT = 2.0  # a difference in AIC that does not tell two scenarios apart


def families(views: Sequence[ScenarioView]) -> list[list[ScenarioView]]:
    """Group scenarios into figures: all together if few, and otherwise by model and kind of result."""
    if len(views) <= _FAMILY:
        return [list(views)] if views else []
    alike: dict[object, list[ScenarioView]] = {}
    for view in views:
        alike.setdefault((view.model_number, view.is_structural), []).append(view)
    parts = []
    for group in alike.values():
        count = -(-len(group) // (2 * _FAMILY))
        parts += [group[i * len(group) // count : (i + 1) * len(group) // count] for i in range(count)]
    return parts


def compare(views: Sequence[ScenarioView], comparison: pd.DataFrame) -> dict[str, Any]:
    """Give the rows of comparison.csv that have a fit, and a conclusion for each set of rivals."""
    by_name = {view.name: view for view in views}
    table = comparison[comparison["scenario"].isin(by_name) & comparison["objective"].notna()]
    table = table.astype(dict.fromkeys(["n_parameters", "n_observations", "group"], float))
    rivals = [
        group.sort_values("aic", kind="stable") for _, group in table.groupby("group") if len(group) > 1
    ]
    return {
        "rows": [row | {"view": by_name[row["scenario"]]} for row in table.to_dict("records")],
        "conclusions": [_conclusion(group, by_name) for group in rivals],
    }


def _conclusion(group: pd.DataFrame, views: dict[str, ScenarioView]) -> str:
    titles = group["scenario"].map(lambda name: f"“{views[name].title}”")
    close = group["delta_aic"] < _INDISTINCT
    if close.sum() > 1:
        text = f"The data do not choose between {listed(titles[close])}: AIC differs by less than 2."
        if not close.all():
            text += f" They give less support to {listed(titles[~close])}."
    else:
        text = (
            f"The data give most support to {titles.iloc[0]}: "
            f"its AIC is {number(group['delta_aic'].iloc[1])} below that of the next, {titles.iloc[1]}."
        )
    if (
        group["objective"].max() - group["objective"].min() < _INDISTINCT
        and group["n_parameters"].nunique() > 1
    ):
        text += " All fit almost equally well, so these data have no use for the extra parameters."
    if any(row["narrows_intervals"] for name in group["scenario"] for row in views[name].warnings):
        text += " Read AIC with care: the checks of the fit cast doubt on the noise model that it rests on."
    return text
