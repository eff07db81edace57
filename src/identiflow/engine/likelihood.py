"""−2 log L of each noise kind, its slope and curvature in the model value, and the unknown noise levels.

A term is split into a misfit, which depends on the model value m, and a constant, which does not.
"""

import math
from typing import NamedTuple

from identiflow.engine.jit import Array, Indices, compiled, entry_point, subroutine

# EXPECTED is for noise-free data: the mean of the GAUSSIAN term over the noise that was left out.
GAUSSIAN, EXPECTED, GLS, LOGNORMAL, POISSON, NEGATIVE_BINOMIAL = range(6)

# Where m must be positive, a smaller one counts as this. It keeps a hopeless fit finite and comparable.
SMALLEST_MEAN = 1e-100
SMALLEST_SIZE = 1e-30  # the same where the noise is a power of m, as higher powers of it are needed


class Likelihood(NamedTuple):
    """Observations fall into groups, each with one level of noise: an sd or a dispersion."""

    observed: Array
    kind: Indices
    power: Array  # the standard deviation is sd · m^power / √weight
    weight: Array
    group: Indices  # −1 where the noise has no level
    level: Array  # by group; the unknown ones are overwritten by their estimates
    unknown: Indices  # the groups whose level is estimated


@compiled
def _is_count(kind: int) -> bool:
    return kind in (POISSON, NEGATIVE_BINOMIAL)


@compiled
def misfit(data: Likelihood, i: int, m: float) -> float:
    y, kind = data.observed[i], data.kind[i]
    if _is_count(kind):
        dispersion = math.inf if kind == POISSON else data.level[data.group[i]]
        return _deviance(y, max(m, SMALLEST_MEAN), dispersion)
    term = (_residual(data, i, m) / data.level[data.group[i]]) ** 2
    power, size = data.power[i], max(abs(m), SMALLEST_SIZE)
    if power != 0 and kind != GLS:
        term += 2 * power * math.log(size)
    if power != 0 and kind == EXPECTED:
        term += (max(abs(y), SMALLEST_SIZE) / size) ** (2 * power) - 1
    return term


@compiled
def slope_and_curvature(data: Likelihood, i: int, m: float) -> tuple[float, float]:
    """Half the misfit's derivative, and the Gauss–Newton stand-in for half its second derivative.

    For counts that is the squared slope of the deviance residual. It equals Fisher's weight near the data,
    and unlike it asks for a sane step where m is orders of magnitude too small.
    """
    y, kind, power = data.observed[i], data.kind[i], data.power[i]
    gaussian = not _is_count(kind) and kind != LOGNORMAL
    if gaussian and power == 0:
        precision = data.weight[i] / data.level[data.group[i]] ** 2
        return (m - y) * precision, precision
    if abs(m) <= SMALLEST_SIZE if gaussian else m <= SMALLEST_MEAN:
        return 0.0, 0.0
    if _is_count(kind):
        dispersion = math.inf if kind == POISSON else data.level[data.group[i]]
        variance, deviance = m + m * m / dispersion, _deviance(y, m, dispersion)
        slope = (m - y) / variance
        return slope, slope * slope / deviance if abs(m - y) > 1e-4 * m and deviance > 0 else 1 / variance
    sd = data.level[data.group[i]]
    residual = _residual(data, i, m) / sd
    if kind == LOGNORMAL:
        change = math.sqrt(data.weight[i]) / (sd * m)
        return residual * change, change * change
    change = math.sqrt(data.weight[i]) / (sd * abs(m) ** power) - power * residual / m
    if kind == GLS:
        return residual * change, change * change
    unexplained = 1 - abs(y / m) ** (2 * power) if kind == EXPECTED else 1.0
    return residual * change + unexplained * power / m, change * change + 2 * (power / m) ** 2


@entry_point
def objective(data: Likelihood, predicted: Array) -> float:
    """−2 log L with its constants, after setting each unknown level to its best value."""
    estimate_levels(data, predicted)
    total = 0.0
    for i in range(len(data.observed)):
        total += misfit(data, i, predicted[i]) + _constant(data, i)
    return total


@subroutine
def estimate_levels(data: Likelihood, predicted: Array) -> None:
    for group in data.unknown:
        _estimate_level(data, group, predicted)


