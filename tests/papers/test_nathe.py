"""Nathe, Phan and Sharma 2022. Values that the paper does not print were computed with other software."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from identiflow.analyses.comparison.claims import check_claims
from identiflow.study.claims import load_claims

AUTHORS_COUNTS = Path(__file__).parent / "nathe_authors_counts.yaml"


@pytest.fixture(scope="module")
def on_their_counts(run, shared):
    shared("cases/nathe_poisson_counts.csv")
    return lambda scenario: run(AUTHORS_COUNTS, scenario, 60)


def linearised_are(problem, level):
    """Of ordinary least squares under relative noise, in percent."""
    curve, slopes = problem.solver.sensitivities(problem.nominal, problem.nominal)
    return 100 * np.sqrt(2 / np.pi * np.linalg.pinv(slopes) ** 2 @ (level * curve) ** 2)


@pytest.mark.parametrize("table", ["table_7", "table_8"])
def test_errors_with_three_free_from_either_start(run, table):
    errors = run("nathe_tables", table).monte_carlo(300, level=0.1).errors[:3]
    assert np.all(abs(errors.are - [3.16, 1.18, 3.10]) < 3 * errors.are_se * np.sqrt(1 + 300 / 1000))


def test_one_percent_infected_reproduces_table_7(run):
    assert linearised_are(run("nathe_tables", "table_7").problem, 0.1) == approx(
        [3.20, 1.19, 3.13], abs=0.005
    )


def test_converged_errors_with_four_free_are_the_linearised_ones(run):
    table = run("nathe_tables", "table_5")
    converged = table.monte_carlo(100, level=0.01).errors[:4]
    assert np.all(abs(converged.are - linearised_are(table.problem, 0.01)) < 3 * converged.are_se)
    assert np.all(converged.are > 4 * np.array([0.21, 0.11, 0.25, 0.18]))


def test_the_printed_r0_is_taken_at_the_initial_susceptibles(run):
    problem = run("nathe_profiles", "hosts_30").problem
    truth = problem.quantities(problem.nominal).iloc[0]
    assert truth["R_initial"] == approx(7.855, abs=0.0005)
    assert truth["R0"] == approx(np.sqrt(1e-4 * 1e-3 * 100 * 1000 / (0.09004 * 0.09)))


def test_the_fit_to_30_days_of_hosts(on_their_counts):
    fit = on_their_counts("hosts_30").fit
    assert fit.summary["objective"] == approx(181.1545, abs=1e-4)
    assert list(fit.estimates.estimate[:3]) == approx([8.794e-5, 0.001148, 0.1062], rel=5e-4)


@pytest.mark.parametrize(
    ("threshold", "quantity", "limits"),
    [
        ("pointwise", "beta_h", (5.899e-5, 1.240e-4)),
        ("pointwise", "beta_v", (7.424e-4, 2.210e-3)),
        ("pointwise", "gamma", (0.0707, 0.2792)),
        ("simultaneous", "beta_h", (5.019e-5, 1.459e-4)),
        ("simultaneous", "beta_v", (6.104e-4, 4.968e-3)),
        ("simultaneous", "gamma", (0.0617, 1.183)),
    ],
)
def test_profile_intervals_on_30_days_of_hosts(on_their_counts, threshold, quantity, limits):
    row = on_their_counts("hosts_30").findings.row("intervals", quantity=quantity, threshold=threshold)
    assert (row["lower"], row["upper"]) == approx(limits, rel=0.01)
    assert row["lower_end"] == row["upper_end"] == "crossing"


def test_the_printed_intervals_agree_but_for_the_explained_ones(study, on_their_counts):
    counts = study(AUTHORS_COUNTS)
    claims = load_claims(counts)
    table = check_claims(claims, {name: on_their_counts(name).findings for name in counts.scenarios})
    explained = np.array([bool(claim.reasons) for claim in claims])
    assert set(table.outcome[~explained]) == {"agrees"}
    assert (table.outcome == "agrees").sum() >= 60


def test_the_solvers_error_does_not_keep_a_refit_going_in_a_flat_valley(run):
    """Trials and sensitivities are solved in different steps, so their misfits differ a little."""
    summary = run("nathe_tables", "table_1").monte_carlo(25, 0.01).summary
    assert (summary["failed"], summary["unconverged"]) == (0, 0)
