"""Why our values differ from Lizarralde-Bejarano et al.'s, shown with the models solved by SciPy."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import odeint

from identiflow.analyses.streams import stream
from identiflow.study.claims import load_claims

TABLES = ["are_full", "are_aquatic", "are_adult", "are_adult_fixed"]


def values_at(problem, point):
    known = {name: parameter.value for name, parameter in problem.model.parameters.items()}
    return SimpleNamespace(**known | dict(zip(problem.names, map(float, point), strict=True)))


def young_stages(p, stages, adults):
    """The recruitment of adults, and the rates of change of the stages before, in models 3, 2 and 1."""
    if not stages:
        return p.Lambda, []
    if len(stages) == 1:
        (a,) = stages
        return p.f * p.gamma_m * a, [p.rho * (1 - a / p.C) * adults - (p.gamma_m + p.mu_a) * a]
    eggs, larvae, pupae = stages
    return p.f * p.gamma_p * pupae, [
        p.delta * (1 - eggs / p.C) * adults - (p.gamma_e + p.mu_e) * eggs,
        p.gamma_e * eggs - (1.4 + p.mu_l) * larvae,
        1.4 * larvae - (p.gamma_p + p.mu_p) * pupae,
    ]


def scipy_mse(problem, point, counts):
    """Of the paper's equations 1 to 3, typed again and solved by LSODA."""
    p, mu = values_at(problem, point), 0.0004

    def rates(state, _):
        *stages, m_s, m_e, m_i, s, e, i, r, _ = state.tolist()
        people, adults = s + e + i + r, m_s + m_e + m_i
        recruits, changes = young_stages(p, stages, adults)
        bites, infections = p.beta_m * i / people * m_s, p.beta_h * m_i / adults * s
        return [
            *(*changes, recruits - bites - p.mu_m * m_s),
            *(bites - (p.theta_m + p.mu_m) * m_e, p.theta_m * m_e - p.mu_m * m_i),
            *(mu * (people - s) - infections, infections - (p.theta_h + mu) * e),
            *(p.theta_h * e - (p.gamma_h + mu) * i, p.gamma_h * i - mu * r, p.theta_h * e),
        ]

    stages = [getattr(p, name) for name in ("E0", "L0", "P0", "A0") if hasattr(p, name)]
    start = [*stages, p.M_s0, p.M_e0, p.M_i0, p.H_s0, p.H_e0, 8, p.H_r0, 8]
    totals = odeint(rates, start, np.arange(63.0), rtol=1e-11, atol=1e-9, mxstep=5000)[:, -1]
    return np.mean((totals - counts) ** 2)


@pytest.mark.parametrize(("model", "theirs"), [("full", 699.49), ("aquatic", 658.05), ("adult", 642.63)])
def test_table_3_is_not_the_optimum(run, model, theirs):
    fitted = run("bello", model, 5)
    problem, counts = fitted.problem, fitted.problem.observations.values
    ours = problem.points_in(fitted.fit.starts)[0]
    printed = scipy_mse(problem, problem.nominal, counts)
    assert printed == approx(theirs, abs=0.01)
    assert 0.01 < printed - scipy_mse(problem, ours, counts) < 0.1
    assert values_at(problem, ours).beta_h == approx(4)


@pytest.mark.parametrize(("model", "expected"), [("full", 0.733), ("aquatic", 0.719), ("adult", 0.709)])
def test_the_printed_range_holds_the_square_of_r0(run, model, expected):
    problem = run("bello_simulated", model).problem
    p = values_at(problem, problem.nominal)
    from_mosquito = p.beta_h * p.theta_m / (p.mu_m * (p.theta_m + p.mu_m))
    from_human = p.beta_m * p.theta_h / ((p.theta_h + p.mu_h) * (p.gamma_h + p.mu_h))
    assert np.sqrt(from_mosquito * from_human) == approx(expected, abs=0.0005)
    assert 0.5 < from_mosquito * from_human < 0.6


@pytest.mark.parametrize("table", TABLES)
def test_a_true_value_of_zero_has_no_relative_error(run, table):
    errors = run("bello_paper", table).monte_carlo(2, level=0.01).errors.set_index("quantity")
    assert errors.truth["M_i0"] == 0
    assert np.isnan(errors.are["M_i0"])


@pytest.mark.slow
@pytest.mark.parametrize("level", [0.01, 0.05, 0.1, 0.2, 0.4])
@pytest.mark.parametrize("table", TABLES)
def test_fits_as_close_as_the_printed_errors_are_not_optima(run, study, table, level):
    """Free refits beat those held within three times the printed errors, and lie further from the truth."""
    experiment = run("bello_paper", table).experiment(level)
    free, truth = experiment.problem, experiment.truth
    column = (table, str(level))
    cells = [c for c in load_claims(study("bello_paper")) if (c.pick.scenario, c.column) == column]
    near = {}
    for cell in (cell for cell in cells if cell.row != "M_i0"):
        parameter, reach = free.model.parameters[cell.row], 3 * (cell.published + 0.05) / 100
        near[cell.row] = tuple(np.clip(parameter.value * np.array([1 - reach, 1 + reach]), *parameter.range))
    held, better, distances = free.with_ranges(near), 0, []
    for number in range(12):
        counts = experiment.draw(experiment.curve, experiment.noises[0], stream(1, number))
        data = free.objective.with_values(counts).likelihood
        best, close = (problem.fitter.fit(data, truth).estimates for problem in (free, held))
        better += scipy_mse(free, best, counts) < scipy_mse(free, close, counts)
        distances.append(abs(best - truth))
    assert better >= 11

    covered = [c for c in cells if any(reason.shown_by and reason.ours for reason in c.reasons)]
    assert covered
    for cell in covered:
        at = free.names.index(cell.row)
        assert 100 * np.mean(distances, axis=0)[at] / truth[at] > cell.published + 0.05, cell.row
