"""Small studies that invite a wrong or overconfident answer. Right values are closed forms or SciPy's."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.preflight import check_study
from identiflow.analyses.sensitivity.evidence import checks as sensitivity_checks
from identiflow.analyses.sensitivity.indices import evaluate_design, sample_design, summarise_sensitivity
from identiflow.analyses.streams import stream
from identiflow.errors import InputError
from identiflow.results import Findings
from identiflow.study.problem import problem_of

CASES = Path(__file__).parent / "cases"


def load(case, name="main"):
    checked = check_study(CASES / f"{case}.yaml", "quick")
    scenario = checked.study.scenarios[name]
    return scenario, problem_of(scenario, with_simulated(scenario, checked.observations[name]))


def variance_ratio(warnings):
    return float(re.search(r"is (\S+) times", warnings["overdispersion"])[1])


@pytest.fixture
def run(analyse):
    def verdicts_and_warnings(case, name="main"):
        scenario, problem = load(case, name)
        findings = analyse(scenario, problem, scenario.steps)
        warnings = {row["check"]: row["finding"] for row in findings.rows("diagnostics", status="warning")}
        return {row["quantity"]: row for row in findings.rows("verdicts")}, warnings, findings

    return verdicts_and_warnings


@pytest.mark.parametrize("name", ["default", "start_given"])
def test_a_run_that_starts_on_a_negative_day(run, name):
    verdicts, _, _ = run("negative_days", name)
    for quantity, truth in {"beta": 0.5, "effect": 0.6, "R0": 2.0}.items():
        assert verdicts[quantity]["verdict"] == "identifiable"
        assert verdicts[quantity]["estimate"] == pytest.approx(truth, rel=0.03)


def test_r0_at_a_far_equilibrium_comes_with_the_number_at_the_start(run):
    row = run("r0_vaccination")[0]["R0"]
    assert row["estimate"] == pytest.approx(0.4, rel=0.01)
    assert "R0 = 0.40 is the number at the disease-free equilibrium" in row["reason"]
    assert "the number is 2.00" in row["reason"]


def test_an_infection_that_new_infections_leaves_out_is_refused():
    with pytest.raises(InputError, match="new_infections"):
        load("r0_missing_flow")


def test_the_initially_infected_count_in_the_disease_free_state(run):
    row = run("r0_seed_share")[0]["R0"]
    assert row["estimate"] == pytest.approx(2.0, rel=1e-3)
    assert "the number is 1.60" in row["reason"]


def test_limits_that_come_from_a_narrow_range_are_no_finding(run):
    row = run("narrow_range", "slow")[0]["beta"]
    assert row["verdict"] == "practically_nonidentifiable"
    assert "comes from the range of gamma" in row["detail"]


def test_the_checks_describe_the_best_fit_that_any_step_found(run):
    verdicts, warnings, _ = run("lost_warning", "default")
    assert variance_ratio(warnings) == pytest.approx(38, rel=0.05)
    assert "overdispersion" in verdicts["beta"]["reason"]


def test_nine_points_show_overdispersion_and_say_what_they_cannot_show(run):
    verdicts, warnings, findings = run("nine_points", "nine")
    assert variance_ratio(run("nine_points", "ten")[1]) == 64
    assert variance_ratio(warnings) > 50
    assert findings.row("diagnostics", check="autocorrelation")["status"] == "skipped"
    assert "too narrow" in verdicts["R0"]["reason"]
    assert "Not checked: autocorrelation" in verdicts["R0"]["reason"]


def test_a_dispersion_from_nine_counts_makes_intervals_too_narrow(run):
    verdicts, warnings, _ = run("few_negative_binomial", "nb")
    assert "about 88%" in warnings["few observations"]
    assert "too narrow" in verdicts["beta"]["reason"]


@pytest.mark.parametrize("name", ["declared", "state2"])
def test_running_totals_are_recognised_however_they_are_written(run, name):
    verdicts, warnings, _ = run("totals_as_state", name)
    assert "cumulative counts" in warnings
    assert "cumulative counts" in verdicts["R0"]["reason"]


def test_a_missed_change_in_transmission_shows_in_the_signs(run):
    verdicts, warnings, _ = run("misspecified_weekly")
    assert "17 residuals of cases make 4 runs" in warnings["runs of one sign"]
    assert "runs of one sign" in verdicts["R0"]["reason"]


def test_sobol_indices_of_a_heavy_tail_are_flagged():
    scenario, problem = load("sobol_heavy_tail", "big")
    design = sample_design(
        problem, scenario.analyses.sensitivity.samples, stream(scenario.seed, "sensitivity")
    )
    summary = summarise_sensitivity(problem, [evaluate_design(problem, design)]).summary
    assert {name: each["converged"] for name, each in summary.items()} == {
        "y": True,
        "tot": True,
        "heavy": False,
    }
    (check,) = sensitivity_checks(Findings(summaries={"sensitivity": summary}), scenario)
    assert (check.status, "indices of heavy have not" in check.finding) == ("warning", True)


def test_a_state_that_slides_along_a_threshold(run):
    verdicts, _, findings = run("threshold_lockdown")
    assert findings.summaries["fit"]["objective"] == pytest.approx(705, abs=0.5)
    for quantity, truth in {"beta": 0.5, "cut": 0.4, "thr": 2000}.items():
        row = verdicts[quantity]
        assert (row["verdict"], row["lower"] < truth < row["upper"]) == ("identifiable", True)


def test_a_seed_of_one_in_a_billion_is_solved_to_the_tolerance():
    def rates(t, x, imported):
        return [-0.5 * x[0] * x[1] / 1.4e9, 0.5 * x[0] * x[1] / 1.4e9 - 0.25 * x[1] + imported]

    _, problem = load("tiny_seed")
    exact = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-12}
    seeded = solve_ivp(rates, (5, 6), [1.4e9, 0], args=(1,), **exact).y[:, -1]
    ill = solve_ivp(rates, (6, 140), seeded, args=(0,), t_eval=problem.observations.times, **exact).y[1]
    np.testing.assert_allclose(problem.predict(problem.nominal), ill, rtol=1e-5)
