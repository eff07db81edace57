"""Do 95% profile intervals cover the truth in 95% of simulated SEIR outbreaks?

Run `python -m benchmarks.calibration [OUTBREAKS]`. It prints a Markdown table, and fails if a coverage lies
outside 93 to 97% where there is one optimum. Fits start from Latin-hypercube points and never from the truth.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from functools import partial

import numpy as np
import pandas as pd

from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.profile.intervals import summarise_profiles, trace_profiles
from identiflow.analyses.streams import stream
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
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
OVERDISPERSED = {"kind": "negative_binomial", "dispersion": 20}
# label: (noise, the lowest kappa, whether the χ² threshold should hold)
CASES = {
    "Poisson": ({"kind": "poisson"}, 0.05, True),
    "Negative binomial, latent period known to be under 3 days": (OVERDISPERSED, 1 / 3, True),
    "Negative binomial, with a rival optimum in the ranges": (OVERDISPERSED, 0.05, False),
}


def covered(case: str, seed: int) -> pd.Series:
    """Whether each pointwise interval spans the truth. The fit is not told the dispersion."""
    noise, lowest, _ = CASES[case]
    model = deepcopy(SEIR)
    model["parameters"]["kappa"]["range"][0] = lowest
    series = {"simulate": {"from": 1, "to": 150, "noise": noise}, "noise": noise["kind"]}
    scenario = build_scenario("main", {"seed": seed, "model": model, "data": {"cases": series}})
    problem = problem_of(scenario, with_simulated(scenario, ingest(scenario, {})))
    settings = scenario.analyses
    starts = fit_starts(problem, sample_starts(problem, STARTS, stream(seed, "fit")), settings.fit)
    traced = trace_profiles(problem, starts, problem.quantity_names, settings.profile, seed)
    intervals = summarise_profiles(problem, starts, [traced], settings.profile, seed).intervals
    rows = intervals[intervals["threshold"] == "pointwise"].set_index("quantity")
    truth = problem.quantities(problem.nominal).iloc[0]
    return (rows["lower"] <= truth) & (truth <= rows["upper"])


def main() -> int:
    seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
    with ProcessPoolExecutor() as pool:
        hits = {case: pd.DataFrame(list(pool.map(partial(covered, case), seeds))) for case in CASES}
    table = pd.DataFrame({case: 100 * each.mean() for case, each in hits.items()}).T
    print(table.to_markdown(floatfmt=".1f"))
    print(f"\nEach has a standard error of {100 * np.sqrt(0.95 * 0.05 / len(seeds)):.1f} points.")
    regular = table[[holds for _, _, holds in CASES.values()]]
    return int(not ((regular >= 93) & (regular <= 97)).all(axis=None))


if __name__ == "__main__":
    sys.exit(main())
