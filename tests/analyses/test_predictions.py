"""Predictions, interventions and Rt, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import poisson

from identiflow.analyses.predictions.forecasts import predict
from identiflow.analyses.predictions.futures import Futures
from identiflow.analyses.predictions.rays import edge_fits
from identiflow.analyses.predictions.rt import EffectiveNumber
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario

Z = 1.959964
WIDE = (-99, 1, 99)
AGES = {
    "strata": {"age": ["child", "adult"]},
    "parameters": {
        "beta": {"range": [0.01, 1], "value": 0.1},
        "tau": {"range": [0, 9], "value": 2},
        "gamma": 0.3,
        "cut": {"by": "age", "value": [1, 1]},
        "N": {"by": "age", "value": [300, 700]},
        "contacts": {"by": ["age", "age"], "value": [[6, 2.1], [0.9, 3]]},
    },
    "inputs": {"warmth": {}},
    "flows": {
        "infection": {"from": "S", "to": "I", "rate": "cut * beta * warmth * S * (contacts @ (I / N))"},
        "recovery": {"from": "I", "to": "R", "rate": "gamma * I"},
    },
    "events": {"arrival": {"at": 6, "set": {"I[adult]": "I + 3"}}},
    "initial": {"S": "N - 1", "I": 1},
    "observables": {"cases": {"incidence": "infection"}},
    "infected": ["I"],
    "disease_free": {"S": "N"},
}
CONTACTS, SIZES = np.array([[6, 2.1], [0.9, 3]]), np.array([300, 700])
WARMTH = {"north": ([-10, 10], [1.2, 0.8]), "south": ([-10, 22], [0.7, 1.5])}


def by_hand(site, times, vaccine=False, closure=False):
    """S and the running total of infections at these times. The study has its interventions at time 12."""

    def rates(t, y, cut):
        infection = cut * 0.1 * np.interp(t, *WARMTH[site]) * y[:2] * (CONTACTS @ (y[2:4] / SIZES))
        return np.r_[-infection, infection - 0.3 * y[2:4], infection]

    y, found = np.r_[SIZES - 1.0, 1, 1, 0, 0], {}
    for opens, closes in ((-2, 6), (6, 12), (12, 26)):
        y[3] += 3 * (opens == 6)
        y[0] *= 0.4 if vaccine and opens == 12 else 1
        cut = np.array([0.25 if closure and opens == 12 else 1, 1])
        piece = solve_ivp(rates, (opens, closes), y, args=(cut,), rtol=1e-10, atol=1e-10, dense_output=True)
        found |= {time: piece.sol(time) for time in times if opens <= time < closes}
        y = piece.y[:, -1]
    values = np.array([found[time] for time in times])
    return values[:, :2], values[:, 4:]


@pytest.fixture(scope="module")
def everything():
    """Two ages at two sites, with an input that is held, an event and a head start."""
    sites = {
        site: {"inputs": {"warmth": {"points": np.transpose(curve).tolist(), "beyond": "hold"}}}
        for site, curve in WARMTH.items()
    }
    interventions = {
        "vaccine": {"at": 12, "set": {"S[child]": "0.4 * S", "R[child]": "R + 0.6 * S"}},
        "closure": {"from": 12, "set": {"cut[child]": 0.25}},
    }
    study = {"model": AGES, "sites": sites, "head_start": "tau", "interventions": interventions}
    scenario = build_scenario(
        "main", study | {"data": {"cases": {"simulate": {"from": 1, "to": 20}, "noise": "poisson"}}}
    )
    return scenario, problem_of(scenario, ingest(scenario, {}))


def test_curves_and_effects_are_those_of_the_model_written_by_hand(everything):
    scenario, problem = everything
    futures = Futures(scenario, problem)
    effects = futures.effects(problem.nominal).set_index(["intervention", "observable"])
    for name in ("vaccine", "closure"):
        curves, totals = futures.curves(problem.nominal, name)[0], np.zeros(2)
        for site in WARMTH:
            before, after = (by_hand(site, range(26), **options)[1] for options in ({}, {name: True}))
            for age, label in enumerate(("child", "adult")):
                series = f"cases[{label},{site}]"
                np.testing.assert_allclose(curves[futures.slices[series]], np.diff(after[:, age]), rtol=1e-4)
                burdens = np.array([each[-1, age] - each[0, age] for each in (before, after)])
                assert effects.loc[(name, series), "averted"] == pytest.approx(-np.diff(burdens)[0], rel=1e-4)
                totals += burdens
        expected = 100 * (1 - totals[1] / totals[0])
        assert effects.loc[(name, "cases"), "averted_percent"] == pytest.approx(expected, rel=1e-4)


def test_rt_is_the_spectral_radius_at_each_site_and_time(everything):
    rt = EffectiveNumber(*everything)
    values = rt.at(everything[1].nominal)[0]
    for site, times in rt.times.items():
        assert (times[0], times[-1]) == (0, 25)
        susceptible, warmth = by_hand(site, times)[0], np.interp(times, *WARMTH[site])
        matrices = susceptible[:, :, None] * CONTACTS / SIZES * 0.1 / 0.3
        expected = warmth * np.abs(np.linalg.eigvals(matrices)).max(axis=1)
        np.testing.assert_allclose(values[rt.slices[site]], expected, rtol=1e-5)


def test_an_intervention_from_the_start_does_not_change_the_steady_state_before_it(simulated):
    model = {
        "parameters": {"supply": {"range": [1, 9], "value": 4}},
        "equations": {"x": "supply - 0.5 * x"},
        "observables": {"y": {"prevalence": "x"}},
    }
    scenario, problem = simulated(
        model, {"sd": 1}, start=0, equilibrate=True, interventions={"stop": {"set": {"supply": 0}}}
    )
    futures = Futures(scenario, problem)
    expected = 8 * np.exp(-0.5 * futures.times["y"])
    np.testing.assert_allclose(futures.curves(problem.nominal, "stop")[0], expected, atol=1e-4)


def test_an_observation_has_the_prediction_interval_of_linear_regression(regression, analyse):
    scenario, problem = regression("a + b * t + c * t^2 / 20", {"sd": 3}, a=WIDE, b=WIDE, c=WIDE)
    result = predict(scenario, problem, analyse(scenario, problem, ("profile",)))
    bands = result.bands.query("beyond_data")
    seen, ahead = (np.vander(t, 3) for t in (np.arange(1, 21), bands["time"]))
    half_width = Z * 3 * np.sqrt(1 + np.diag(ahead @ np.linalg.inv(seen.T @ seen) @ ahead.T))
    found = [bands["observed_upper"] - bands["best"], bands["best"] - bands["observed_lower"]]
    np.testing.assert_allclose(found, [half_width] * 2, rtol=3e-3)
    assert result.rt.empty


def test_straight_lines_reach_the_interval_of_linear_regression(regression):
    _, problem = regression("a + b * t", {"sd": 3}, a=WIDE, b=WIDE)
    best, ahead, seen = problem.nominal, np.array([1, 30]), np.vander(np.arange(1, 21), 2, increasing=True)
    optimum = problem.objective(best, problem.predict(best))
    fits = edge_fits(problem, lambda points: points @ ahead[:, None], best, optimum, optimum + Z**2)
    half_width = Z * 3 * np.sqrt(ahead @ np.linalg.inv(seen.T @ seen) @ ahead)
    assert (fits[:, 0] <= optimum + Z**2).all()
    np.testing.assert_allclose((fits[:, 1:] - best) @ ahead, [half_width, -half_width], rtol=6e-3)


def test_the_band_of_rt_begins_at_the_interval_of_r0_and_counts_get_poisson_limits(simulated, sir, analyse):
    scenario, problem = simulated(sir(), "poisson", last=60, drawn="poisson")
    findings = analyse(scenario, problem, ("profile",))
    result, r0 = predict(scenario, problem, findings), findings.row("verdicts", quantity="R0")
    first = result.rt.iloc[0]
    expected = np.array([0, r0["estimate"], r0["lower"], r0["upper"]]) * (1 - 10 / 100_000)
    np.testing.assert_allclose(first[["time", "best", "lower", "upper"]].astype(float), expected, rtol=1e-4)
    bands = result.bands
    for side, probability, sign in (("lower", 0.025, -1), ("upper", 0.975, 1)):
        found = sign * bands[f"observed_{side}"]
        assert (found >= sign * poisson.ppf(probability, bands["best"])).all()
        assert (found <= sign * poisson.ppf(probability, bands[side])).all()