@compiled
def _residual(data: Likelihood, i: int, m: float) -> float:
    """Of a Gaussian or lognormal observation, scaled to have standard deviation sd."""
    y, power = data.observed[i], data.power[i]
    if data.kind[i] == LOGNORMAL:
        difference = math.log(max(m, SMALLEST_MEAN) / y)
    elif power == 0:
        difference = m - y
    else:
        size = max(abs(m), SMALLEST_SIZE)
        difference = (m - y) / (size if power == 1 else size**power)
    return difference * math.sqrt(data.weight[i])


@compiled
def _deviance(y: float, m: float, dispersion: float) -> float:
    own = y * _log_ratio(y, m, y - m) if y > 0 else 0.0
    if dispersion == math.inf:
        return 2 * (own - (y - m))
    return 2 * (own - (y + dispersion) * _log_ratio(y + dispersion, m + dispersion, y - m))


@compiled
def _log_ratio(a: float, b: float, difference: float) -> float:
    """log(a/b), without losing the digits of a − b when the two are close."""
    return math.log1p(difference / b) if a > 0.5 * b else math.log(a / b)


@compiled
def _constant(data: Likelihood, i: int) -> float:
    y, kind = data.observed[i], data.kind[i]
    if _is_count(kind):
        return _saturated(y, math.inf if kind == POISSON else data.level[data.group[i]])
    normalisation = math.log(2 * math.pi * data.level[data.group[i]] ** 2 / data.weight[i])
    return normalisation + 2 * math.log(y) if kind == LOGNORMAL else normalisation


@compiled
def _saturated(y: float, dispersion: float) -> float:
    """−2 log P(y) at mean y, in Loader's (2000) form, which stays exact for huge counts and dispersions."""
    if y == 0:
        return 0.0
    poisson = math.log(2 * math.pi * y) + 2 * _stirling_error(y)
    if dispersion == math.inf:
        return poisson
    return (
        poisson
        + math.log1p(y / dispersion)
        + 2 * (_stirling_error(dispersion) - _stirling_error(y + dispersion))
    )


@compiled
def _stirling_error(x: float) -> float:
    if x < 15:
        return math.lgamma(x + 1) - (x + 0.5) * math.log(x) + x - 0.5 * math.log(2 * math.pi)
    r = 1 / (x * x)
    return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / x


@compiled
def _estimate_level(data: Likelihood, group: int, predicted: Array) -> None:
    count, size, squares, counts = 0, 0.0, 0.0, False
    for i in range(len(data.observed)):
        if data.group[i] != group:
            continue
        count += 1
        counts = data.kind[i] == NEGATIVE_BINOMIAL
        y = abs(data.observed[i])
        if counts:
            size += y
        else:
            size += math.sqrt(data.weight[i]) * (
                1.0 if data.kind[i] == LOGNORMAL or y == 0 else y ** (1 - data.power[i])
            )
            squares += _residual(data, i, predicted[i]) ** 2
    if counts:
        _estimate_dispersion(data, group, predicted, max(size / count, 1.0))
    else:
        # A perfect fit has no finite best sd; below this, the solver's error would pass for information.
        data.level[group] = max(math.sqrt(squares / count), 1e-7 * size / count)


@compiled
def _estimate_dispersion(data: Likelihood, group: int, predicted: Array, typical: float) -> None:
    """Newton's method from the last estimate, on x = log(1 + typical/dispersion); 0 is Poisson noise."""
    lowest, highest, delta = 1e-9, 30.0, 1e-3
    x = min(max(math.log1p(typical / data.level[group]), lowest), highest)
    reach = 2.0
    for _ in range(60):
        centre = max(x, 2 * delta)
        below = _group_objective(data, group, predicted, typical / math.expm1(centre - delta))
        middle = _group_objective(data, group, predicted, typical / math.expm1(centre))
        above = _group_objective(data, group, predicted, typical / math.expm1(centre + delta))
        slope, curvature = (above - below) / (2 * delta), (above - 2 * middle + below) / delta**2
        step = -slope / curvature if curvature * reach > abs(slope) else -math.copysign(reach, slope)
        previous, x = x, min(max(centre + step, lowest), highest)
        if not abs(x - previous) > 1e-3:
            break
        reach *= 0.9  # so that the iteration cannot cycle
    data.level[group] = typical / math.expm1(x) if math.isfinite(x) else 1.0


@compiled
def _group_objective(data: Likelihood, group: int, predicted: Array, dispersion: float) -> float:
    total = 0.0
    for i in range(len(data.observed)):
        if data.group[i] == group:
            y = data.observed[i]
            total += _deviance(y, max(predicted[i], SMALLEST_MEAN), dispersion) + _saturated(y, dispersion)
    return total
