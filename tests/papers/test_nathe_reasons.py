"""Why our values differ from Nathe, Phan and Sharma's, shown with SciPy's solver and optimisers."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import odeint
from scipy.optimize import minimize

from identiflow.study.claims import load_claims

AUTHORS_COUNTS = Path(__file__).parent / "nathe_authors_counts.yaml"
SCALED = {
    "beta_h": 0.1,
    "beta_v": 0.2,
    "gamma": 0.09996,
    "mu_h": 4e-5,
    "mu_v": 0.1,
    "Pi_h": 4e-5,
    "Pi_v": 0.1,
}
DAYS = np.arange(217.0)


def solve(times=DAYS, start=(0.99, 0.01, 0.99, 0.01), scaled=True, **changes):
    """The paper's equation 2, or 1. Gives infected hosts and vectors, and the running totals of each."""
    beta_h, beta_v, gamma, mu_h, mu_v, births_h, births_v = (SCALED | changes).values()

    def rates(state, _):
        s_h, i_h, s_v, i_v, _, _ = state.tolist()
        hosts = beta_h * s_h * i_v / (s_v + i_v if scaled else 1)
        vectors = beta_v * s_v * i_h / (s_h + i_h if scaled else 1)
        return [
            *(births_h - mu_h * s_h - hosts + gamma * i_h, hosts - (mu_h + gamma) * i_h),
            *(births_v - mu_v * s_v - vectors, vectors - mu_v * i_v, hosts, vectors),
        ]

    return odeint(rates, [*start, 0, 0], times, rtol=1e-10, atol=1e-12).T[[1, 3, 4, 5]]


@pytest.fixture
def linearised_are(slopes):
    """Of ordinary least squares under 10% relative noise, in percent."""

    def are(observe, infected=(0.01, 0.01), times=DAYS, free=("beta_h", "beta_v", "gamma")):
        start = 1 - infected[0], infected[0], 1 - infected[1], infected[1]

        def curve(point):
            values = SCALED | dict(zip(free, point, strict=True))
            return observe(solve(times, start, **values | {"Pi_v": values["mu_v"]}))

        truth = np.array([SCALED[name] for name in free])
        variance = np.linalg.pinv(slopes(curve, truth)) ** 2 @ (0.1 * curve(truth)) ** 2
        return 100 * np.sqrt(2 / np.pi * variance) / truth

    return are


def both(solution):
    return solution[:2].ravel()


def hosts(solution):
    return solution[0]


def printed_errors(study, table, level):
    claims = load_claims(study("nathe_tables"))
    return {c.row: c.published for c in claims if (c.pick.scenario, c.column) == (table, str(level))}


@pytest.mark.slow
@pytest.mark.parametrize("level", [0.01, 0.05, 0.1, 0.2, 0.3])
@pytest.mark.parametrize("table", ["table_1", "table_3", "table_5"])
def test_an_early_stop_gives_the_printed_errors(run, study, table, level):
    """SciPy's Nelder–Mead has the defaults of MATLAB's fminsearch, which the paper used."""
    problem, printed, count = run("nathe_tables", table).problem, printed_errors(study, table, level), 25

    def squares(point, data):
        return np.sum((problem.predict(point) - data) ** 2) if 0 <= min(point) <= max(point) <= 100 else 1e10

    errors, improved = [], 0
    for data in both(solve()) * np.random.default_rng(1).normal(1, level, (count, 2 * 217)):
        stopped = minimize(squares, problem.nominal, args=(data,), method="Nelder-Mead")
        converged = problem.fitter.fit(problem.objective.with_values(data).likelihood, stopped.x)
        improved += squares(converged.estimates, data) < stopped.fun
        errors.append(100 * abs(stopped.x / problem.nominal - 1))
    for name, error in zip(problem.names, np.transpose(errors), strict=True):
        if name not in ("mu_h", "Pi_h"):
            assert error.mean() == approx(printed[name], abs=3 * error.std(ddof=1) / np.sqrt(count) + 0.005)
    assert improved > (0.9 if level <= 0.1 else 0.5) * count


def test_host_turnover_and_recovery_act_only_as_a_sum():
    assert both(solve(gamma=0.05, mu_h=0.05, Pi_h=0.05)) == approx(both(solve()), rel=1e-7)


@pytest.mark.parametrize("level", [0.01, 0.05, 0.1])
def test_converged_refits_from_the_guess_have_the_linearised_errors(run, linearised_are, level):
    free = ["beta_h", "beta_v", "gamma", "mu_v"]
    expected = dict(zip(free, linearised_are(both, free=free) * level / 0.1, strict=True))
    for table, names in (("table_4", ["beta_h", "beta_v", "mu_v"]), ("table_6", free)):
        errors = run("nathe_tables", table).monte_carlo(40, level).errors.set_index("quantity")
        for name in names:
            assert errors.are[name] == approx(expected[name], abs=3 * errors.are_se[name])


