"""The power laws that parameters follow along a profile: the combinations that the data do determine."""

from fractions import Fraction

import numpy as np
import pandas as pd

from identiflow.engine.jit import Array
from identiflow.problem.problem import Problem

_FEWEST_POINTS = 5
_LEAST_SPAN = np.log(2)  # over a shorter stretch any smooth curve looks like a power law
_R_SQUARED = (0.9995, 0.995)  # a straighter stretch is preferred, as a bend at the end biases the exponent
_COLUMNS = ["quantity", "partner", "exponent", "expression", "value", "r_squared", "lowest", "highest"]


def power_laws(problem: Problem, profiles: pd.DataFrame) -> pd.DataFrame:
    """Find the parameters that go as a power of the profiled one, and return power_laws.csv.

    Along such a stretch, from `lowest` to `highest`, `expression` stays near `value`. Points where the
    partner is on a bound are left out.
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


def _straightest(x: Array, y: Array, least: float) -> tuple[slice, float] | None:
    """The longest stretch, and at least half of the span, over which y is linear in x; with its R²."""
    stretches = [slice(i, j) for i in range(len(x)) for j in range(i + _FEWEST_POINTS, len(x) + 1)]
    for stretch in sorted(stretches, key=lambda each: x[each.start] - x[each.stop - 1]):
        if np.ptp(x[stretch]) < max(_LEAST_SPAN, np.ptp(x) / 2):
            break
        if np.ptp(y[stretch]) >= _LEAST_SPAN:
            r_squared = np.corrcoef(x[stretch], y[stretch])[0, 1] ** 2
            if r_squared >= least:
                return stretch, r_squared
    return None


def _law(name: str, partner: str, x: Array, y: Array) -> tuple | None:
    candidates = (_straightest(np.log(x), np.log(y), least) for least in _R_SQUARED)
    if not (found := next(filter(None, candidates), None)):
        return None
    stretch, r_squared = found
    x, log_x, log_y = x[stretch], np.log(x[stretch]), np.log(y[stretch])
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
