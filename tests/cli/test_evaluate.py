"""`evaluate` prints the likelihood and the predictions. Exponential decay and SciPy are the oracles."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import poisson

STUDY = """
model:
  parameters: {k: {range: [0, 1], value: 0.1}, N: 100}
  flows: {decay: {from: x, rate: k * x}}
  initial: {x: N}
  observables: {left: {prevalence: x}}
start: 0
data: {left: {file: d.csv, noise: poisson}}
"""


@pytest.fixture(autouse=True)
def study(identiflow):
    Path("s.yaml").write_text(STUDY)
    Path("d.csv").write_text("t,n\n1,88\n2,85\n3,70\n")


@pytest.mark.parametrize(("options", "k", "size"), [("", 0.1, 100), ("--set k=1/5 --set N=120", 0.2, 120)])
def test_the_objective_has_its_constants(identiflow, options, k, size):
    found = json.loads(identiflow(f"evaluate s.yaml {options}").out)
    means = size * np.exp(-k * np.arange(1, 4))
    assert found["objective"] == pytest.approx(-2 * poisson.logpmf([88, 85, 70], means).sum(), rel=1e-6)
    assert found["predicted"][1] == {
        "observable": "left",
        "time": 2,
        "observed": 85,
        "predicted": pytest.approx(means[1]),
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--set n=1", "Did you mean 'N'"),
        ("--set k=fast", "unknown name"),
        ("--scenario other", "no scenario 'other'"),
    ],
)
def test_mistakes(identiflow, options, message):
    result = identiflow(f"evaluate s.yaml {options}")
    assert result.status == 1 and message in result.err and not result.out
