"""The tests on residuals: their exact levels, and one finding however many series there are."""

from itertools import combinations

import numpy as np
import pytest
import sympy

from identiflow.analyses.fit.fitted_series import FittedSeries
from identiflow.analyses.fit.residuals import chance_of_few_runs, residual_checks
from identiflow.model.model import Observable
from identiflow.problem.noise.registry import read_noise


def series(name, residuals, expected=100.0):
    """Poisson counts around a constant."""
    mean, times = np.full(len(residuals), expected), np.arange(len(residuals))
    observable, observed = Observable("incidence", sympy.S.One), mean + np.sqrt(mean) * residuals
    noise = read_noise("poisson")
    return FittedSeries(name, observable, noise, False, False, times, observed, mean, residuals, mean, 0.0)


def statuses(every):
    return sorted((check.check, check.status) for check in residual_checks(every))


@pytest.mark.parametrize(("above", "below"), [(5, 5), (3, 8), (1, 6)])
def test_the_chance_of_few_runs_is_that_of_counting_every_order(above, below):
    orders = [np.isin(range(above + below), each) for each in combinations(range(above + below), above)]
    runs = np.array([1 + np.sum(signs[1:] != signs[:-1]) for signs in orders])
    for most in range(2, runs.max() + 1):
        assert chance_of_few_runs(most, above, below) == pytest.approx(np.mean(runs <= most))


def test_fifty_good_series_raise_no_more_alarms_than_one():
    """Unadjusted, two in five studies would be warned by each test."""
    studies = np.random.default_rng(0).standard_normal((40, 50, 30))
    found = [statuses([series(f"cases[{i}]", each) for i, each in enumerate(study)]) for study in studies]
    assert {len(each) for each in found} == {3}
    assert sum(status == "warning" for each in found for _, status in each) <= 5  # of 120, at 1% each


def test_the_one_bad_series_among_fifty_is_named():
    residuals = np.random.default_rng(0).standard_normal((50, 30))
    residuals[17] *= 3
    checks = residual_checks([series(f"cases[{i}]", each) for i, each in enumerate(residuals)])
    check = next(each for each in checks if each.check == "overdispersion")
    assert (check.status, "cases[17]" in check.finding) == ("warning", True)


def test_a_test_that_cannot_be_made_is_never_passed():
    short, sparse = series("cases", np.array([1.0, -1, 0.5])), series("deaths", np.full(30, -0.3), 0.09)
    assert statuses([short]) == [
        ("autocorrelation", "skipped"),
        ("overdispersion", "ok"),
        ("runs of one sign", "skipped"),
    ]
    assert {status for _, status in statuses([sparse])} == {"skipped"}
