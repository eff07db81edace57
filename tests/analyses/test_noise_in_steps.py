"""The noise families in fits, Fisher matrices, intervals, replicates and designs, against closed forms."""

import numpy as np
import pytest
from scipy import optimize, stats

from identiflow.analyses.design.measurements import rank_measurements
from identiflow.analyses.fisher.information import information_root
from identiflow.analyses.fit.multistart import best_point, fit_starts, sample_starts
from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.analyses.fit.settings import FitSettings
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.analyses.profile.noise_levels import noise_intervals
from identiflow.analyses.streams import stream
from identiflow.errors import InputError

T = np.arange(1.0, 31.0)
DESIGN = np.column_stack([np.ones(30), T])
LINE = {"a": (1, 20, 500), "b": (0.01, 2, 50)}
Y = 20 + 2 * T + 3 * np.random.default_rng(0).standard_t(3, 30)
COUNTS = np.random.default_rng(0).negative_binomial(4, 4 / (24 + 2 * T)).astype(float)
RISE = stats.chi2(1).ppf(0.95)


def fitted(problem, count=5):
    starts = fit_starts(problem, sample_starts(problem, count, stream(1)), FitSettings())
    return starts, best_point(problem, starts)


def fisher(problem, point):
    """In natural units."""
    root = information_root(problem, point) / problem.scale.stretch(point)
    return root.T @ root


@pytest.mark.parametrize("sd", [None, 0.5])
def test_every_laplace_fit_reaches_the_least_absolute_deviations(regression, sd):
    _, problem = regression(
        "a + b * t + c * t^2", {"kind": "laplace", "sd": sd}, values=Y, c=(-1, 0, 1), **LINE
    )
    design = np.column_stack([DESIGN, T**2])
    constraints = {"A_eq": np.hstack([design, np.eye(30), -np.eye(30)]), "b_eq": Y}
    least = optimize.linprog([0] * 3 + [1] * 60, bounds=[(None, None)] * 3 + [(0, None)] * 60, **constraints)
    scale = sd or least.fun / 30
    starts, _ = fitted(problem, 10)
    np.testing.assert_allclose(starts["objective"], 2 * least.fun / scale + 60 * np.log(2 * scale), atol=1e-4)
    assert set(starts["status"]) == {"converged"}


def test_a_student_fit_is_scipys(regression):
    _, problem = regression("a", {"kind": "student", "df": 3}, values=Y - 2 * T, a=LINE["a"])
    _, location, scale = stats.t.fit(Y - 2 * T, fdf=3)
    _, best = fitted(problem)
    assert [*best, problem.scatter(best)["y"].noise.sd] == pytest.approx([location, scale], rel=1e-3)


def test_a_given_autocorrelation_gives_generalised_least_squares(regression):
    _, problem = regression("a + b * t", {"sd": 3, "autocorrelation": 0.7}, values=Y, **LINE)
    precision = np.linalg.inv(9 * 0.7 ** np.abs(np.subtract.outer(T, T)))
    matrix, (_, best) = DESIGN.T @ precision @ DESIGN, fitted(problem)
    np.testing.assert_allclose(best, np.linalg.solve(matrix, DESIGN.T @ precision @ Y), rtol=1e-4)
    np.testing.assert_allclose(fisher(problem, best), matrix, rtol=1e-6)


def test_a_correlated_sd_that_follows_the_mean_has_the_information_of_a_multivariate_normal(regression):
    noise = {"sd": "s * sqrt(y)", "autocorrelation": True}
    _, problem = regression("a + b * t", noise, values=Y + 9 * np.sin(T / 2), s=(0.01, 1, 10), **LINE)
    (starts, best), lags = fitted(problem), np.abs(np.subtract.outer(T, T))

    def moments(x):
        mean = DESIGN @ x[1:3]
        return mean, x[0] ** 2 * np.sqrt(np.outer(mean, mean)) * x[3] ** lags

    x, observed = np.r_[best, problem.scatter(best)["y"].noise.autocorrelation], problem.observations.values
    simplex = optimize.minimize(
        lambda x: -2 * stats.multivariate_normal(*moments(x)).logpdf(observed), 0.9 * x, method="Nelder-Mead"
    )
    np.testing.assert_allclose(starts["objective"], simplex.fun, atol=1e-3)
    inverse = np.linalg.inv(moments(x)[1])
    slopes = [[part.imag / 1e-20 for part in moments(x + step)] for step in 1e-20j * np.eye(4)]
    joint = [
        [m @ inverse @ n + np.trace(inverse @ c @ inverse @ d) / 2 for n, d in slopes] for m, c in slopes
    ]
    np.testing.assert_allclose(np.linalg.inv(fisher(problem, best)), np.linalg.inv(joint)[:3, :3], rtol=1e-5)


def test_an_estimated_relative_sd_adds_no_information_on_a_mean(regression):
    _, problem = regression("a", "relative", values=COUNTS, a=LINE["a"])
    _, best = fitted(problem)
    assert fisher(problem, best).item() == pytest.approx(30 / COUNTS.var(), rel=1e-3)


