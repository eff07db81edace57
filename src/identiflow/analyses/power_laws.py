"""The power laws that parameters follow along a profile: the combinations that the data do determine."""

from fractions import Fraction

import numpy as np
import pandas as pd

from identiflow.analyses.problem import Problem
from identiflow.engine.jit import Array

_FEWEST_POINTS = 5
_LEAST_SPAN = np.log(2)  # over a shorter stretch any smooth curve looks like a power law
_LEAST_R_SQUARED = 0.995
_COLUMNS = ["quantity", "partner", "exponent", "expression", "value", "r_squared", "lowest", "highest"]


def power_laws(problem: Problem, profiles: pd.DataFrame) -> pd.DataFrame:
    """Each partner that goes as quantity^exponent, so that `expression` stays near `value`.

    Points where the partner is on a bound are left out; `lowest` and `highest` give the span of the rest.
    """
    rows: list[tuple] = []
    for name, profile in profiles[profiles["quantity"].isin(problem.names)].groupby("quantity", sort=False):
        laws: dict[str, tuple] = {}
        for _, branch in sorted(
            profile.groupby("branch"), key=lambda group: len(group[1])
        ):  # the longest wins
            points, values = problem.points_in(branch), branch["value"].to_numpy()
            free = ~problem.scale.at_bound(points) & (points > 0) & (values[:, np.newaxis] > 0)
            for j, partner in enumerate(problem.names):
                if partner != name and (
                    law := _law(str(name), partner, values[free[:, j]], points[free[:, j], j])
                ):
                    laws[partner] = law
        rows += laws.values()
    return pd.DataFrame(rows, columns=_COLUMNS)


def _law(name: str, partner: str, x: Array, y: Array) -> tuple | None:
    log_x, log_y = np.log(x), np.log(y)
    if len(x) < _FEWEST_POINTS or min(np.ptp(log_x), np.ptp(log_y)) < _LEAST_SPAN:
        return None
    r_squared = np.corrcoef(log_x, log_y)[0, 1] ** 2
    if r_squared < _LEAST_R_SQUARED:
        return None
    exponent = np.polyfit(log_x, log_y, 1)[0]
    simple = float(Fraction(exponent).limit_denominator(2))
    power = simple if abs(simple - exponent) <= 0.07 * abs(exponent) else float(f"{exponent:.2g}")
    factor = name if abs(power) == 1 else f"{name}^{abs(power):g}"
    expression = f"{factor} * {partner}" if power < 0 else f"{partner} / {factor}"
    return (
        name,
        partner,
        exponent,
        expression,
        np.exp(np.mean(log_y - power * log_x)),
        r_squared,
        x.min(),
        x.max(),
    )
