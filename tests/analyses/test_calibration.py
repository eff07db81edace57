"""Calibration where the answer is exact: in a linear model with unknown sd, the ratio is an F statistic."""

import numpy as np
import pytest
from scipy import stats

from identiflow.analyses.calibration.limits import limits_at
from identiflow.analyses.calibration.ratios import ratios_at_truth
from identiflow.analyses.monte_carlo.replicates import Experiment
from identiflow.study.scenario import build_scenario

Y = np.array([11.3, 11.1, 13.9, 13.2, 15.8, 15.4])
DESIGN = np.column_stack([np.ones(6), np.arange(1, 7)])
WEIGHTS = {"a": [1, 0], "b": [0, 1], "at_10": [1, 10]}
N, FREEDOM, REPLICATES = 6, 4, 600
STEPS = ("profile", "monte_carlo", "calibration")


def regress(y, name):
    """The estimate and standard error of ordinary least squares."""
    estimate, (squares,) = np.linalg.lstsq(DESIGN, y)[:2]
    weights = np.array(WEIGHTS[name])
    variance = squares / FREEDOM * weights @ np.linalg.inv(DESIGN.T @ DESIGN) @ weights
    return weights @ estimate, np.sqrt(variance)


def t_of(ratio):
    return np.sqrt(FREEDOM * np.expm1(ratio / N))


def line(regression, **monte_carlo):
    options = {"analyses": {"monte_carlo": {"audit": 0} | monte_carlo}}
    wide = (-99, 1, 99)
    return regression(
        "a + b * t", "normal", values=Y, derived={"at_10": "a + 10 * b"}, options=options, a=wide, b=wide
    )


@pytest.fixture(scope="module")
def linear(regression, analyse):
    scenario, problem = line(regression, replicates=REPLICATES)
    return scenario, problem, analyse(scenario, problem, STEPS, REPLICATES)


@pytest.mark.parametrize("name", WEIGHTS)
def test_coverage_threshold_and_limits_are_those_of_students_t(linear, name):
    row = linear[2].row("calibration", quantity=name)
    coverage = 2 * stats.t.cdf(t_of(stats.chi2.ppf(0.95, 1)), FREEDOM) - 1
    error = np.sqrt(coverage * (1 - coverage) / REPLICATES)
    assert row["coverage"] == pytest.approx(coverage, abs=3 * error)
    assert row["coverage_se"] == pytest.approx(error, rel=0.15)
    at_threshold = 2 * stats.t.cdf(t_of(row["threshold"]), FREEDOM) - 1
    assert at_threshold == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / REPLICATES))
    estimate, standard_error = regress(Y, name)
    reach = t_of(row["threshold"]) * standard_error
    assert [row["lower"], row["upper"]] == pytest.approx(
        [estimate - reach, estimate + reach], abs=reach / 200
    )


def test_limits_that_are_read_off_the_profile_are_those_of_regression(linear):
    estimate, standard_error = regress(Y, "b")
    limits, reach = limits_at(5.0, "b", *linear), t_of(5.0) * standard_error
    expected = [estimate - reach, estimate + reach]
    assert [limits["lower"], limits["upper"]] == pytest.approx(expected, abs=reach / 100)


@pytest.mark.parametrize("reused", [True, False])
def test_each_large_ratio_is_exact_and_no_small_one_is_too_small(linear, reused):
    scenario, problem, findings = linear
    experiment = Experiment.of(scenario, problem, np.linalg.lstsq(DESIGN, Y)[0])
    refits = findings.tables["replicates"] if reused else None
    found = ratios_at_truth(experiment, 60, list(WEIGHTS), 2.0, refits)
    data = [experiment.refit_problem(i, experiment.noises[0]).observations.values for i in range(60)]
    for name, weights in WEIGHTS.items():
        estimates, errors = np.transpose([regress(y, name) for y in data])
        exact = N * np.log1p(((estimates - experiment.truth @ weights) / errors) ** 2 / FREEDOM)
        np.testing.assert_allclose(np.maximum(found[name], 2), np.maximum(exact, 2), atol=0.03)
        assert (found[name] > exact - 0.03).all()


def test_a_verdict_quotes_the_calibrated_limits_where_coverage_is_short(linear):
    findings = linear[2]
    row = findings.row("calibration", quantity="b")
    assert (
        f"calibrated, it is {row['lower']:.3g} to {row['upper']:.3g}"
        in findings.row("verdicts", quantity="b")["detail"]
    )
    assert findings.row("diagnostics", check="coverage")["status"] == "warning"


def test_noise_that_monte_carlo_was_asked_for_does_not_enter(regression, analyse):
    asked = analyse(*line(regression, replicates=20, noise="relative", levels=[0.5]), STEPS, 20)
    own = analyse(*line(regression, replicates=19), STEPS, 19)
    assert [each.summaries["calibration"]["reused"] for each in (asked, own)] == [False, True]
    thresholds = [each.tables["calibration"]["threshold"] for each in (asked, own)]
    np.testing.assert_allclose(*thresholds, atol=0.03)


def test_a_rival_optimum_that_fits_a_replicate_better_raises_its_ratio(regression):
    """Both signs of a fit the first value. The second has mean 1 at a = 2, and mean −1 at a = −2."""
    formula = "100 * a^2 * (2 - t) + (t - 1) * (2 * step(a) - 1)"
    scenario, problem = regression(formula, {"sd": 1}, values=[400, 1], a=(-5, 2, 5))
    experiment = Experiment.of(scenario, problem, np.array([2.0]))
    found = ratios_at_truth(experiment, 60, ["a"], 0.0, rival=np.array([-2.0]))["a"]
    first, second = np.transpose(
        [experiment.refit_problem(i, experiment.noises[0]).observations.values for i in range(60)]
    )
    assert (second < 0).any()
    np.testing.assert_allclose(found, (first - 400) ** 2 + np.maximum(-4 * second, 0), atol=0.03)


@pytest.mark.parametrize(
    ("steps", "runs"),
    [(None, True), (["profile", "monte_carlo"], True), (["profile"], False), (["monte_carlo"], False)],
)
def test_it_runs_where_profiles_and_monte_carlo_both_do(sir, steps, runs):
    series = {"simulate": {"from": 1, "to": 9}, "noise": "poisson"}
    study = {"model": sir(), "data": {"cases": series}} | ({"steps": steps} if steps else {})
    assert ("calibration" in build_scenario("main", study).steps) == runs
