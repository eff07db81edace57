"""Do 95% profile intervals cover the truth in 95% of simulated SEIR outbreaks?

Run `python -m benchmarks.calibration [OUTBREAKS]`. It prints a Markdown table, and fails if a coverage lies
outside 93 to 97%. Fits start from Latin-hypercube points and never from the truth.
"""

import sys

import numpy as np
import pandas as pd

from identiflow.analyses.fit import fit_starts, sample_starts
from identiflow.analyses.problem import Problem
from identiflow.analyses.profile import summarise_profiles, trace_profiles
from identiflow.analyses.simulate import with_simulated
from identiflow.analyses.streams import stream
from identiflow.study.ingest import ingest
from identiflow.study.scenario import build_scenario

STARTS = 10
SEIR = {
    "parameters": {
        "beta": {"range": [0.05, 5], "value": 0.56},
        "kappa": {"range": [0.05, 5], "value": "1/1.9"},
        "gamma": {"range": [0.05, 2], "value": "1/4.1"},
        "N": 500_000,
    },
    "equations": {
        "S": "-beta * S * I / N",
        "E": "beta * S * I / N - kappa * E",
        "I": "kappa * E - gamma * I",
    },
    "initial": {"S": "N - 4", "I": 4},
    "observables": {"cases": {"incidence": "kappa * E"}},
    "infected": ["E", "I"],
    "new_infections": {"E": "beta * S * I / N"},
    "disease_free": {"S": "N"},
}
NOISES = {
    "Poisson": {"kind": "poisson"},
    "Negative binomial": {"kind": "negative_binomial", "dispersion": 20},
}


def coverage(noise: dict[str, object], outbreaks: int) -> pd.Series:
    """The percent of pointwise intervals that hold the truth. The fit is not told the dispersion."""
    series = {"simulate": {"from": 1, "to": 150, "noise": noise}, "noise": noise["kind"]}
    covered = []
    for seed in range(outbreaks):
        scenario = build_scenario("main", {"seed": seed, "model": SEIR, "data": {"cases": series}})
        problem = Problem.of(scenario, with_simulated(scenario, ingest(scenario, {})))
        settings = scenario.analyses
        starts = fit_starts(problem, sample_starts(problem, STARTS, stream(seed, "fit")), settings.fit)
        traced = trace_profiles(problem, starts, problem.quantity_names, settings.profile, seed)
        intervals = summarise_profiles(problem, starts, [traced], settings.profile, seed).intervals
        rows = intervals[intervals["threshold"] == "pointwise"].set_index("quantity")
        truth = problem.quantities(problem.nominal).iloc[0]
        covered.append((rows["lower"] <= truth) & (truth <= rows["upper"]))
    return 100 * pd.DataFrame(covered).mean()


def main() -> int:
    outbreaks = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    table = pd.DataFrame({name: coverage(noise, outbreaks) for name, noise in NOISES.items()}).T
    print(table.to_markdown(floatfmt=".1f"))
    print(f"\nEach has a standard error of {100 * np.sqrt(0.95 * 0.05 / outbreaks):.1f} points.")
    return int(not ((table >= 93) & (table <= 97)).all(axis=None))


if __name__ == "__main__":
    sys.exit(main())
