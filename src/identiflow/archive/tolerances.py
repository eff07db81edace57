"""What must agree in each result file when a study is run again, and how closely."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Scope = Literal[
    "all",
    "best",  # the row with the lowest objective
    "determined",  # the rows of quantities that have one value
    "pointwise",  # their pointwise intervals
    "recovered",  # the quantities whose Monte Carlo error does not depend on where a refit comes to rest
    "within_data",  # predictions for the span of the observations
    "decided",  # global verdicts that both runs reached
    "point",  # all rows, but only if every parameter has one value
]


@dataclass(frozen=True)
class Tolerance:
    """The allowed difference is the sum of these."""

    absolute: float = 0
    relative: float = 0
    of_peak: float = 0  # a share of the highest value of the same series
    of_interval: float = 0  # a share of the width of the quantity's interval


@dataclass(frozen=True)
class Rule:
    scope: Scope
    columns: Mapping[str, Tolerance | None]  # None asks for equality


_ROUNDING = Tolerance(absolute=1e-9, relative=1e-5)
_OBJECTIVE = Tolerance(absolute=0.05)  # about 1% of the rise that ends an interval
_ESTIMATE = Tolerance(relative=2e-3, of_interval=0.03)
_CURVE = Tolerance(of_peak=0.01)
_BAND = Tolerance(of_peak=0.03)
_INDEX = Tolerance(absolute=0.01, relative=0.01)
_SPREAD = Tolerance(absolute=1e-3, relative=0.1)


def _rule(scope: Scope, equal: str = "", tolerance: Tolerance | None = None, close: str = "") -> Rule:
    return Rule(scope, dict.fromkeys(equal.split()) | dict.fromkeys(close.split(), tolerance))


RULES: dict[str, tuple[Rule, ...]] = {
    "data.csv": (_rule("all", "observable", _ROUNDING, "time value"),),
    "fit.json": (_rule("all", "n_observations n_parameters starts", _OBJECTIVE, "objective aic bic"),),
    "estimates.csv": (_rule("all", "quantity"), _rule("determined", "", _ESTIMATE, "estimate")),
    "starts.csv": (_rule("all"), _rule("best", "", _OBJECTIVE, "objective")),
    "fitted.csv": (
        _rule("all", "observable", _ROUNDING, "time observed"),
        _rule("all", "", _CURVE, "fitted"),
    ),
    "states.csv": (_rule("point", "state", _BAND, "value"),),
    "sensitivity.csv": (_rule("all", "output method parameter", _INDEX, "first total"),),
    "sensitivity_time.csv": (_rule("all", "output parameter", _INDEX, "first total"),),
    "sensitivity_fan.csv": (_rule("all", "observable", _CURVE, "lower median upper"),),
    "structural.json": (_rule("all", "unknowns rank must_fix"),),
    "structural.csv": (_rule("all", "quantity local"), _rule("decided", "global")),
    "remedies.csv": (_rule("all", "action quantities left_to_fix resolves"),),
    "fisher.csv": (_rule("point", "quantity", _SPREAD, "relative_error"),),
    "fisher_correlations.csv": (_rule("point", "first second", _INDEX, "correlation"),),
    "monte_carlo.json": (_rule("all", "replicates"),),
    "monte_carlo.csv": (_rule("all", "quantity"), _rule("recovered", "", _SPREAD, "are")),
    "replicates.csv": (_rule("all", "replicate"),),
    "monte_carlo_bands.csv": (_rule("all", "observable", _BAND, "truth lower median upper"),),
    "profile.json": (_rule("all", "confidence", _OBJECTIVE, "objective"),),
    "profiles.csv": (_rule("best", "", _OBJECTIVE, "objective"),),
    "intervals.csv": (
        _rule("all", "quantity threshold"),
        _rule("pointwise", "lower_end upper_end", _ESTIMATE, "estimate lower upper"),
    ),
    "fixed_set.csv": (_rule("point", "parameter fixed"),),
    "predictions.csv": (
        _rule("within_data", "observable", _CURVE, "best"),
        _rule("point", "", _BAND, "best"),
    ),
    "interventions.csv": (_rule("point", "intervention observable", _SPREAD, "averted_percent"),),
    "verdicts.csv": (
        _rule("all", "quantity verdict"),
        _rule("determined", "", _ESTIMATE, "estimate lower upper"),
    ),
    "comparison.csv": (
        _rule("all", "scenario n_parameters n_observations", _OBJECTIVE, "objective aic bic"),
    ),
    "reproduction.csv": (_rule("all", "claim scenario published"),),
}
