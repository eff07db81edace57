"""Results that cannot both be right. One of the methods has then failed, and no verdict is given."""

import numpy as np

from identiflow.analyses.profile.reading import Reading, read_interval
from identiflow.analyses.verdicts.ruling import Ruling
from identiflow.prose import number, span
from identiflow.results import Findings, Row

_AS_GOOD = 0.01  # in −2 log L; a parabola stays this low over 5% of its 95% interval
_FLAT = 0.2  # the share of its interval over which a flat profile does
_ANSWER = "The methods contradict each other."


def contradiction(findings: Findings, name: str, with_priors: bool = False) -> Ruling | None:
    """Return the verdict `undetermined` if two results on this quantity exclude each other.

    A profile `with_priors` may rightly close where the structure alone does not.
    """
    interval = findings.row("intervals", quantity=name, threshold="pointwise")
    estimate = findings.row("estimates", quantity=name)
    if not interval or not estimate or read_interval(interval) != Reading.CLOSED:
        return None
    lower, upper, value = interval["lower"], interval["upper"], estimate["estimate"]
    if abs(value - (lower + upper) / 2) > 0.51 * (upper - lower) + 1e-9 * abs(value):
        detail = f"The best fit gives {number(value)}, outside the profile interval {span(lower, upper)}."
        return Ruling("undetermined", _ANSWER, f"{detail} Raise analyses.fit.starts.")
    is_open = findings.row("structural", quantity=name, local="nonidentifiable") and not with_priors
    if is_open and _is_pointed(findings, interval):
        return Ruling(
            "undetermined",
            _ANSWER,
            "The structural test finds other values with exactly the same curve, yet the profile has one "
            f"minimum and closes at {span(lower, upper)}. Trust neither until you know why.",
        )
    return None


def _is_pointed(findings: Findings, interval: Row) -> bool:
    """Whether the profile has one lowest point, which no bound accounts for.

    Equivalent values may fill a bounded set, as a² + b² = 1 does, but then the profile has a flat bottom.
    """
    if findings.tables["estimates"]["at_bound"].any():
        return False
    points = findings.tables["profiles"]
    points = points[points["quantity"] == interval["quantity"]]
    lowest = points.loc[points["objective"] <= points["objective"].min() + _AS_GOOD, "value"]
    return bool(np.ptp(lowest) < _FLAT * (interval["upper"] - interval["lower"]))
