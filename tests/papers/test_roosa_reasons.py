"""Why our values differ from Roosa and Chowell's, shown with the models typed again and solved by SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import odeint

from identiflow.analyses.monte_carlo.replicates import run_replicates
from identiflow.analyses.streams import stream

SEIR = np.array([0.56, 1 / 4.1, 1 / 1.9])
INFLUENZA = np.array([0.8, 1 / 4.1, 0.555, 0.6, 0.4])
EBOLA = np.array([0.084, 0.1134, 1.093, 1 / 5, 1 / 9.6])


def daily(rates, start, days):
    """The increments of the last state, which counts the cases."""
    return np.diff(odeint(rates, start, np.arange(days + 1.0), rtol=1e-11, atol=1e-9)[:, -1])


def seir(point, ill=4, days=150):
    beta, gamma, kappa = point

    def rates(state, _):
        s, e, i, _ = state
        infections = beta * s * i / 5e5
        return [-infections, infections - kappa * e, kappa * e - gamma * i, kappa * e]

    return daily(rates, [5e5 - ill, 0, ill, 0], days)


def influenza(point, ill=4):
    beta, gamma, alpha, rho, q = *point, *INFLUENZA[len(point) :]

    def rates(state, _):
        s, e, a, i, j, _ = state
        infections, onsets = beta * s * (i + j + q * a) / 5e5, e / 1.9
        return [
            *(-infections, infections - onsets, (1 - rho) * onsets - gamma * a),
            *(rho * onsets - (alpha + gamma) * i, alpha * i - j / 2.3, alpha * i),
        ]

    return daily(rates, [5e5 - ill, 0, 0, ill, 0, 0], 150)


def influenza_r0(point):
    beta, gamma, alpha, rho, q = point
    return beta * (rho * (1 + 2.3 * alpha) / (gamma + alpha) + (1 - rho) * q / gamma)


def ebola_rates(point):
    """Of transmission in the three places; of admission, death and recovery at home; of leaving hospital."""
    *betas, gamma_h, gamma_d = *point, *EBOLA[len(point) :]
    fatal = 0.81 * 0.1 / (0.81 * 0.1 + 0.19 * gamma_d)
    home = 0.8 * gamma_h, 0.2 * fatal * gamma_d, 0.2 * (1 - fatal) * 0.1
    return *betas, *home, 1 / (0.81 * 4.6 + 0.19 * 5)


def ebola(point):
    beta_i, beta_h, beta_f, admitted, dying, recovering, leaving = ebola_rates(point)

    def rates(state, _):
        s, e, i, h, f, _ = state
        infections = s * (beta_i * i + beta_h * h + beta_f * f) / 2e5
        return [
            *(-infections, infections - e / 7, e / 7 - (admitted + dying + recovering) * i),
            *(admitted * i - leaving * h, dying * i + 0.81 * leaving * h - f / 2, e / 7),
        ]

    return daily(rates, [2e5 - 4, 0, 4, 0, 0, 0], 300)


def ebola_r0(point):
    beta_i, beta_h, beta_f, admitted, dying, recovering, leaving = ebola_rates(point)
    return (beta_i + beta_h * admitted / leaving) / (admitted + dying + recovering) + 0.81 * 2 * beta_f


@pytest.fixture
def linearised_sd(slopes):
    """Of least-squares estimates under Poisson noise, or of a function of them."""

    def sd(model, point, of=lambda estimates: estimates, **set_up):
        gain = slopes(of, point) @ np.linalg.pinv(slopes(lambda x: model(x, **set_up), point))
        return np.sqrt(gain**2 @ model(point, **set_up).clip(0))

    return sd


@pytest.mark.parametrize(
    ("scenario", "model", "truth"),
    [("seir_3", seir, SEIR), ("influenza_5", influenza, INFLUENZA), ("ebola_5", ebola, EBOLA)],
)
def test_these_are_the_studys_models(run, scenario, model, truth):
    problem = run("roosa", scenario).problem
    assert problem.predict(problem.nominal) == approx(model(truth), rel=1e-3, abs=1e-3)


def test_the_values_of_table_3_give_another_r0():
    assert ebola_r0(EBOLA) == approx(2.705, abs=0.0005)


def test_a_shorter_series_gives_the_printed_seir_widths(linearised_sd):
    printed = np.array([0.636 - 0.516, 0.277 - 0.223, 0.613 - 0.440])
    assert np.all(3.92 * linearised_sd(seir, SEIR) < 0.75 * printed)
    assert 3.92 * linearised_sd(seir, SEIR, ill=1, days=100) == approx(printed, rel=0.2)


@pytest.mark.parametrize(("scenario", "printed"), [("influenza_4", 0.602), ("influenza_5", 0.608)])
def test_best_fits_of_rho_fall_below_the_printed_interval(run, scenario, printed):
    """A 95% interval leaves 2.5% of the fits below it; 5 of 20 or more would happen once in 10,000 runs."""
    free, below = run("roosa", scenario).problem, 0
    held, curve = free.with_ranges({"rho": (printed, 1)}), influenza(INFLUENZA)
    for number in range(20):
        counts = stream(1, number).poisson(curve).astype(float)
        data = free.objective.with_values(counts).likelihood
        best = free.fitter.fit(data, free.nominal).estimates
        if best[3] < printed:
            inside = held.fitter.fit(data, best).estimates
            below += np.sum((influenza(best) - counts) ** 2) < np.sum((influenza(inside) - counts) ** 2)
    assert below >= 5


def test_some_influenza_refits_end_with_rho_at_its_bound(run):
    experiment = run("roosa", "influenza_4").experiment()
    points = experiment.problem.points_in(run_replicates(experiment, range(60)))
    on_bound = points[points[:, 3] > 0.999]
    assert len(on_bound) > 0.05 * len(points)

    typical, curve = np.median(on_bound, axis=0), influenza(INFLUENZA)
    assert abs(influenza(typical) - curve).max() < 0.01 * curve.max()
    assert influenza_r0([*typical, 0.4]) < influenza_r0(INFLUENZA) - 0.1


@pytest.mark.parametrize("ill", [1, 4, 20])
def test_influenza_cases_hold_r0_loosely_with_five_free(linearised_sd, ill):
    assert linearised_sd(influenza, INFLUENZA, influenza_r0, ill=ill) > 0.1


def test_ebola_cases_do_not_separate_the_three_rates(linearised_sd):
    assert np.all(1.96 * linearised_sd(ebola, EBOLA[:3]) > EBOLA[:3])


def test_ebola_cases_hold_r0_closely_with_five_free(linearised_sd):
    assert linearised_sd(ebola, EBOLA, ebola_r0) == approx(0.02, abs=0.005)
    weak = EBOLA[:3] * 0.683 / ebola_r0(EBOLA)
    assert ebola(weak).sum() < 10 < 150_000 < ebola(EBOLA).sum()
