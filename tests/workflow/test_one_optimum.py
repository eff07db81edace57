"""When a profile beats the multistart, every result describes the better optimum."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

STUDY = """\
model:
  parameters: {size: {range: [1, 1000]}, rate: {range: [0.01, 2]}}
  equations: {x: -rate * x}
  initial: {x: size}
  observables: {y: {prevalence: x}}
start: 0
data: {y: {file: y.csv, noise: poisson}}
steps: [profile, fisher, monte_carlo]
analyses: {fit: {starts: 1, max_iterations: 1}, monte_carlo: {replicates: 2, audit: 0}}
"""
TIMES = np.arange(1, 15)
COUNTS = np.array([420, 210, 330, 150, 240, 90, 170, 60, 110, 35, 80, 20, 50, 12])  # far from Poisson


def test_every_table_and_check_is_at_the_optimum_that_a_profile_found(folder):
    pd.DataFrame({"time": TIMES, "y": COUNTS}).to_csv(folder / "y.csv", index=False)
    (folder / "decay.yaml").write_text(STUDY)
    folder.identiflow("run", "decay.yaml", "--cores", "1")
    results = folder / "results/decay/main"
    assert json.loads((results / "profile.json").read_text())["beat_fit"]

    def curve(point):
        return point[0] * np.exp(-point[1] * TIMES)

    best = optimize.minimize(
        lambda point: -2 * stats.poisson.logpmf(COUNTS, curve(point)).sum(), [400, 0.2], method="Nelder-Mead"
    )
    columns = dict.fromkeys(["estimates", "fisher", "intervals", "verdicts"], "estimate")
    for table, column in (columns | {"monte_carlo": "truth"}).items():
        found = pd.read_csv(results / f"{table}.csv").groupby("quantity")[column].first()
        assert list(found[["size", "rate"]]) == pytest.approx(best.x, rel=1e-3), table
    assert list(pd.read_csv(results / "fitted.csv")["fitted"]) == pytest.approx(curve(best.x), rel=1e-3)
    fit = json.loads((results / "fit.json").read_text())
    assert (fit["objective"], fit["starts"], fit["reached_best"]) == (pytest.approx(best.fun, abs=1e-3), 1, 0)
    checks = pd.read_csv(results / "diagnostics.csv").query("status == 'warning'")
    assert {"missed optimum", "overdispersion"} <= set(checks["check"])
