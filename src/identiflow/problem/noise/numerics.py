"""A study's noise settings as a likelihood, as variances, and as a source of simulated data."""

from collections.abc import Collection, Mapping

import numpy as np

from identiflow.engine import likelihood as engine
from identiflow.engine.jit import Array
from identiflow.problem.noise.spec import Noise
from identiflow.problem.observations import Observations

_KINDS = {
    "lognormal": engine.LOGNORMAL,
    "poisson": engine.POISSON,
    "negative_binomial": engine.NEGATIVE_BINOMIAL,
}


def weight_of(noise: Noise, values: Array) -> float:
    if noise.weight == "mean":
        return 1 / (float(np.mean(np.abs(values))) or 1.0)
    return noise.weight or 1.0


def level_groups(noises: Mapping[str, Noise]) -> list[list[str]]:
    """The observables that share each sd or dispersion: weighted series share an unknown one."""
    shared = [name for name, noise in noises.items() if noise.weight and noise.level_is_unknown]
    alone = [[name] for name, noise in noises.items() if noise.level_name and name not in shared]
    return [shared, *alone] if shared else alone


def build_likelihood(
    observations: Observations, noises: Mapping[str, Noise], noise_free: Collection[str] = ()
) -> engine.Likelihood:
    groups = level_groups(noises)
    group_of = {name: number for number, names in enumerate(groups) for name in names}
    leaders = [noises[names[0]] for names in groups]
    series = [(each, noises[each.observable]) for each in observations.series]

    def by_row(values: list[float] | list[int]) -> np.ndarray:
        return np.repeat(values, [len(each.times) for each, _ in series])

    return engine.Likelihood(
        observed=observations.values.astype(float),
        kind=by_row([_kind(noise, each.observable in noise_free) for each, noise in series]),
        power=by_row([noise.power for _, noise in series]),
        weight=by_row([weight_of(noise, each.values) for each, noise in series]),
        group=by_row([group_of.get(each.observable, -1) for each, _ in series]),
        level=np.array([noise.level or 1.0 for noise in leaders], dtype=float),
        unknown=np.flatnonzero([noise.level_is_unknown for noise in leaders]),
    )


def _kind(noise: Noise, noise_free: bool) -> int:
    if noise.objective == "gls":
        return engine.GLS
    return _KINDS.get(noise.kind, engine.EXPECTED if noise_free else engine.GAUSSIAN)


def standard_deviation(noise: Noise, mean: Array, weight: float = 1.0) -> Array:
    """Of an observation with this model value (to first order if lognormal). The level must be known."""
    size = np.maximum(np.abs(mean), engine.SMALLEST_SIZE)
    if noise.kind in ("poisson", "negative_binomial"):
        return np.sqrt(size + size**2 / (noise.dispersion or np.inf))
    assert noise.sd is not None
    return noise.sd * size ** (1.0 if noise.kind == "lognormal" else noise.power) / np.sqrt(weight)


def standardised_residuals(noise: Noise, observed: Array, mean: Array) -> Array:
    """Pearson's residuals, which have variance 1 if the model and its noise are right."""
    weight = weight_of(noise, observed)
    if noise.kind == "lognormal":
        return np.log(observed / np.maximum(mean, engine.SMALLEST_MEAN)) / standard_deviation(
            noise, np.ones(1), weight
        )
    return (observed - mean) / standard_deviation(noise, mean, weight)


def information(noise: Noise, mean: Array, weight: float = 1.0) -> Array:
    """The Fisher information that an observation holds about its model value."""
    informative = np.abs(mean) > engine.SMALLEST_SIZE
    size = np.where(informative, np.abs(mean), 1.0)
    from_the_spread = 2 * (noise.power / size) ** 2 if noise.objective == "likelihood" else 0.0
    total = standard_deviation(noise, mean, weight) ** -2.0 + from_the_spread
    return total if noise.kind == "normal" else np.where(informative, total, 0.0)


def draw(noise: Noise, mean: Array, rng: np.random.Generator, weight: float = 1.0) -> Array:
    """Observations around `mean`. The level must be known."""
    if noise.kind in ("poisson", "negative_binomial"):
        rate = np.maximum(mean, 0)
        if noise.dispersion:
            rate = rate * rng.gamma(noise.dispersion, 1 / noise.dispersion, size=rate.shape)
        return rng.poisson(rate).astype(float)
    assert noise.sd is not None
    errors = noise.sd / np.sqrt(weight) * rng.standard_normal(mean.shape)
    return mean * np.exp(errors) if noise.kind == "lognormal" else mean + errors * np.abs(mean) ** noise.power
