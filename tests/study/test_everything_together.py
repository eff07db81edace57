"""Every feature of model and study files at once, against the same model written out for SciPy."""

import json
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import binom, nbinom, poisson

from identiflow.cli import main
from identiflow.study.problem import problem_of

STUDY = """
model:
  strata: {age: [child, adult]}
  parameters:
    beta: {range: [0.01, 0.3], value: [0.09, 0.04], changes: [2024-01-21]}
    kappa: 0.5
    gamma: 0.25
    rho: {by: age, range: [0, 1], value: [0.2, 0.5]}
    lag: {range: [1, 20], value: 6}
    day: {range: [5, 15], value: 9.5}
    N: {by: age}
    contacts: {by: [age, age], file: c.csv}
  inputs: {T: }
  definitions:
    force: beta * T / 25 * (contacts @ (I / N))
  flows:
    infection: {from: S, to: E, rate: force * S}
    onset: {from: E, to: I, rate: kappa * E}
    recovery: {from: I, to: R, rate: gamma * I}
  stages: {E: 2}
  events:
    campaign: {at: day, set: {"S[child]": 0.7 * S, "R[child]": R + 0.3 * S}}
  initial: {S: N, "E[adult]": 8}
  observables:
    cases: {incidence: rho * onset}
    deaths: {incidence: sum(onset) / 20, delay: {mean: lag, stages: 2}}
    immune: {prevalence: sum(R) / sum(N)}
  derived: {infections: {total: sum(infection)}, ill: {final: I}}
parameters:
  tau: {by: site, range: [0, 6], value: {town: 4.5, farm: 2}}
  rho: {by: care}
  "rho[adult,poor]": 0.3
  phi: {range: [0.1, 10], value: 2}
head_start: tau
sites:
  town: {labels: {care: good}, parameters: {N: {value: [1000, 3000]}}, data: {immune: null}}
  farm: {labels: {care: poor}, parameters: {N: {value: [200, 500]}}, start: 2024-01-04}
inputs:
  T: {file: w.csv, time: date, value: mean, lag: 1}
data:
  cases:
    file: d.csv
    time: date
    value: cases
    by: {site: place, age: age}
    noise: {kind: negative_binomial, dispersion: cases / phi}
  deaths: {file: d.csv, time: date, value: deaths, where: {age: adult}, by: {site: place}, noise: poisson}
  immune: {file: s.csv, time: date, value: positive, trials: tested, noise: binomial}
steps: [fit]
"""
WEEKS = ["2024-01-08", "2024-01-15", "2024-01-22", "2024-01-29"]
CASES, DEATHS = [3, 9, 14, 6], [0, 1, 2, 1]
TEMPERATURES = [22, 24, 29, 27, 23, 26, 25]  # of the weeks from 25 December
TABLES = {
    "c": "age,child,adult\nchild,8,3\nadult,1,6\n",
    "w": "date,mean\n"
    + "".join(f"{np.datetime64('2023-12-25') + 7 * i},{T}\n" for i, T in enumerate(TEMPERATURES)),
    "d": "place,age,date,cases,deaths\n"
    + "".join(
        f"{place},{age},{week},{cases},{deaths}\n"
        for place in ("town", "farm")
        for age in ("child", "adult")
        for week, cases, deaths in zip(WEEKS, CASES, DEATHS, strict=True)
    ),
    "s": "date,positive,tested\n2024-01-10,1,40\n2024-01-11,3,40\n2024-02-02,20,50\n",
}
# The day of January that is time 0, the sizes, the head start and the shares that are reported.
SITES = {"town": (8, [1000, 3000], 4.5, [0.2, 0.5]), "farm": (4, [200, 500], 2, [0.2, 0.3])}
NAMES = ("S", "E1", "E2", "I", "R", "cases", "D1", "D2", "deaths")


