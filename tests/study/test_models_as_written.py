"""Models as people write them, from the study file to predictions and fits. SciPy is the oracle."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import identiflow

# One model for most cases, as each new one is compiled. It uses names that Python and SymPy reserve.
STUDY = """
model:
  parameters:
    β: {range: [0, 2], value: 0.5}
    lambda: {range: [0, 1], value: 0.3}
    N: %(N)s
    gamma: 0.25
    forcing: %(forcing)s
    imports: %(imports)s
  definitions:
    new: β * (1 + forcing * cos(2 * pi * t / 365)) * S * I / N + imports * pulse(200, 201)
  equations: {S: -new, E: new - lambda * E, I: lambda * E - gamma * I}
  initial: {S: N, I: %(seed)s}
  observables: {cases: {incidence: lambda * E}}
start: %(start)s
data:
  cases:
    simulate: {from: %(first)s, to: %(last)s, step: %(step)s, noise: poisson}
    noise: poisson
"""
DEFAULTS = {"N": 1e5, "forcing": 0, "imports": 0, "seed": 10, "start": 0, "first": 1, "last": 150, "step": 1}


@pytest.fixture
def study(tmp_path):
    def write(text=STUDY, **changes):
        (tmp_path / "s.yaml").write_text(text % (DEFAULTS | changes), encoding="utf-8")
        return tmp_path / "s.yaml"

    return write


def incidence(edges, N, forcing, imports, seed, **_):
    def rates(t, y, imported):
        new = 0.5 * (1 + forcing * np.cos(2 * np.pi * t / 365)) * y[0] * y[2] / N + imported
        return [-new, new - 0.3 * y[1], 0.3 * y[1] - 0.25 * y[2], 0.3 * y[1]]

    state, counts = [N, 0, seed], []
    for begin, end in pairwise(edges):
        cuts, count = [begin, *(t for t in (200, 201) if begin < t < end), end], 0
        for piece in pairwise(cuts):
            pulse = imports * (200 <= piece[0] < 201)
            *state, added = solve_ivp(
                rates, piece, [*state, 0], "DOP853", args=[pulse], rtol=1e-10, atol=1e-12
            ).y[:, -1]
            count += added
        counts.append(count)
    return counts


@pytest.mark.parametrize(
    ("changes", "edges"),
    [
        ({"forcing": 0.6, "first": 7, "step": 7, "last": 364}, np.arange(0, 365, 7)),
        ({"imports": 50, "seed": 0, "first": 90, "step": 90, "last": 360}, np.arange(0, 361, 90)),
        ({"N": 1.4e9, "seed": 1, "first": 7, "step": 7, "last": 280}, np.arange(0, 281, 7)),
        ({"start": 2.3, "first": 2.4, "step": 0.1, "last": 5.3}, np.linspace(2.3, 5.3, 31)),
        ({"start": 10, "first": "10 + 1/7", "step": "1/7", "last": 13}, np.linspace(10, 13, 22)),
    ],
    ids=["seasonal", "one-day pulse between distant rows", "1.4e9 people", "tenths", "sevenths"],
)
def test_predictions(study, changes, edges):
    table = identiflow.predict(study(**changes))
    np.testing.assert_allclose(table["time"], edges[1:], rtol=1e-12)
    np.testing.assert_allclose(
        table["predicted"], incidence(edges, **(DEFAULTS | changes)), rtol=1e-5, atol=1e-6
    )


@pytest.mark.parametrize(
    "changes", [{"last": 1500}, {"N": 1.4e9, "last": 250}], ids=["burn-out", "1.4e9 people"]
)
def test_a_count_likelihood_recovers_the_truth_from_ranges_that_start_at_zero(study, changes):
    fit = identiflow.fit(study(**changes), effort="quick")
    assert np.isfinite(fit.attrs["objective"]) and not fit["at_bound"].any()
    np.testing.assert_allclose(fit["estimate"], [0.5, 0.3], rtol=0.05)


BLOWS_UP = """
model:
  parameters: {a: {range: [0, 1], value: 0.05}}
  equations: {x: a * x^2}
  initial: {x: 1}
  observables: {y: {prevalence: x}}
start: 0
data: {y: {simulate: {from: 1, to: 10}, noise: {kind: normal, sd: 0.01}}}
"""


def test_a_model_that_blows_up_over_most_of_its_range(study):
    path = study(BLOWS_UP)
    np.testing.assert_allclose(
        identiflow.predict(path)["predicted"], 1 / (1 - 0.05 * np.arange(1, 11)), rtol=1e-6
    )
    with pytest.raises(identiflow.InputError, match="at these parameters the solution"):
        identiflow.predict(path, {"a": 0.5})
    fit = identiflow.fit(path, effort="quick")
    assert fit.loc["a", "estimate"] == pytest.approx(0.05, rel=1e-5)
    assert 0 < fit.attrs["converged"] < fit.attrs["starts"]
