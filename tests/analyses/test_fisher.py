import numpy as np
import pytest

from identiflow.analyses.design.fixed_set import smallest_fixed_set
from identiflow.analyses.design.measurements import rank_measurements
from identiflow.analyses.fisher.information import analyse_fisher
from identiflow.analyses.fit.multistart import fit_starts
from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.analyses.fit.settings import FitSettings
from identiflow.analyses.profile.settings import ProfileSettings

T = np.arange(1.0, 21.0)


def test_linear_regression(regression):
    _, problem = regression("a + b * t", {"sd": 2}, derived={"sum": "a + b"}, a=(1, 10, 99), b=(0, 1, 9))
    result, design = analyse_fisher(problem, problem.nominal), np.column_stack([np.ones(20), T])
    covariance = 4 * np.linalg.inv(design.T @ design)
    errors = np.sqrt([*np.diag(covariance), covariance.sum()])
    np.testing.assert_allclose(result.errors["standard_error"], errors)
    assert result.correlations["correlation"][1] == pytest.approx(covariance[0, 1] / errors[0] / errors[1])


def test_a_product_has_rank_one(regression):
    _, problem = regression("a * b", "poisson", derived={"ab": "a * b"}, a=(1, 10, 99), b=(1, 8, 99))
    result = analyse_fisher(problem, problem.nominal)
    assert result.summary["rank"] == 1
    np.testing.assert_allclose(result.errors["standard_error"], [np.inf, np.inf, np.sqrt(80 / 20)])
    assert result.spectrum["combination"][1] in ("a * b^-1", "b * a^-1", "a^-1 * b", "b^-1 * a")


def narrowing(problem, target):
    starts = summarise_fit(
        problem, fit_starts(problem, problem.nominal[None], FitSettings()), FitSettings()
    ).starts
    return rank_measurements(problem, starts, [target]).set_index(["kind", "measurement"])["narrowing"]


def test_twice_the_observations_narrow_a_mean_by_root_two(regression):
    gains = narrowing(regression("m", {"sd": 10}, m=(1, 100, 1000))[1], "m")
    assert gains["longer", "y"] == gains["denser", "y"] == pytest.approx(100 * (1 - 0.5**0.5), abs=0.01)
    assert gains["parameter", "m"] == pytest.approx(100 * (1 - (20 / 21) ** 0.5), abs=0.01)


def test_counting_the_same_cases_more_often_adds_nothing_to_a_constant_rate(simulated):
    model = {"parameters": {"k": {"range": [1, 99], "value": 10}}, "equations": {"x": 0}}
    model["observables"] = {"y": {"incidence": "k"}, "total": {"cumulative": "k"}}
    gains = narrowing(simulated(model, "poisson")[1], "k")
    assert gains["denser", "y"] == pytest.approx(0, abs=1e-6)
    assert ("observable", "total") not in gains


def test_early_growth_is_helped_only_by_waiting_for_the_peak(simulated, sir):
    """While growth is exponential, every series reveals the same rate, beta − gamma."""
    model = sir("rho * beta * S * I / N", rho={"range": [0.01, 1], "value": 0.3})
    gains = narrowing(simulated(model, "poisson", last=18)[1], "gamma")
    assert max(gains["denser", "cases"], gains["observable", "ill"]) < 5
    assert gains["longer", "cases"] > 50


def test_one_factor_of_a_product_must_be_fixed(regression):
    parameters = {"a": (0.1, 2, 20), "b": (0.1, 3, 20), "c": (1, 50, 500), "idle": (1, 2, 3)}
    _, problem = regression("a * b * t + c", {"sd": 1}, **parameters)
    table = smallest_fixed_set(problem, problem.nominal, ProfileSettings(), 1).set_index("parameter")
    assert set(table.index[table["fixed"]]) in ({"a", "idle"}, {"b", "idle"})
    error = 1.959964 * np.sqrt((T @ T) / (20 * (T @ T) - T.sum() ** 2))
    np.testing.assert_allclose(
        table.loc["c", ["lower", "upper"]].astype(float), [50 - error, 50 + error], rtol=1e-4
    )
