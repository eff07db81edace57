"""The limits of a profile at a threshold other than the one it was traced for."""

from typing import Any

import numpy as np
import pandas as pd

from identiflow.analyses.profile.intervals import interval_at
from identiflow.problem.problem import Problem
from identiflow.results import Findings
from identiflow.study.scenario import Scenario


def limits_at(
    rise: float, name: str, scenario: Scenario, problem: Problem, findings: Findings
) -> dict[str, Any]:
    """Return the outer limits within this rise of −2 log L, with how each ends, as in intervals.csv.

    They are read off profiles.csv where the profile reaches that high, and else it is traced further.
    """
    profile, points = findings.summaries["profile"], findings.tables["profiles"]
    ends = findings.row("intervals", quantity=name, threshold="simultaneous") or {}
    if rise < profile["thresholds"]["simultaneous"] and "failed" not in (
        ends["lower_end"],
        ends["upper_end"],
    ):
        own = points[points["quantity"] == name].sort_values("value")
        lower, upper = (_outermost(side, profile["objective"], rise) for side in (own, own[::-1]))
        if lower is not None and upper is not None:
            return {"lower": lower, "upper": upper, "lower_end": "crossing", "upper_end": "crossing"}
    settings = scenario.analyses.profile
    return interval_at(rise, problem, findings.tables["starts"], name, settings, scenario.seed)


def _outermost(inwards: pd.DataFrame, optimum: float, rise: float) -> float | None:
    """Interpolate the first crossing in the square root of the rise, which is close to linear."""
    values = inwards["value"].to_numpy()
    heights = np.sqrt(np.maximum(inwards["objective"].to_numpy() - optimum, 0.0))
    first = int(np.argmax(heights <= np.sqrt(rise)))
    pair = [first, first - 1]
    if first == 0 or not np.isfinite(values[pair]).all() or inwards["branch"].iloc[pair].nunique() > 1:
        return None
    return float(np.interp(np.sqrt(rise), heights[pair], values[pair]))
