"""Roosa and Chowell 2019. Values that the paper does not print were computed with other software."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from identiflow.analyses.monte_carlo import replicates
from identiflow.errors import InputError
from identiflow.study.load import load_study


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [("seir_1", 2.296), ("influenza_1", 1.893), ("ebola_1", 2.705), ("zika_1", 1.486)],
)
def test_r0_from_the_tables(run, scenario, expected):
    assert run("roosa", scenario).published_r0 == approx(expected, abs=0.0005)


@pytest.mark.parametrize("scenario", ["seir_1", "influenza_1", "ebola_1", "zika_1"])
def test_each_outbreak_is_followed_to_its_end(run, scenario):
    problem = run("roosa", scenario).problem
    cases = problem.predict(problem.nominal)
    assert cases[-1] < 1 < 100 < cases.max()


def test_the_21_parameter_sets_are_nested(study):
    scenarios = study("roosa").scenarios
    assert len(scenarios) == 21
    for name, scenario in scenarios.items():
        model, size = name.split("_")
        assert len(scenario.estimate) == int(size)
        assert size == "1" or scenario.estimate[:-1] == scenarios[f"{model}_{int(size) - 1}"].estimate


def test_refits_start_within_a_tenth_of_the_truth_and_inside_the_ranges(run, monkeypatch):
    starts = []

    def note_start(problem, start, *_, **__):
        starts.append(start)
        return SimpleNamespace(status="failed")

    monkeypatch.setattr(replicates, "fit_locally", note_start)
    replicates.run_replicates(run("roosa", "seir_3").experiment(), range(300))
    truth = np.array([0.56, 1 / 4.1, 1 / 1.9])
    assert np.min(starts, axis=0) == approx(truth - 0.1, abs=0.005)
    assert np.max(starts, axis=0) == approx(truth + 0.1, abs=0.005)

    starts.clear()
    experiment = run("roosa", "seir_1").experiment()
    narrow = experiment.problem.with_ranges({"beta": (0.55, 5)})
    replicates.run_replicates(replace(experiment, problem=narrow), range(300))
    assert 0.55 < np.min(starts) < 0.555


@pytest.mark.parametrize("keys", ["start: truth", "start: near, spread: 0.2"])
def test_an_absolute_spread_is_never_ignored(tmp_path, keys):
    path = tmp_path / "study.yaml"
    path.write_text(
        "model: sir\ndata: {cases: {simulate: {from: 1, to: 9, noise: poisson}}}\n"
        f"analyses: {{monte_carlo: {{absolute_spread: 0.1, {keys}}}}}"
    )
    with pytest.raises(InputError, match="needs `start: near`"):
        load_study(path)


def test_seir_intervals_with_three_free(run):
    errors = run("roosa", "seir_3").monte_carlo(200).errors.set_index("quantity")
    expected = {
        "beta": (0.534, 0.646),
        "kappa": (0.431, 0.571),
        "gamma": (0.231, 0.282),
        "R0": (2.279, 2.315),
    }
    for name, (lower, upper) in expected.items():
        # A 2.5th percentile of 200 normal draws has a standard error of 0.19 sd; both runs have it.
        tolerance = 3 * np.sqrt(2) * 0.19 * (upper - lower) / 3.92
        assert (errors.lower[name], errors.upper[name]) == approx((lower, upper), abs=tolerance)


def test_asymptomatic_recovery_cannot_affect_zika_cases(run):
    problem = run("roosa", "zika_1").problem
    faster = problem.with_fixed({"gamma_h": 1.0})
    assert faster.predict(problem.nominal) == approx(problem.predict(problem.nominal), rel=1e-4)
