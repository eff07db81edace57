"""Sites that are fitted together, against the same problem written as one regression."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.integrate import solve_ivp

from identiflow.analyses.design.fixed_set import smallest_fixed_set
from identiflow.analyses.design.measurements import rank_measurements
from identiflow.analyses.fisher.information import analyse_fisher
from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.analyses.fit.settings import FitSettings
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.analyses.profile.settings import ProfileSettings
from identiflow.analyses.streams import stream
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario

SITES = {"north": (2.0, 5.0, 10), "south": (3.0, 9.0, 14), "east": (0.5, 2.0, 6)}  # c, a, last time
LINES = {
    "parameters": {
        "a": {"range": [0.1, 99], "by": "site", "value": {site: a for site, (_, a, _) in SITES.items()}},
        "b": {"range": [0.1, 9], "value": 1.5},
        "c": 1,
    },
    "equations": {"x": "b * c"},
    "initial": {"x": "a"},
    "observables": {"y": {"prevalence": "x"}, "first": {"prevalence": "a"}},
    "derived": {"slope": "b * c", "last": {"final": "x"}},
}
DESIGN = np.array(
    [
        [*(site == other for other in SITES), c * t]
        for site, (c, _, n) in SITES.items()
        for t in range(1, n + 1)
    ]
)


def built(document):
    scenario = build_scenario("main", document)
    return scenario, problem_of(scenario, with_simulated(scenario, ingest(scenario, {})))


def multistart(problem, count=4):
    starts = fit_starts(problem, sample_starts(problem, count, stream(1)), FitSettings())
    return summarise_fit(problem, starts, FitSettings())


@pytest.fixture(scope="module")
def lines():
    sites = {
        site: {"parameters": {"c": c}, "data": {"y": {"simulate": {"to": last}}}}
        for site, (c, _, last) in SITES.items()
    }
    return built(
        {
            "model": LINES,
            "start": 0,
            "sites": sites,
            "data": {"y": {"simulate": {"from": 1, "noise": {"sd": 0.5}}, "noise": {"sd": 0.5}}},
        }
    )


def test_the_fit_is_that_of_one_regression(lines):
    _, problem = lines
    result = multistart(problem)
    *intercepts, b = np.linalg.lstsq(DESIGN, problem.observations.values)[0]
    expected = {"b": b}
    for (site, (c, _, last)), a in zip(SITES.items(), intercepts, strict=True):
        expected |= {f"a[{site}]": a, f"slope[{site}]": b * c, f"last[{site}]": a + b * c * last}
    assert dict(result.estimates[["quantity", "estimate"]].to_numpy()) == pytest.approx(expected, rel=1e-4)
    ends = result.states.groupby("state").last()
    for site, (_, _, last) in SITES.items():
        assert list(ends.loc[f"x[{site}]"]) == pytest.approx([last, expected[f"last[{site}]"]], rel=1e-4)


def test_standard_errors_and_refits_are_those_of_one_regression(lines):
    scenario, problem = lines
    covariance = 0.25 * np.linalg.inv(DESIGN.T @ DESIGN)
    errors = analyse_fisher(problem, problem.nominal).errors.set_index("quantity")["standard_error"]
    np.testing.assert_allclose(errors[list(problem.names)], np.sqrt(np.diag(covariance)), rtol=1e-5)
    assert errors["last[east]"] == pytest.approx(np.sqrt(DESIGN[-1] @ covariance @ DESIGN[-1]), rel=1e-5)
    refits = problem.points_in(run_replicates(Experiment.of(scenario, problem, None), range(10, 210)))
    np.testing.assert_allclose(refits.std(axis=0), np.sqrt(np.diag(covariance)), rtol=0.2)


def test_a_design_names_the_site_of_each_measurement(lines):
    _, problem = lines
    table = rank_measurements(problem, multistart(problem).starts, ["b"]).set_index(["kind", "measurement"])
    longer = np.vstack([DESIGN, [[0, 1, 0, 3.0 * t] for t in range(15, 29)]])
    before, after = (np.linalg.inv(each.T @ each)[-1, -1] for each in (DESIGN, longer))
    assert table.index[0] == ("longer", "y[south]")
    assert table["narrowing"].iloc[0] == pytest.approx(100 * (1 - np.sqrt(after / before)), abs=0.1)
    assert list(table.loc["observable"].index.sort_values()) == sorted(f"first[{site}]" for site in SITES)


def test_a_parameter_can_be_fixed_at_one_site(lines):
    _, problem = lines
    fixed, point = problem.with_fixed({"a[south]": 20.0, "b": 2.0}), np.array([1.0, 3.0])
    np.testing.assert_allclose(fixed.predict(point), DESIGN @ [1, 20, 3, 2])
    assert fixed.quantities(point)["last[south]"].item() == pytest.approx(20 + 2 * 3 * 14)
    assert not smallest_fixed_set(problem, problem.nominal, ProfileSettings(), 1)["fixed"].any()


def test_surveys_and_counts_at_two_sites_share_a_rate():
    survey = {"simulate": {"from": 20, "to": 60, "step": 20, "noise": "binomial"}, "noise": "binomial"}
    counts = {"simulate": {"from": 7, "to": 63, "step": 7, "noise": "poisson"}, "noise": "poisson"}
    infection = {"from": "S", "to": "I", "rate": "beta * S * I / N"}
    model = {
        "parameters": {
            "beta": {"range": [0.2, 2], "by": "site", "value": {"town": 0.5, "isle": 0.4}},
            "gamma": {"range": [0.1, 1], "value": 0.25},
            "N": 1,
        },
        "flows": {"infection": infection, "recovery": {"from": "I", "rate": "gamma * I"}},
        "initial": {"S": "N - 5", "I": 5},
        "observables": {"cases": {"incidence": "infection"}, "immune": {"prevalence": "1 - S / N"}},
        "infected": ["I"],
        "disease_free": {"S": "N"},
    }
    sites = {
        "town": {"parameters": {"N": 9000}, "data": {"cases": counts}},
        "isle": {"parameters": {"N": 800}, "data": {"immune": survey | {"trials": 150}}},
    }
    _, problem = built({"model": model, "start": 0, "sites": sites})
    cases, immune = (series.values for series in problem.observations.series)

    def susceptible(beta, gamma, n, times):
        def rates(_, x):
            return [-beta * x[0] * x[1] / n, beta * x[0] * x[1] / n - gamma * x[1]]

        return solve_ivp(rates, (0, 63), [n - 5, 5], "LSODA", times, rtol=1e-10, atol=1e-10).y[0]

    def objective(x):
        new = -np.diff(susceptible(x[0], x[2], 9000, np.arange(0, 64, 7)))
        share = 1 - susceptible(x[1], x[2], 800, [20, 40, 60]) / 800
        positives = np.rint(150 * immune)
        return -2 * (stats.poisson.logpmf(cases, new).sum() + stats.binom.logpmf(positives, 150, share).sum())

    best = optimize.minimize(objective, [0.5, 0.4, 0.25], method="Nelder-Mead", tol=1e-5)
    result = multistart(problem)
    assert result.summary["objective"] == pytest.approx(best.fun, abs=1e-3)
    r0 = result.estimates.set_index("quantity")["estimate"][["R0[town]", "R0[isle]"]]
    np.testing.assert_allclose(r0, best.x[:2] / best.x[2], rtol=1e-3)


def test_a_site_that_lost_its_way_is_mended_from_the_others():
    centres = {"north": 9.0, "south": 10.0, "east": 11.0}
    model = {
        "parameters": {
            "a": {"range": [1, 99], "value": 50},
            "c": {"range": [1, 99], "by": "site", "value": centres},
        },
        "equations": {"unused": 0},
        "observables": {"y": {"prevalence": "a * exp(-(t - c)^2 / 4)"}},
    }
    data = {"y": {"simulate": {"from": 1, "to": 20}, "noise": {"sd": 1}}}
    _, problem = built({"model": model, "sites": {site: {} for site in centres}, "data": data})
    start = np.array([30.0, 9.5, 80.0, 10.5])
    assert problem.fitter.fit(problem.likelihood, start).estimates[2] > 20
    fits = fit_starts(problem, start[np.newaxis], FitSettings())
    np.testing.assert_allclose(problem.points_in(fits)[0], problem.nominal, rtol=1e-4)
