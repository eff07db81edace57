"""Lizarralde-Bejarano et al. 2020. Values that the paper does not print were computed with other software."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from identiflow.analyses.sensitivity import indices as sensitivity
from identiflow.analyses.streams import stream

MODELS = ("full", "aquatic", "adult")


def by_model(*values):
    return pytest.mark.parametrize(("model", "expected"), list(zip(MODELS, values, strict=True)))


@pytest.fixture(scope="module")
def indices(run):
    @cache
    def analyse(model):
        problem = run("bello_simulated", model).problem  # the indices do not depend on the counts
        design = sensitivity.sample_design(problem, 2048, stream(1, "sensitivity"))
        return sensitivity.summarise_sensitivity(problem, [sensitivity.evaluate_design(problem, design)])

    return analyse


def assert_totals(result, output, method, expected):
    """Within the 95% interval of each index, and the rounding of the expected value."""
    table = result.indices.query("output == @output and method == @method").set_index("parameter")
    for name, value in zip(("beta_h", "beta_m", "gamma_h"), expected, strict=True):
        assert table.total[name] == approx(value, abs=table.total_conf[name] + 0.005)


def test_the_download_holds_the_papers_counts(run):
    observations = run("bello", "adult").problem.observations
    assert list(observations.times) == list(range(63))
    assert list(observations.values[[0, -1]]) == [8, 1880]


def test_the_bundled_counts_are_the_documented_draw(run):
    problem = run("bello_simulated", "adult").problem
    weekly = np.random.default_rng(1).poisson(np.diff(problem.predict(problem.nominal)))
    assert list(problem.observations.values) == list(np.cumsum([8, *weekly]))


@by_model((699.49, 75.32), (658.05, 73.86), (642.63, 73.22))
def test_errors_at_the_authors_estimates(run, model, expected):
    problem = run("bello", model).problem
    residuals = problem.predict(problem.nominal) - problem.observations.values
    assert (np.mean(residuals**2), np.mean(np.diff(residuals, prepend=0) ** 2)) == approx(expected, abs=0.01)


@by_model(699.444, 658.010, 642.604)
def test_our_fit_is_as_good_as_the_best_known(run, model, expected):
    assert expected - 0.05 < run("bello", model, 5).fit.summary["mse"] <= expected


@by_model(0.733, 0.719, 0.709)
def test_r0_at_the_authors_estimates(run, model, expected):
    assert run("bello_simulated", model).published_r0 == approx(expected, abs=0.0005)


@by_model((0.62, 0.50, 0.06), (0.62, 0.50, 0.06), (0.62, 0.51, 0.06))
def test_sobol_totals(indices, model, expected):
    assert_totals(indices(model), "total_cases", "sobol", expected)


def test_distance_totals(indices):
    assert_totals(indices("adult"), "total_cases", "distance", (0.70, 0.61, 0.19))


def test_r0_over_the_ranges(indices):
    assert_totals(indices("adult"), "R0", "sobol", (0.47, 0.47, 0.13))
    assert indices("adult").quantities["estimate.R0"].median() == approx(3.5, abs=0.05)


@by_model([0.52, 0.61, 0.78, 0.87, 0.91], [0.67, 0.72, 0.83, 0.83, 0.89], [0.92, 1, 1, 1, 1])
def test_relevance_is_table_4(indices, model, expected):
    """An index whose 95% interval holds a threshold may fall on either side of it."""
    table = indices(model).indices.query("output == 'total_cases' and method == 'sobol'")
    shares = table.total / table.total.sum()
    relevance = indices(model).summary["total_cases"]["relevance"]
    for (threshold, ours), printed in zip(relevance.items(), expected, strict=True):
        doubtful = np.mean(abs(shares - float(threshold)) < table.total_conf / table.total.sum())
        assert ours == approx(printed, abs=0.005 + doubtful)


def test_converged_errors_are_many_times_the_printed_ones(run):
    """Table 8 has 1.3, 3.2, 4.6 and 1.7. The expected errors are of 200 of the authors' own replicates."""
    errors = run("bello_paper", "are_adult").monte_carlo(100, level=0.1).errors.set_index("quantity")
    for name, expected in {"beta_h": 116, "beta_m": 75, "theta_h": 35, "M_e0": 70}.items():
        assert errors.are[name] == approx(expected, abs=3 * errors.are_se[name] * np.sqrt(1 + 100 / 200))
