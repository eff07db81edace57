import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.fit.settings import FitSettings
from identiflow.analyses.profile.intervals import profiled_quantities, summarise_profiles, trace_profiles
from identiflow.analyses.profile.settings import ProfileSettings
from identiflow.analyses.streams import stream
from identiflow.engine.quantities import SpectralRadius

T = np.arange(1.0, 21.0)
Z = stats.norm.ppf(0.975)


def profiles(problem, points=None, **settings):
    points = sample_starts(problem, 20, stream(1)) if points is None else np.array(points)
    starts, settings = fit_starts(problem, points, FitSettings()), ProfileSettings(**settings)
    parts = [
        trace_profiles(problem, starts, [name], settings, 1)
        for name in profiled_quantities(problem, settings)
    ]
    return summarise_profiles(problem, starts, parts, settings, 1)


def interval(result, name, threshold="pointwise"):
    return result.intervals.set_index(["quantity", "threshold"]).loc[name, threshold]


def limits(row):
    return [row["lower"], row["upper"]]


def ends(row):
    return row["lower_end"], row["upper_end"]


def test_a_linear_model_has_the_intervals_of_linear_regression(regression):
    derived = {"at_30": "a + 30 * b", "gap": "a - 20 * b"}  # the last lies across 0
    _, problem = regression("a + b * t", {"sd": 2}, derived=derived, a=(1, 10, 100), b=(-3, 0.49, 3))
    result, design = profiles(problem), np.column_stack([np.ones(20), T])
    covariance = 4 * np.linalg.inv(design.T @ design)
    for name, weights in {"a": [1, 0], "b": [0, 1], "at_30": [1, 30], "gap": [1, -20]}.items():
        centre, error = np.dot(weights, [10, 0.49]), np.sqrt(weights @ covariance @ weights)
        for threshold, z in {"pointwise": Z, "simultaneous": np.sqrt(stats.chi2.ppf(0.95, 2))}.items():
            row = interval(result, name, threshold)
            np.testing.assert_allclose(
                limits(row), [centre - z * error, centre + z * error], atol=2e-3 * error
            )
            assert (*ends(row), row["pieces"]) == ("crossing", "crossing", 1)


def test_a_single_poisson_mean(regression):
    counts = np.array([0, 3, 1, 0, 2])
    _, problem = regression("m", "poisson", values=counts, m=(0, 1, 50))

    def excess(m):
        return 2 * (stats.poisson(1.2).logpmf(counts) - stats.poisson(m).logpmf(counts)).sum() - Z**2

    expected = [optimize.brentq(excess, 0.01, 1.2), optimize.brentq(excess, 1.2, 50)]
    np.testing.assert_allclose(limits(interval(profiles(problem), "m")), expected, rtol=1e-3)


def test_an_estimated_sd_is_profiled_out(regression):
    y = np.random.default_rng(0).normal(10, 2, size=8)
    _, problem = regression("m", "normal", values=y, m=(1, 5, 50))
    half_width = y.std() * np.sqrt(np.exp(Z**2 / 8) - 1)
    np.testing.assert_allclose(
        limits(interval(profiles(problem), "m")), [y.mean() - half_width, y.mean() + half_width], rtol=1e-3
    )


def test_a_product_is_flat_named_and_itself_determined(regression):
    _, problem = regression("a * b * t", {"sd": 1}, derived={"ab": "a * b"}, a=(0.1, 2, 10), b=(0.01, 1, 100))
    result = profiles(problem)
    assert (limits(interval(result, "a")), ends(interval(result, "a"))) == ([0.1, 10], ("range", "range"))
    error = Z / np.linalg.norm(T)
    np.testing.assert_allclose(limits(interval(result, "ab")), [2 - error, 2 + error], rtol=1e-4)
    assert set(result.power_laws["expression"]) == {"a * b", "b * a"}
    np.testing.assert_allclose(result.power_laws["value"], 2, rtol=0.02)
    assert interval(result, "b")["held_by"] == "a"  # b's limits are 2/10 and 2/0.1, as a's range ends


def test_an_estimate_on_a_bound_has_one_limit(regression):
    _, problem = regression(
        "m", {"sd": 1}, values=[-1, -1, -1, -1], m=(0, 1, 9), derived={"inverse": "1 / (1 + m)"}
    )
    result, upper = profiles(problem), np.sqrt(1 + Z**2 / 4) - 1
    assert ends(interval(result, "m")) == ("range", "crossing")
    np.testing.assert_allclose(limits(interval(result, "m")), [0, upper], rtol=1e-3)
    assert ends(interval(result, "inverse")) == ("crossing", "range")
    np.testing.assert_allclose(limits(interval(result, "inverse")), [1 / (1 + upper), 1], rtol=1e-3)


