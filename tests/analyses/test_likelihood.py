import numpy as np
import pytest
from scipy import optimize, stats

from identiflow.problem.noise.registry import read_noise
from identiflow.problem.objective import Objective
from identiflow.problem.observations import Observations, ObservedSeries

MEAN = np.array([0.02, 0.7, 3.0, 12.5, 40.0, 900.0, 2.0e6])
COUNTS = np.array([0.0, 2.0, 0.0, 21.0, 31.0, 700.0, 2_003_000.0])

DISTRIBUTIONS = {
    "normal": lambda m, level: stats.norm(m, level),
    "relative": lambda m, level: stats.norm(m, level * m),
    "power": lambda m, level: stats.norm(m, level * m**0.3),
    "lognormal": lambda m, level: stats.lognorm(level, scale=m),
    "poisson": lambda m, level: stats.poisson(m),
    "negative_binomial": lambda m, level: stats.nbinom(level, level / (level + m)),
}


def noise_of(kind, level=None):
    noise = read_noise({"kind": kind, "exponent": 0.3 if kind == "power" else None})
    return noise.at_level(level) if level else noise


def log_density(kind, mean, level, values):
    distribution = DISTRIBUTIONS[kind](mean, level)
    return (distribution.logpmf if kind in ("poisson", "negative_binomial") else distribution.logpdf)(values)


def likelihood_of(**series):
    rows = [ObservedSeries(name, y, y, y, 1.0) for name, (y, _) in series.items()]
    return Objective(Observations(0.0, tuple(rows)), {name: noise for name, (_, noise) in series.items()}, ())


def objective(likelihood, predicted):
    return likelihood(np.zeros(0), predicted)


def values_for(kind):
    return COUNTS + 0.5 if kind == "lognormal" else COUNTS


@pytest.mark.parametrize("level", [0.4, 30.0])
@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_known_noise_agrees_with_scipy(kind, level):
    y = values_for(kind)
    expected = -2 * log_density(kind, MEAN, level, y).sum()
    assert objective(likelihood_of(y=(y, noise_of(kind, level))), MEAN) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("kind", [kind for kind in DISTRIBUTIONS if kind != "poisson"])
def test_an_unknown_level_is_profiled_out(kind):
    y = values_for(kind)
    best = optimize.minimize_scalar(
        lambda x: -2 * log_density(kind, MEAN, np.exp(x), y).sum(), bounds=(-5, 9), options={"xatol": 1e-8}
    )
    data = likelihood_of(y=(y, noise_of(kind)))
    assert objective(data, MEAN) == pytest.approx(best.fun, abs=1e-6)
    assert data.best_levels(np.zeros(0), MEAN)[0] == pytest.approx(np.exp(best.x), rel=1e-3)


def test_counts_without_overdispersion_reach_the_poisson_limit():
    y = np.round(MEAN)
    expected = -2 * stats.poisson(MEAN).logpmf(y).sum()
    assert objective(likelihood_of(y=(y, noise_of("negative_binomial"))), MEAN) == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("kind", ["poisson", "negative_binomial"])
def test_a_zero_count_at_a_zero_mean_is_certain(kind):
    data = likelihood_of(y=(np.zeros(3), noise_of(kind, 2.0)))
    assert objective(data, np.array([0.0, -1e-12, 1e-300])) == pytest.approx(0, abs=1e-20)


def test_each_series_has_its_own_noise():
    data = likelihood_of(a=(COUNTS, noise_of("poisson")), b=(COUNTS, noise_of("normal")))
    sd = np.sqrt(np.mean((COUNTS - MEAN) ** 2))
    expected = -2 * (stats.poisson(MEAN).logpmf(COUNTS) + stats.norm(MEAN, sd).logpdf(COUNTS)).sum()
    assert objective(data, np.tile(MEAN, 2)) == pytest.approx(expected)


def test_series_weighted_by_their_means_share_one_sd():
    y, m = np.concatenate([COUNTS, 50 * COUNTS + 3]), np.concatenate([MEAN, 51 * MEAN])
    data = likelihood_of(a=(y[:7], read_noise({"weight": "mean"})), b=(y[7:], read_noise({"weight": "mean"})))
    means = np.repeat([y[:7].mean(), y[7:].mean()], 7)
    sd = np.sqrt(np.mean((y - m) ** 2 / means) * means)
    assert objective(data, m) == pytest.approx(-2 * stats.norm(m, sd).logpdf(y).sum())


@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_draws_and_information_follow_the_distribution(kind):
    level = 3.0 if kind == "negative_binomial" else 0.2
    noise, mean = noise_of(kind, level), np.full(40_000, 25.0)
    scatter = likelihood_of(y=(mean, noise)).scatter(np.zeros(0), np.zeros(0))["y"]
    sample, distribution = scatter.draw(mean, np.random.default_rng(0)), DISTRIBUTIONS[kind](25.0, level)
    assert sample.mean() == pytest.approx(distribution.mean(), abs=4 * distribution.std() / 200)
    assert sample.std() == pytest.approx(distribution.std(), rel=0.025)
    assert scatter.standard_deviation(mean)[0] == pytest.approx(distribution.std(), rel=0.04)
    score = (log_density(kind, 25.001, level, sample) - log_density(kind, 24.999, level, sample)) / 0.002
    assert np.sum(scatter.information(mean)["predicted"][:, 0] ** 2) == pytest.approx(score.var(), rel=0.05)
