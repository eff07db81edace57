"""Profiles, calibration, Sobol indices and verdicts with sites, trajectory quantities and each new noise."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq

from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.sensitivity.indices import evaluate_design, sample_design, summarise_sensitivity
from identiflow.analyses.streams import stream
from identiflow.study.ingest import ingest
from identiflow.study.load import load_study
from identiflow.study.problem import problem_of

N = 10_000
SEEDS = {"north": 10, "south": 3000}
MODEL = {
    "parameters": {"beta": {"range": [0.3, 1.5], "value": 0.5}, "gamma": 0.25, "N": N, "I0": 10},
    "equations": {"S": "-beta * S * I / N", "I": "beta * S * I / N - gamma * I"},
    "initial": {"S": "N - I0", "I": "I0"},
    "observables": {"ill": {"prevalence": "I / N"}},
    "infected": ["I"],
    "new_infections": {"I": "beta * S * I / N"},
    "derived": {"peak": {"peak": "I"}, "attack": {"final": "1 - S / N"}},
}
NOISES = {
    "binomial": {"kind": "binomial"},
    "student": {"kind": "student", "sd": 0.01},
    "laplace": {"kind": "laplace", "sd": 0.01},
    "autoregressive": {"kind": "normal", "sd": 0.01, "autocorrelation": 0.5},
}


def study(noise, folder):
    series = {"simulate": {"from": 4, "to": 200, "step": 4, "noise": noise}, "noise": noise}
    document = {
        "model": MODEL,
        "start": 0,
        "parameters": {"beta": {"by": "site"}},
        "sites": {site: {"parameters": {"I0": count}} for site, count in SEEDS.items()},
        "data": {"ill": series | ({"trials": 300} if noise["kind"] == "binomial" else {})},
        "analyses": {"monte_carlo": {"replicates": 19, "audit": 0}},
    }
    (folder / "sites.yaml").write_text(json.dumps(document))
    scenario = load_study(folder / "sites.yaml").scenarios["main"]
    return scenario, problem_of(scenario, with_simulated(scenario, ingest(scenario, {})))


def peak(r0, seed):
    return N - N / r0 * (1 + np.log(r0 * (N - seed) / N))


def attack(r0, seed):
    return brentq(lambda z: 1 - z - (1 - seed / N) * np.exp(-r0 * z), 0.1, 1)


@pytest.mark.parametrize(
    "noise", ["binomial", *(pytest.param(k, marks=pytest.mark.slow) for k in [*NOISES][1:])]
)
def test_limits_of_the_peak_and_the_attack_rate_follow_from_those_of_r0(analyse, noise, tmp_path):
    findings = analyse(*study(NOISES[noise], tmp_path), ("profile", "monte_carlo", "calibration"), 19)
    verdicts, calibrated = (findings.tables[k].set_index("quantity") for k in ("verdicts", "calibration"))
    assert set(verdicts["verdict"]) == {"identifiable"}
    for site, seed in SEEDS.items():
        for table in (verdicts, calibrated):
            limits = table[["lower", "upper"]].astype(float)
            for formula in (peak, attack):
                expected = [formula(4 * beta, seed) for beta in limits.loc[f"beta[{site}]"]]
                found = limits.loc[f"{formula.__name__}[{site}]"]
                assert list(found) == pytest.approx(expected, abs=0.02 * np.ptp(expected))
    assert not findings.tables["diagnostics"].duplicated(["check", "status"]).any()
    at_start = 0.7 * verdicts["estimate"]["R0[south]"]
    assert f"the number is {at_start:.2f}" in verdicts["detail"]["R0[south]"]
    assert "At the start" not in verdicts["detail"]["R0[north]"]


def test_each_sites_outputs_are_sensitive_to_its_own_parameter_alone(tmp_path):
    _, problem = study(NOISES["binomial"], tmp_path)
    outputs = evaluate_design(problem, sample_design(problem, 256, stream(1)))
    totals = summarise_sensitivity(problem, [outputs]).indices.query("method == 'sobol'")
    assert set(totals["output"]) == {
        f"{k}[{site}]" for k in ("ill", "peak", "attack", "R0") for site in SEEDS
    }
    is_own = totals["output"].str[-7:] == totals["parameter"].str[-7:]
    np.testing.assert_allclose(totals["total"], is_own, atol=0.05)