def test_the_initial_values_decide_whether_few_data_suffice(linearised_are):
    sparse = np.linspace(0, 216, 21)
    for observe, times, infected in (
        (both, sparse, (0, 0.01)),
        (hosts, DAYS, (0, 0.01)),
        (lambda solution: solution[1], DAYS, (0.01, 0)),
    ):
        assert (
            linearised_are(observe, infected, times).max() < 10 < linearised_are(observe, times=times).max()
        )


def test_the_initial_values_decide_between_incidence_and_prevalence(linearised_are):
    def ratio(infected):
        return linearised_are(lambda each: np.diff(each[2]), infected) / linearised_are(hosts, infected)

    assert np.all(ratio((0.01, 0.01))[1:] > 1)
    assert ratio((0.001, 0.001))[1] < 1
    assert ratio((0.01, 0))[2] < 1


@pytest.mark.parametrize(
    ("seen", "factors", "births", "rate"),
    [([0, 2], [1, 1, 2, 2], "Pi_v", "beta_h"), ([1, 3], [2, 2, 1, 1], "Pi_h", "beta_v")],
)
def test_only_under_mass_action_does_a_rate_make_up_for_a_population(seen, factors, births, rate):
    doubled = {"start": np.multiply((0.99, 0.01, 0.99, 0.01), factors), births: 2 * SCALED[births]}
    for scaled in (True, False):
        before = solve(scaled=scaled)[seen]
        same_rate = solve(scaled=scaled, **doubled)[seen]
        half_rate = solve(scaled=scaled, **doubled, **{rate: SCALED[rate] / 2})[seen]
        assert (np.allclose(same_rate, before), np.allclose(half_rate, before)) == (scaled, not scaled)


@pytest.fixture
def their(run, shared):
    """A scenario on the authors' counts, and its −2 log L by SciPy, but for a constant."""
    shared("cases/nathe_poisson_counts.csv")
    known = {"start": (1000, 1, 5000, 1), "scaled": False, "mu_v": 0.09, "Pi_h": 0.004, "Pi_v": 90}

    def scenario(name):
        ours = run(AUTHORS_COUNTS, name, 60)
        counts = ours.problem.observations.values

        def objective(point):
            rates = dict(zip(("beta_h", "beta_v", "gamma"), map(float, point), strict=True))
            mean = np.diff(solve(np.arange(len(counts) + 1.0), **known, **rates)[2]).clip(1e-300)
            if name == "relative":
                return np.sum(((counts - mean) / (0.3 * mean)) ** 2 + 2 * np.log(mean))
            if name == "constant":
                return np.sum((counts - mean) ** 2) / 5.7**2
            return 2 * np.sum(mean - counts * np.log(mean))

        return ours, objective

    return scenario


def test_the_estimates_printed_for_15_days_are_those_of_both_populations(their):
    (ours, objective), printed = their("hosts_15"), [9.593e-5, 0.00101, 0.0788]
    best = ours.fit.estimates.set_index("quantity").estimate
    assert list(their("both_15")[0].fit.estimates.estimate[:3]) == approx(printed, rel=0.01)
    assert objective(best[:3]) < objective(printed)
    assert best["R_initial"] == approx(6.973, rel=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "quantity", "side", "printed", "place"),
    [
        ("hosts_15", "beta_h", "lower", 4.737e-5, "inside"),
        ("constant", "gamma", "lower", 0.0710, "inside"),
        ("hosts_15", "beta_v", "lower", 0, "outside"),
        ("hosts_30", "gamma", "lower", 0, "outside"),
        ("relative", "beta_v", "lower", 0.000448, "either"),
        ("relative", "gamma", "lower", 0.0525, "either"),
        ("relative", "beta_h", "upper", 0.000195, "either"),
    ],
)
def test_scipy_finds_the_threshold_at_our_limits(their, scenario, quantity, side, printed, place):
    ours, objective = their(scenario)
    column = ours.problem.names.index(quantity)
    path = ours.profile.points.query("quantity == @quantity")
    lowest = objective(ours.fit.estimates.estimate[:3])

    def rise(value):
        nearest = ours.problem.points_in(path)[np.argmin(abs(path.value - value))]
        found = minimize(
            lambda logarithms: objective(np.insert(np.exp(logarithms), column, value)),
            np.log(np.delete(nearest, column).clip(1e-9)),
            method="Nelder-Mead",
            options={"xatol": 1e-2, "fatol": 1e-2},
        )
        return found.fun - lowest

    limit = ours.findings.row("intervals", quantity=quantity, threshold="simultaneous")[side]
    assert rise(limit) == approx(7.81, abs=0.1)
    if place == "outside":
        assert rise(printed) > 100
    else:
        assert limit < printed if side == "lower" else limit > printed
        assert place == "either" or rise(printed) < 7.3
