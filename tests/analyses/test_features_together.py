"""Features that meet in the objective or in its replicates, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from identiflow.analyses.fisher.information import information_root
from identiflow.errors import InputError
from identiflow.problem.priors import derived_priors
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario

PRIOR = {"kind": "normal", "mean": 20, "sd": 30}
DATA = {"y": {"simulate": {"from": 1, "to": 6}, "noise": {"sd": 1}}}


def test_autocorrelated_errors_have_each_rows_own_size(regression):
    values, errors = np.array([52.0, 49, 50, 53, 48, 51]), np.array([1, 4, 2, 0.5, 1, 3])
    _, problem = regression("a", {"sd": 1.5, "autocorrelation": 0.6}, values=values, a=(1, 50, 200))
    series = replace(problem.observations.series[0], errors=errors)
    objective = replace(problem.objective, observations=replace(problem.observations, series=(series,)))
    covariance = 1.5**2 * np.outer(errors, errors) * 0.6 ** abs(series.times - series.times[:, np.newaxis])
    point, mean = np.array([50.0]), np.full(6, 50.0)
    assert objective(point, mean) == pytest.approx(
        -2 * stats.multivariate_normal.logpdf(values, mean, covariance)
    )
    root = information_root(problem.with_objective(objective), point) / problem.scale.stretch(point)
    assert np.sum(root**2) == pytest.approx(np.linalg.inv(covariance).sum())


def model(**derived):
    return {
        "parameters": {"a": {"range": [1, 100], "value": 20, "prior": PRIOR}, "c": 1},
        "equations": {"unused": 0},
        "observables": {"y": {"prevalence": "50 + a / 1000"}},
        "derived": derived,
    }


def test_refits_that_a_prior_holds_still_do_not_make_a_parameter_identifiable(simulated, analyse):
    """The data give a an error of 224, and its prior an sd of 30. Yet refits scatter by only 4."""
    scenario, problem = simulated(model(), {"sd": 1}, analyses={"fit": {"priors": True}})
    findings = analyse(scenario, problem, ["monte_carlo"], 10)
    assert findings.row("verdicts", quantity="a")["verdict"] == "undetermined"
    assert findings.row("diagnostics", check="Monte Carlo priors", status="warning")


def test_intervals_with_priors_are_not_calibrated():
    study = {"model": model(), "data": DATA, "analyses": {"fit": {"priors": True}}}
    assert "calibration" not in build_scenario("main", study).steps
    with pytest.raises(InputError, match="cannot be calibrated"):
        build_scenario("main", study | {"steps": ["calibration"]})


def test_sites_at_which_a_derived_value_is_the_same_count_its_prior_once():
    study = {"model": model(d={"value": "a * c", "prior": PRIOR}), "data": DATA}
    scenario = build_scenario("main", study | {"sites": {"p": {}, "q": {}, "r": {"parameters": {"c": 2}}}})
    assert list(derived_priors(problem_of(scenario, ingest(scenario, {})))) == ["d[p]", "d[r]"]