def test_a_derived_value_without_a_limit_is_not_given_one(regression):
    _, problem = regression("m", {"sd": 1}, values=[0.5], m=(0, 1, 9), derived={"duration": "1 / m"})
    row = interval(profiles(problem), "duration")
    assert ends(row) == ("crossing", "range")
    assert limits(row) == [pytest.approx(1 / (0.5 + Z), rel=1e-3), np.inf]


def test_two_equally_good_modes_give_two_pieces(regression):
    _, problem = regression("(m - 5)^2", {"sd": 1}, values=[9], m=(0.5, 2, 20))
    row = interval(profiles(problem), "m")
    assert row["pieces"] == 2
    np.testing.assert_allclose(limits(row), [5 - np.sqrt(9 + Z), 5 + np.sqrt(9 + Z)], rtol=1e-3)


def test_a_profile_that_beats_the_fit_moves_every_interval(regression):
    """The squared residual has a shallow minimum near 1, and beyond a low pass is 0 near 4.2."""
    residual = np.polynomial.Polynomial([1.5, -2, 1.4, -0.25])
    _, problem = regression("1.5 - 2*m + 1.4*m^2 - 0.25*m^3", {"sd": 1}, values=[0], m=(0.01, 1, 9))
    shallow = residual.deriv().roots().min()
    stuck = {"objective": residual(shallow) ** 2 + np.log(2 * np.pi), "status": "converged"}
    starts, settings = pd.DataFrame([stuck | {"estimate.m": shallow}]), ProfileSettings()
    traced = trace_profiles(problem, starts, ["m"], settings, 1)
    result = summarise_profiles(problem, starts, [traced], settings, 1)
    assert result.summary["beat_fit"]
    assert result.summary["objective"] == pytest.approx(np.log(2 * np.pi), abs=1e-4)
    row = interval(result, "m")
    assert row["estimate"] == pytest.approx(optimize.brentq(residual, 3, 5), rel=1e-3)
    assert row["upper"] == pytest.approx(optimize.brentq(residual + Z, 3, 6), rel=1e-3)


def test_a_valley_that_stops_being_the_lowest_does_not_close_the_interval(regression):
    """On the side b < 0 the data pin a to 2. On the side b > 0 they fit a little worse, for any a."""
    formula = "(1 - step(b)) * 10 * (a - 2) + step(b) + 100 * (b^2 - 1)^2"
    _, problem = regression(formula, {"sd": 1}, values=[0], a=(1, 2, 4), b=(-1.5, -1, 3))
    assert ends(interval(profiles(problem, [[2, -1]]), "a")) == ("range", "range")
    unchallenged = interval(profiles(problem, [[2, -1]], quantities=["a"], challengers=0), "a")
    np.testing.assert_allclose(limits(unchallenged), [2 - Z / 10, 2 + Z / 10], rtol=1e-3)


def test_where_the_model_cannot_be_solved_the_end_is_failed(regression):
    _, problem = regression("sqrt(3 - m)", {"sd": 100}, values=[1], m=(1, 2, 9))
    assert ends(interval(profiles(problem), "m")) == ("range", "failed")


def test_r0_is_profiled_like_a_parameter_with_or_without_a_formula(simulated, sir):
    reparametrised = sir("r * gamma * S * I / N", "r * gamma", r={"range": [0.5, 9], "value": 2}, beta=0)
    expected = limits(interval(profiles(simulated(reparametrised, "poisson", last=40)[1]), "r"))
    _, problem = simulated(sir(), "poisson", last=40)
    np.testing.assert_allclose(limits(interval(profiles(problem), "R0")), expected, rtol=1e-4)

    r0 = problem.reproduction_number(problem.sites[""])
    problem.computed["R0"] = SpectralRadius(
        problem.model, problem.names, r0.transmissions, r0.transitions, []
    )
    np.testing.assert_allclose(limits(interval(profiles(problem), "R0")), expected, rtol=1e-4)


def test_one_profile_corrects_another(regression):
    """Near the fit, the larger of the two is a, so its own profile never learns that b can exceed it."""
    derived = {"larger": "max(a, b)", "excess": "max(0, a - 2.2)"}
    _, problem = regression("a", {"sd": 1}, values=[2] * 16, derived=derived, a=(1, 2, 9), b=(0.001, 1, 3))
    result = profiles(problem, [[2, 0.01]])
    np.testing.assert_allclose(limits(interval(result, "larger")), [2 - Z / 4, 3], rtol=1e-3)
    np.testing.assert_allclose(limits(interval(result, "excess")), [0, Z / 4 - 0.2], atol=1e-3)