def test_a_dispersion_in_proportion_to_the_mean_is_fitted(regression):
    noise = {"kind": "negative_binomial", "dispersion": "y / phi"}
    _, problem = regression("a + b * t", noise, values=COUNTS, phi=(0.01, 1, 100), **LINE)
    simplex = optimize.minimize(
        lambda x: -2 * stats.nbinom.logpmf(COUNTS, DESIGN @ x[1:] / x[0], 1 / (1 + x[0])).sum(),
        [10, 20, 2],
        method="Nelder-Mead",
    )
    np.testing.assert_allclose(fitted(problem)[0]["objective"], simplex.fun, atol=1e-4)


def test_the_interval_of_a_normal_sd_has_its_closed_form(regression):
    _, problem = regression("a + b * t", "normal", values=Y, **LINE)
    starts, best = fitted(problem)
    sd = np.sqrt(np.linalg.lstsq(DESIGN, Y)[1].item() / 30)
    ratios = [optimize.brentq(lambda r: 30 * (2 * np.log(r) + r**-2 - 1) - RISE, 1, end) for end in (0.1, 10)]
    row = noise_intervals(problem, best, starts, 0.95).iloc[0]
    assert list(row[["observable", "level", "lower_end", "upper_end"]]) == ["y", "sd", "crossing", "crossing"]
    assert list(row[["estimate", "lower", "upper"]]) == pytest.approx(sd * np.r_[1, ratios], rel=1e-3)


def test_the_limits_of_an_autocorrelation_lie_on_the_threshold(regression):
    _, problem = regression("a + b * t", {"autocorrelation": True}, values=Y, **LINE)
    starts, best = fitted(problem)

    def profile(correlation):
        factor = np.linalg.cholesky(correlation ** np.abs(np.subtract.outer(T, T)))
        squares = np.linalg.lstsq(np.linalg.solve(factor, DESIGN), np.linalg.solve(factor, Y))[1].item()
        return 30 * np.log(squares) + 2 * np.log(np.diag(factor)).sum()

    row = noise_intervals(problem, best, starts, 0.95).set_index("level").loc["autocorrelation"]
    assert row["lower"] < row["estimate"] < row["upper"]
    rises = [profile(row[end]) - profile(row["estimate"]) for end in ("lower", "upper")]
    assert rises == pytest.approx([RISE, RISE], abs=0.01)


def test_a_dispersion_has_no_upper_limit_where_poisson_noise_would_do(regression):
    _, problem = regression("a + b * t", "negative_binomial", values=20 + 2 * T + 4 * (-1) ** T, **LINE)
    starts, best = fitted(problem)
    row = noise_intervals(problem, best, starts, 0.95).iloc[0]
    assert (row["lower_end"], row["upper_end"], row["upper"]) == ("crossing", "range", np.inf)


@pytest.mark.parametrize(
    "noise",
    [
        {"kind": "student", "sd": 3},
        {"kind": "laplace", "sd": 3},
        {"kind": "log_laplace", "sd": 0.05},
        {"kind": "lognormal", "sd": 0.05, "autocorrelation": 0.5},
        {"kind": "negative_binomial", "dispersion": "y / b"},
    ],
    ids=lambda noise: noise["kind"],
)
def test_refits_scatter_as_the_fisher_matrix_says_and_more_data_help(regression, noise):
    scenario, problem = regression("a + b * t", noise, options={"drawn": noise, "last": 120}, **LINE)
    refits = run_replicates(Experiment.of(scenario, problem, None), range(10, 160))
    errors = np.sqrt(np.diag(np.linalg.inv(fisher(problem, problem.nominal))))
    np.testing.assert_allclose(problem.points_in(refits).std(axis=0), errors, rtol=0.25)

    fit = summarise_fit(problem, fitted(problem, 2)[0], FitSettings())
    options = rank_measurements(problem, fit.starts, ["b"]).set_index("kind")["narrowing"]
    independent = 100 * (1 - 0.5**0.5)
    assert options["longer"] > independent
    if "autocorrelation" in noise:
        assert 0 < options["denser"] < 5
    else:
        assert options["denser"] == pytest.approx(independent, abs=1)


@pytest.mark.parametrize(
    ("noise", "options", "message"),
    [
        ({"sd": 1}, {"drawn": {"sd": "b - 5"}}, "its sd, b - 5, comes to -3"),
        ({"sd": "b"}, {"drawn": {"sd": 1}, "analyses": {"monte_carlo": {"levels": [1]}}}, "depends on b"),
        ({"sd": 1}, {"analyses": {"monte_carlo": {"noise": "poison"}}}, "Did you mean 'poisson'"),
        ({"sd": 1}, {"analyses": {"monte_carlo": {"noise": {"y": "poison"}}}}, "Did you mean 'poisson'"),
        ({"sd": 1}, {"analyses": {"monte_carlo": {"noise": {"sd": -1}}}}, "above 0"),
        ({"sd": 1}, {"analyses": {"monte_carlo": {"noise": "binomial"}}}, "binomial"),
    ],
)
def test_noise_that_cannot_be_drawn_is_refused(regression, noise, options, message):
    with pytest.raises(InputError, match=message):
        regression("a + b * t", noise, options=options, **LINE)