def by_hand(origin, sizes, head_start, rho):
    """The state on each day of January, counted on past its end, as arrays of (child, adult)."""
    sizes, middles = np.array(sizes), -6 + 3.5 + 1 + 7 * np.arange(7)

    def rates(day, y, beta):
        s, e1, e2, i, _, _, d1, d2, _ = y.reshape(9, 2)
        new = (
            beta * np.interp(day, middles, TEMPERATURES) / 25 * (np.array([[8, 3], [1, 6]]) @ (i / sizes)) * s
        )
        chain = [e2 / 20 - d1 / 3, (d1 - d2) / 3, d2 / 3]
        return np.concatenate([-new, new - e1, e1 - e2, e2 - i / 4, i / 4, rho * e2, *chain])

    state, campaign, found = np.concatenate([sizes, [0, 8], np.zeros(14)]), origin + 9.5, {}
    days = [day for day in np.arange(0, 36.5, 0.5) if day >= origin - head_start]
    for begin, end in pairwise(days):
        beta = 0.09 if begin < 21 else 0.04
        state = solve_ivp(rates, (begin, end), state, "DOP853", args=[beta], rtol=1e-11, atol=1e-11).y[:, -1]
        if end == campaign:
            state[[0, 8]] = 0.7 * state[0], state[8] + 0.3 * state[0]
        found[end] = dict(zip(NAMES, state.reshape(9, 2), strict=True))
    return found


def test_predictions_and_the_likelihood(checked, tmp_path, capsys):
    checked(STUDY, **TABLES)
    assert main(["evaluate", str(tmp_path / "s.yaml")]) == 0
    result = json.loads(capsys.readouterr().out)
    expected, log_likelihood = [], 0
    for site, (origin, sizes, *rest) in SITES.items():
        states = by_hand(origin, sizes, *rest)
        cases = np.diff([states[day]["cases"] for day in range(8, 37, 7)], axis=0).T
        deaths = np.diff([states[day]["deaths"].sum() for day in range(8, 37, 7)])
        expected += [*cases.flat, *deaths]
        log_likelihood += nbinom.logpmf(CASES, cases / 2, 1 / 3).sum() + poisson.logpmf(DEATHS, deaths).sum()
        if site == "farm":
            shares = [states[day]["R"].sum() / sum(sizes) for day in (11, 12, 34)]
            expected += shares
            log_likelihood += binom.logpmf([1, 3, 20], [40, 40, 50], shares).sum()
    assert [row["predicted"] for row in result["predicted"]] == pytest.approx(expected, rel=1e-5)
    assert result["objective"] == pytest.approx(-2 * log_likelihood, rel=1e-5)


def test_quantities_from_the_solution(checked):
    found = checked(STUDY, **TABLES)
    problem = problem_of(found.study.scenarios["main"], found.observations["main"])
    quantities = problem.quantities(problem.nominal).iloc[0]
    for site, (origin, *rest) in SITES.items():
        states = by_hand(origin, *rest)
        vaccinated = states[origin + 9.5]["S"][0] / 0.7 * 0.3
        infections = states[origin]["S"].sum() - states[36]["S"].sum() - vaccinated
        assert quantities[f"infections[{site}]"] == pytest.approx(infections, rel=1e-5)
        assert quantities[f"ill[adult,{site}]"] == pytest.approx(states[36]["I"][1], rel=1e-5)


def test_a_run_from_the_steady_state(checked):
    study = """
model:
  parameters: {beta: {range: [0.3, 2], value: 0.5}, contact: 0.6}
  flows:
    infection: {from: S, to: I, rate: contact * beta * S * I}
    recovery: {from: I, to: S, rate: I / 5}
  initial: {S: 0.99, I: 0.01}
  observables: {ill: {prevalence: I}}
equilibrate: {contact: 1}
data: {ill: {simulate: {from: 0, to: 20, step: 5}, noise: {sd: 1}}}
"""
    found = checked(study)
    problem = problem_of(found.study.scenarios["main"], found.observations["main"])
    # Logistic growth, from the endemic level 1 - 0.2 / 0.5 to 1 - 0.2 / 0.3.
    expected = (1 / 3) / (1 + (1 / 3 / 0.6 - 1) * np.exp(-0.1 * np.arange(0, 21, 5)))
    assert problem.predict(problem.nominal) == pytest.approx(expected, rel=1e-5)
