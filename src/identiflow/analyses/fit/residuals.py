"""Tests of whether the data scatter around the best fit as their noise model says.

Each test gives one finding for all series. Its p-values are adjusted for their number (Benjamini and Hochberg
1995), so that fifty well-fitted series raise a false alarm no more often than one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr

from identiflow.analyses.evidence import MOST_NAMED, Check, check, skipped
from identiflow.analyses.fit.fitted_series import FittedSeries
from identiflow.prose import listed, number

_SIGNIFICANCE = 0.01
_FEWEST = 10  # residuals, below which no pattern of signs or ranks could reach that significance
_MINOR = 0.1  # a test that leaves out a smaller share of the observations does not qualify the verdicts
_PATTERN = (
    "The model misses a pattern, or the errors are not independent. Look at the residuals; "
    "try another model, or longer reporting periods."
)


@dataclass(frozen=True)
class _Tested:
    """One test on one series."""

    p_value: float
    matters: bool  # whether the effect is large enough to harm an interval, however significant it is
    finding: str
    next_step: str


def residual_checks(series: Sequence[FittedSeries]) -> Iterator[Check]:
    """Make every test on the series that it applies to, and say where it could not be made."""
    noisy = [each for each in series if not each.is_noise_free]
    if exact := [each.name for each in series if each.is_noise_free]:
        yield skipped("residuals", f"The fit passes through every value of {listed(exact, MOST_NAMED)}.")
    given = [each for each in noisy if not each.level_is_estimated]
    constant = [each for each in noisy if each.noise.is_least_squares and not each.noise.formulas]
    yield from _over_series("overdispersion", _overdispersion, given)
    yield from _over_series("uneven noise", _uneven_noise, constant)
    yield from _over_series("autocorrelation", _autocorrelation, noisy)
    yield from _over_series("runs of one sign", _runs, noisy)


def chance_of_few_runs(runs: int, above: int, below: int) -> float:
    """Return the exact chance that signs in random order make this many runs or fewer."""
    if not above or not below:
        return 1.0

    def ways(count: int, parts: int) -> int:
        return math.comb(count - 1, parts - 1)

    orders = sum(
        ways(above, k // 2) * ways(below, (k + 1) // 2) + ways(above, (k + 1) // 2) * ways(below, k // 2)
        for k in range(2, runs + 1)
    )
    return orders / math.comb(above + below, above)


def _over_series(
    name: str, test: Callable[[FittedSeries], _Tested | None], series: Sequence[FittedSeries]
) -> Iterator[Check]:
    from scipy.stats import false_discovery_control

    made = {each.name: result for each in series if (result := test(each))}
    if left_out := [each for each in series if each.name not in made]:
        share = sum(len(each.times) for each in left_out) / sum(len(each.times) for each in series)
        names = listed((each.name for each in left_out), MOST_NAMED)
        why = f"There are too few informative values of {names} for this test."
        yield skipped(name, why, "intervals" if share >= _MINOR else "")
    if not made:
        return
    ranked = sorted(made, key=lambda each: made[each].p_value)
    adjusted = false_discovery_control([made[each].p_value for each in ranked])
    faulty = [each for each, p in zip(ranked, adjusted, strict=True) if p < _SIGNIFICANCE]
    faulty = [each for each in faulty if made[each].matters]
    worst = made[(faulty or ranked)[0]]
    others = f" That is the most extreme of {len(made)} series." if len(made) > 1 else ""
    if faulty[1:]:
        others = f" The test also fails for {listed(faulty[1:], MOST_NAMED)}."
    yield check(name, bool(faulty), worst.finding + others, worst.next_step, "intervals")


def _overdispersion(series: FittedSeries) -> _Tested | None:
    residuals = series.telling_residuals
    if (freedom := len(residuals) - series.parameters) < 0.5:
        return None
    ratio = np.sum(residuals**2) / freedom
    return _Tested(
        chdtrc(freedom, ratio * freedom),
        bool(ratio > 1.3),
        f"The variance of {series.name} around the fit is {number(ratio, 2)} times what its "
        f"{series.noise.words} allows.",
        series.noise.if_overdispersed,
    )


def _uneven_noise(series: FittedSeries) -> _Tested | None:
    from scipy.stats import spearmanr

    if len(series.residuals) < _FEWEST:
        return None
    sizes = np.abs(series.residuals)
    trend = spearmanr(sizes, series.fitted)[0] if np.ptp(series.fitted) and np.ptp(sizes) else 0.0
    return _Tested(
        ndtr(-trend * np.sqrt(len(sizes) - 1)),
        True,
        f"The scatter of {series.name} has a rank correlation of {trend:.2f} with its size.",
        "Least squares takes the scatter to be constant. Use negative_binomial noise for counts, or else "
        "lognormal.",
    )


def _autocorrelation(series: FittedSeries) -> _Tested | None:
    residuals = series.telling_residuals
    if len(residuals) < _FEWEST:
        return None
    centred = residuals - residuals.mean()
    correlation = centred[1:] @ centred[:-1] / (centred @ centred or 1.0)
    return _Tested(
        ndtr(-correlation * np.sqrt(len(residuals))),
        correlation > 0.2,
        f"Successive residuals of {series.name} have a correlation of {correlation:.2f}.",
        _PATTERN,
    )


def _runs(series: FittedSeries) -> _Tested | None:
    """A few large residuals can hide a pattern from the correlation, but not from the signs."""
    signs = series.telling_residuals > 0
    if len(signs) < _FEWEST:
        return None
    runs, above, below = 1 + int(np.sum(signs[1:] != signs[:-1])), int(signs.sum()), int((~signs).sum())
    expected = 1 + 2 * above * below / len(signs)
    return _Tested(
        chance_of_few_runs(runs, above, below),
        runs < 0.87 * expected,  # as for normal errors whose correlation is over 0.2
        f"The {len(signs):,} residuals of {series.name} make {runs:,} runs of one sign, where chance would "
        f"give about {expected:,.0f}.",
        _PATTERN,
    )
