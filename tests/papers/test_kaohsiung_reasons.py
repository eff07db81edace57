"""Why our values differ from Kao and Eisenberg's, shown with the model typed again and fitted by SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

NAMES = ["beta_mh", "kappa_h", "xi", "mu_a", "beta_hm", "mu_m"]
AUTHORS = np.array([14.1530277, 1546.73938, 2.02896263, 4.18336111, 0.0300024024, 0.316770764])
RANGES = np.array([(0.1, 250), (500, 25000), (0.01, 35), (0.01, 70), (0.001, 1), (0.01, 5)])
THRESHOLD = 12.59  # the paper's: the 95% point of chi-squared with six degrees of freedom
VARIANCE = 10.9**2  # of the noise-free cases


def r0(point):
    beta_mh, _, xi, mu_a, beta_hm, mu_m = point
    susceptible = (xi - mu_a * mu_m) / (xi * mu_m)
    return np.sqrt(beta_mh * beta_hm * 0.1 * susceptible / (0.2 * mu_m * (0.1 + mu_m)))


@pytest.fixture(scope="module")
def counts(run):
    return run("kaohsiung", "plausible", 40).problem.observations.values


@pytest.fixture
def refit(kaohsiung_cases):
    """The point and the SSE that SciPy reaches by moving the named parameters."""

    def fit(counts, start, names, ranges=RANGES):
        point, free = np.array(start, float), [NAMES.index(name) for name in names]

        def residuals(logarithms):
            point[free] = np.exp(logarithms)
            return kaohsiung_cases(point) - counts

        found = least_squares(
            residuals, np.log(point[free]), bounds=np.log(ranges[free]).T, diff_step=1e-5, ftol=1e-5
        )
        return point, np.sum(residuals(found.x) ** 2)

    return fit


def test_table_1_is_not_the_optimum(run, kaohsiung_cases, counts):
    plausible = run("kaohsiung", "plausible", 40)
    ours = plausible.problem.points_in(plausible.fit.starts)[0]
    errors = [np.sum((kaohsiung_cases(point) - counts) ** 2) for point in (AUTHORS, ours)]
    assert errors[0] == approx(3198.0, abs=0.05)
    assert errors[1] < 3143
    assert ours[[0, 3]] == approx([250, 70])


def test_the_printed_r0_comes_from_the_rounded_table():
    assert r0([14.15, 1546.74, 2.03, 4.18, 0.03, 0.32]) == approx(1.30, abs=0.005)
    assert r0(AUTHORS) == approx(1.327, abs=0.0005)


def test_a_dying_mosquito_population_fits_better(refit, counts):
    point, sse = refit(counts, [250, 25000, 0.01, 0.01, 0.1843, 2.238], ["beta_hm", "mu_m"])
    assert sse == approx(3016.3, abs=0.1)
    assert point[2] < point[3] * point[5]


def test_the_range_of_beta_hm_closes_the_interval_of_mu_m(refit, kaohsiung_cases, counts):
    wider = np.array([*RANGES[:4], (0.001, 10), RANGES[5]])
    start, moving = [250, 1850, 0.5, 0.03, 2.1, 5], ["kappa_h", "xi", "beta_hm"]
    assert 32 * np.log(refit(counts, start, moving, wider)[1] / 3016.3) < THRESHOLD
    assert refit(kaohsiung_cases(AUTHORS), start, moving, wider)[1] / VARIANCE < THRESHOLD


@pytest.mark.parametrize(
    ("name", "value"),
    [("kappa_h", 800), ("kappa_h", 6000), ("mu_a", 0.01), ("mu_a", 8), ("mu_m", 0.2), ("mu_m", 0.6)],
)
def test_fixing_three_parameters_bounds_the_others(refit, kaohsiung_cases, name, value):
    others, start = sorted({"kappa_h", "mu_a", "mu_m"} - {name}), AUTHORS.copy()
    start[NAMES.index(name)] = value
    rise = refit(kaohsiung_cases(AUTHORS), start, others)[1] / VARIANCE
    assert rise > 7.81  # the paper's threshold with three free parameters
    assert (rise < 9) == ((name, value) == ("mu_a", 0.01))


def test_r0_rises_at_the_low_end_of_the_profile_of_beta_mh(refit, kaohsiung_cases):
    point, sse = refit(kaohsiung_cases(AUTHORS), [0.1, 1500, 0.5, 1.2, 0.9, 0.2], NAMES[1:])
    assert sse / VARIANCE < 1
    assert r0(point) == approx(1.48, abs=0.02)
