"""Every noise family against scipy.stats."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy
from scipy import linalg, optimize, stats

from identiflow.errors import InputError
from identiflow.model.validation import validate
from identiflow.problem.noise.formulas import Cost
from identiflow.problem.noise.levels import MEAN as OWN_VALUE
from identiflow.problem.noise.registry import FAMILIES, read_noise, recorded
from identiflow.problem.objective import ExtraTerm, Objective
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.study.schema import DataSpec

MEAN = np.array([0.02, 0.7, 3.0, 12.5, 40.0, 900.0, 2.0e6])
COUNTS = np.array([0.0, 2.0, 0.0, 21.0, 31.0, 700.0, 2_003_000.0])
TRIALS = 4e6
NOTHING = np.zeros(0)

DISTRIBUTIONS = {
    "normal": lambda m, level: stats.norm(m, level),
    "relative": lambda m, level: stats.norm(m, level * m),
    "power": lambda m, level: stats.norm(m, level * m**0.3),
    "lognormal": lambda m, level: stats.lognorm(level, scale=m),
    "student": lambda m, level: stats.t(7, m, level),
    "laplace": lambda m, level: stats.laplace(m, level),
    "log_laplace": lambda m, level: stats.loglaplace(1 / level, scale=m),
    "poisson": lambda m, level: stats.poisson(m),
    "negative_binomial": lambda m, level: stats.nbinom(level, level / (level + m)),
    "binomial": lambda m, level: stats.binom(int(TRIALS), m / TRIALS),
}
WITH_LEVELS = [kind for kind in DISTRIBUTIONS if FAMILIES[kind].level_name]


def noise_of(kind, level=None):
    noise = read_noise({"kind": kind} | {"power": {"exponent": 0.3}, "student": {"df": 7}}.get(kind, {}))
    if isinstance(level, str):
        formula = read_noise({"sd": level}).sd
        return noise.at_level(replace(formula, expression=sympy.sympify(level, {"y": OWN_VALUE})))
    return noise.at_level(level) if level else noise


def log_density(kind, mean, level, values):
    if kind == "laplace":  # SciPy would take the logarithm of a density that has underflowed
        return -np.abs(values - mean) / level - np.log(2 * level)
    distribution = DISTRIBUTIONS[kind](mean, level)
    return getattr(distribution, "logpmf" if hasattr(distribution.dist, "pmf") else "logpdf")(values)


def objective_of(names=(), times=None, **series):
    rows = []
    for name, (y, _) in series.items():
        at = np.arange(len(y), dtype=float) if times is None else times
        rows.append(ObservedSeries(name, at, at - 1, y, 1.0, trials=np.full(len(y), TRIALS)))
    return Objective(Observations(0.0, tuple(rows)), {k: noise for k, (_, noise) in series.items()}, names)


def values_for(kind):
    return COUNTS + 0.5 if kind.startswith("log") else COUNTS


def unit_of(kind):
    return TRIALS if kind == "binomial" else 1.0


def test_every_likelihood_is_tested():
    assert set(DISTRIBUTIONS) == {kind for kind, family in FAMILIES.items() if family.is_likelihood}


@pytest.mark.parametrize("level", [0.4, 30.0])
@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_known_noise_agrees_with_scipy(kind, level):
    y, unit = values_for(kind), unit_of(kind)
    expected = -2 * log_density(kind, MEAN, level, y).sum()
    objective = objective_of(y=(y / unit, noise_of(kind, level)))
    assert objective(NOTHING, MEAN / unit) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("kind", WITH_LEVELS)
def test_an_unknown_level_is_profiled_out(kind):
    y = values_for(kind)
    best = optimize.minimize_scalar(
        lambda x: -2 * log_density(kind, MEAN, np.exp(x), y).sum(), bounds=(-5, 9), options={"xatol": 1e-8}
    )
    objective = objective_of(y=(y, noise_of(kind)))
    assert objective(NOTHING, MEAN) == pytest.approx(best.fun, abs=1e-6)
    assert objective.best_levels(NOTHING, MEAN) == pytest.approx([np.exp(best.x)], rel=1e-3)


def test_counts_without_overdispersion_reach_the_poisson_limit():
    y = np.round(MEAN)
    expected = -2 * stats.poisson(MEAN).logpmf(y).sum()
    objective = objective_of(y=(y, noise_of("negative_binomial")))
    assert objective(NOTHING, MEAN) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("kind", ["poisson", "negative_binomial", "binomial"])
def test_a_zero_count_at_a_zero_mean_is_certain(kind):
    objective = objective_of(y=(np.zeros(3), noise_of(kind, 2.0)))
    assert objective(NOTHING, np.array([0.0, -1e-12, 1e-300])) == pytest.approx(0, abs=1e-20)


def test_each_series_has_its_own_noise():
    objective = objective_of(a=(COUNTS, noise_of("poisson")), b=(COUNTS, noise_of("normal")))
    sd = np.sqrt(np.mean((COUNTS - MEAN) ** 2))
    expected = -2 * (stats.poisson(MEAN).logpmf(COUNTS) + stats.norm(MEAN, sd).logpdf(COUNTS)).sum()
    assert objective(NOTHING, np.tile(MEAN, 2)) == pytest.approx(expected)


def test_series_weighted_by_their_means_share_one_sd():
    y, m, weighted = np.r_[COUNTS, 50 * COUNTS + 3], np.r_[MEAN, 51 * MEAN], read_noise({"weight": "mean"})
    objective = objective_of(a=(y[:7], weighted), between=(COUNTS, noise_of("poisson")), b=(y[7:], weighted))
    means = np.repeat([y[:7].mean(), y[7:].mean()], 7)
    sd = np.sqrt(np.mean((y - m) ** 2 / means) * means)
    expected = -2 * (stats.norm(m, sd).logpdf(y).sum() + stats.poisson(MEAN).logpmf(COUNTS).sum())
    assert objective(NOTHING, np.r_[MEAN, m]) == pytest.approx(expected)


@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_draws_quantiles_and_information_follow_the_distribution(kind):
    level, unit = 3.0 if kind == "negative_binomial" else 0.1, unit_of(kind)
    mean, distribution = np.full(40_000, 25 / unit), DISTRIBUTIONS[kind](25.0, level)
    scatter = objective_of(y=(mean, noise_of(kind, level))).scatter(NOTHING, NOTHING)["y"]
    drawn = scatter.draw(mean, np.random.default_rng(0))
    sample = np.round(drawn * unit, 9)
    assert sample.mean() == pytest.approx(distribution.mean(), abs=4 * distribution.std() / 200)
    assert sample.std() == pytest.approx(distribution.std(), rel=0.025)
    assert scatter.standard_deviation(mean)[0] * unit == pytest.approx(distribution.std(), rel=0.04)
    assert scatter.residuals(mean, drawn).std() == pytest.approx(1, rel=0.025)
    assert scatter.quantile(mean, 0.9)[0] * unit == pytest.approx(distribution.ppf(0.9))
    score = (log_density(kind, 25.0001, level, sample) - log_density(kind, 24.9999, level, sample)) / 0.0002
    information = np.sum(scatter.information(mean)["predicted"][:, 0] ** 2) / unit**2
    assert information == pytest.approx(score.var(), rel=0.05)


@pytest.mark.parametrize(("mean", "dispersion"), [(0.3, 0.05), (25, 3), (4, 200), (3e4, 0.5), (5e4, 3e4)])
def test_the_information_on_a_dispersion_is_the_variance_of_its_score(mean, dispersion):
    counts = np.arange(stats.nbinom.ppf(1 - 1e-9, dispersion, dispersion / (dispersion + mean)) + 20)
    up, at, down = (
        log_density("negative_binomial", mean, dispersion * np.exp(step), counts) for step in (1e-3, 0, -1e-3)
    )
    objective = objective_of(("k",), y=(np.ones(1), noise_of("negative_binomial", "k")))
    roots = objective.scatter(np.array([dispersion]), NOTHING)["y"].information(np.array([mean], dtype=float))
    expected = np.exp(at) @ ((up - down) / 2e-3) ** 2
    assert np.sum(roots["parameter k"] ** 2) * dispersion**2 == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("kind", WITH_LEVELS)
def test_a_level_may_depend_on_parameters_and_the_mean_and_has_exact_gradients(kind):
    y, m = values_for(kind)[1:-1], MEAN[1:-1]
    objective = objective_of(("a", "b"), y=(y, noise_of(kind, "a + y / b")), z=(y, noise_of(kind)))

    def expected(x):
        (a, b), first, second, (level,) = np.split(x, [2, 7, 12])
        return -2 * (log_density(kind, first, a + first / b, y) + log_density(kind, second, level, y)).sum()

    x = np.r_[0.6, 400, m, 1.1 * m, 2.5]
    arguments = np.split(np.array([x, x]), [2, 12], axis=1)
    values, *slopes = objective.at_levels(*arguments)
    assert [*values, *objective.values_at(*arguments)] == pytest.approx([expected(x)] * 4)
    differences = [(expected(x + step) - expected(x - step)) / 2e-5 for step in np.diag(1e-5 * x)]
    np.testing.assert_allclose(np.hstack(slopes)[1] * x, differences, rtol=1e-5, atol=1e-5)


def test_extra_terms_are_added():
    objective = objective_of(("a",), y=(COUNTS, noise_of("poisson")))
    prior = ExtraTerm(("a",), lambda a: Cost([(a - 1) * (a - 1), 0.5], [[(1.0, a)]]))
    point = np.array([4.0])
    assert replace(objective, extra_terms=(prior,))(point, MEAN) == pytest.approx(
        objective(point, MEAN) + 9.5
    )


TIMES = np.array([1.0, 2, 3, 6, 7, 8, 10, 11, 12, 13, 20, 21])


def covariance(sd, correlation):
    return np.outer(sd, sd) * correlation ** np.abs(np.subtract.outer(TIMES, TIMES))


@pytest.mark.parametrize("correlation", [0.8, -0.6, 0.0])
@pytest.mark.parametrize("kind", ["normal", "lognormal"])
def test_autocorrelated_errors_with_gaps_are_multivariate_normal(kind, correlation):
    m, y = 10 + TIMES, 10 + TIMES + np.sin(TIMES)
    axis, jacobian = (np.log, 2 * np.log(y).sum()) if kind == "lognormal" else (np.array, 0)
    matrix = covariance(np.full(12, 0.3), correlation)
    noise = read_noise({"kind": kind, "sd": 0.3, "autocorrelation": correlation})
    objective = objective_of(times=TIMES, y=(y, noise))
    expected = -2 * stats.multivariate_normal(axis(m), matrix).logpdf(axis(y)) + jacobian
    assert objective(NOTHING, m) == pytest.approx(expected)

    scatter = objective.scatter(NOTHING, NOTHING)["y"]
    whitened = linalg.solve_triangular(np.linalg.cholesky(matrix), axis(y) - axis(m), lower=True)
    np.testing.assert_allclose(scatter.residuals(m), whitened)
    drawn = scatter.draw(np.tile(m, (20_000, 1)), np.random.default_rng(0))
    np.testing.assert_allclose(np.cov(axis(drawn).T), matrix, atol=0.004)


@pytest.mark.parametrize("weight", [None, 1])
def test_an_unknown_sd_and_autocorrelation_are_estimated_together(weight):
    ys = 5 * np.sin(TIMES / 9), 3 * np.cos(TIMES)
    noise = read_noise({"autocorrelation": True, "weight": weight})

    def expected(x):
        sds = np.exp(x[[0, 0]] if weight else x[:2])
        matrices = (covariance(np.full(12, sd), np.tanh(z)) for sd, z in zip(sds, x[2:], strict=True))
        return -2 * sum(stats.multivariate_normal(cov=c).logpdf(y) for c, y in zip(matrices, ys, strict=True))

    objective = objective_of(times=TIMES, a=(ys[0], noise), b=(ys[1], noise))
    assert len(objective.unknown) == (3 if weight else 4)
    best = optimize.minimize(expected, [1, 1, 1, 0.5])
    assert objective(NOTHING, np.zeros(24)) == pytest.approx(best.fun, abs=1e-5)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"kind": "student", "sd": 2}, ("Student's t noise on 4 degrees of freedom", "sd 2")),
        (
            {"kind": "negative_binomial", "dispersion": "1 / phi"},
            ("negative-binomial noise", "dispersion 1 / phi"),
        ),
        ({"autocorrelation": 0.5}, ("normal noise with an AR(1) correlation of 0.5", "")),
        ({"kind": "relative", "sd": "1 / 20"}, ("relative normal noise", "sd 5%")),
    ],
)
def test_a_recorded_noise_is_put_in_words(entry, words):
    noise = recorded(read_noise(entry).record() | {"estimated": False})
    assert (noise.description, noise.level_description) == words


EXACT = {"simulate": {"from": 1, "to": 3}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"noise": "poison"}, "Did you mean 'poisson'"),
        ({"noise": "residual"}, r"not a kind of noise\n(?!.*residuals)"),
        ({"noise": {"kind": "gaussian"}}, r"not a kind of noise\n(?!.*residuals)"),
        ({"noise": "residuals"}, "not a likelihood"),
        ({"noise": {"kind": "poisson", "autocorrelation": True}}, "It is for: normal, lognormal"),
        ({"noise": {"sdd": 1}}, "Did you mean 'sd'"),
        ({"noise": {"sd": 0}}, "above 0"),
        ({"noise": {"autocorrelation": 1}}, "between −1 and 1"),
        ({"noise": {"kind": "laplace", "sd": 1}} | EXACT, "cannot stand for Laplace noise"),
        ({"noise": {"sd": "s"}} | EXACT, "need a given sd"),
        ({"simulate": {"from": 1, "to": 3, "noise": {"sd": 1, "autocorrelation": True}}}, "needs its autoc"),
    ],
)
def test_a_wrong_noise_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        validate(DataSpec, keys)


def test_reading_a_noise_does_not_load_numba():
    code = "import sys, identiflow.problem.noise.registry; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
