"""Kao and Eisenberg 2018. Values that the paper does not print were computed with other software."""

import numpy as np
import pytest
from pytest import approx

from identiflow.analyses.predictions.forecasts import predict


@pytest.fixture(scope="module")
def plausible(run):
    return run("kaohsiung", "plausible", 40)


@pytest.fixture(scope="module")
def full(run):
    return run("kaohsiung", "full", 200)  # the study's own number: few starts reach the second mode


@pytest.fixture
def scipy_sse(kaohsiung_cases):
    return lambda point, observed: np.sum((kaohsiung_cases(point) - observed) ** 2)


def test_the_counts(plausible):
    assert len(plausible.problem.observations.values) == 32
    assert 6 + plausible.problem.observations.values.sum() == 1060


def test_at_the_authors_estimates(plausible):
    assert plausible.sse(plausible.problem.nominal) == approx(3198.0, abs=0.05)
    assert plausible.published_r0 == approx(1.327, abs=0.0005)


def test_the_second_set_of_figure_9_is_too_rounded_to_fit(plausible):
    assert plausible.sse([38.10, 1625.42, 0.13, 0.15, 0.02, 0.42]) == approx(22379, abs=0.5)


def test_the_papers_mode(plausible, scipy_sse):
    best = plausible.problem.points_in(plausible.fit.starts)[0]
    assert plausible.fit.summary["sse"] <= 3142.9
    assert scipy_sse(best, plausible.problem.observations.values) == approx(
        plausible.fit.summary["sse"], abs=0.01
    )
    assert plausible.fit.estimates.set_index("quantity").estimate["R0"] == approx(1.34, abs=0.005)


def test_the_second_mode(full):
    estimates = full.fit.estimates.set_index("quantity")
    assert full.fit.summary["sse"] == approx(3016.3, abs=0.05)
    assert list(estimates.estimate[:6]) == approx([250, 25000, 0.01, 0.01, 0.1843, 2.238], rel=5e-4)
    assert np.isnan(estimates.estimate["R0"])
    assert estimates.note["R0"]


def test_the_profile_shows_both_modes(full):
    path = full.profile.points.query("quantity == 'mu_m'")
    sse = np.array([full.sse(point) for point in full.problem.points_in(path)])
    assert sse[path.value.between(0.2, 0.45)].min() < 3150
    assert sse[path.value > 1].min() == approx(3016.3, abs=0.05)


def test_r0_is_open_below_even_in_the_plausible_ranges(plausible, scipy_sse):
    """Mosquitoes that barely persist start far above their equilibrium, and an outbreak still occurs."""
    interval = plausible.findings.row("intervals", quantity="R0", threshold="pointwise")
    assert (interval["lower_end"], interval["upper_end"]) == ("range", "crossing")

    lowest = plausible.problem.points_in(
        plausible.profile.points.query("quantity == 'R0'").nsmallest(1, "value")
    )[0]
    beta_mh, _, xi, mu_a, beta_hm, mu_m = lowest
    susceptible = (xi - mu_a * mu_m) / (xi * mu_m)
    assert 0 <= beta_mh * beta_hm * 0.1 * susceptible / (0.2 * mu_m * (0.1 + mu_m)) < 0.1**2
    assert 32 * np.log(scipy_sse(lowest, plausible.problem.observations.values) / 3141.8) < 3.84


def test_larval_control_averts_anything_while_r0_hardly_moves(plausible):
    sets = predict(plausible.scenario, plausible.problem, plausible.findings).sets
    mode = sets[[plausible.sse(point) <= 3165 for point in plausible.problem.points_in(sets)]]
    assert mode.averted_percent.min() < 0.5
    assert mode.averted_percent.max() > 85
    assert mode["estimate.R0"].between(1.34 * 0.95, 1.34 * 1.05).all()


@pytest.mark.parametrize(("xi", "percent"), [(0.077, 86), (0.3, 31), (2.3, 3), (18, 0)])
def test_larval_control_along_the_profile_of_xi(plausible, xi, percent):
    problem = plausible.problem.with_fixed({"xi": xi})
    path = plausible.profile.points.query("quantity == 'xi'")
    fit = problem.fitter.fit(
        problem.likelihood, problem.points_in(path)[np.argmin(abs(np.log(path.value / xi)))]
    )
    controlled = problem.with_fixed({"larval_control": 0.1}).predict(fit.estimates)
    assert np.sum((fit.predicted - problem.observations.values) ** 2) < 3165
    assert problem.quantities(fit.estimates)["R0"].item() == approx(1.335, abs=0.01)
    assert 100 * (1 - controlled.sum() / fit.predicted.sum()) == approx(percent, abs=1)


def test_simulated_cases_have_the_sd_of_the_real_fit(run):
    problem = run("kaohsiung_paper", "cases").problem
    assert problem.objective.noises["cases"].sd * np.sqrt(problem.observations.values.mean()) == approx(
        10.9, abs=0.005
    )
