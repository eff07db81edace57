"""What does the calibration step cost, beside the Monte Carlo step whose refits it uses?

Run `python -m benchmarks.calibration_cost`. It prints the CPU seconds of both, with their default settings,
as means over three data sets and without the start of a job.
"""

import time

import pandas as pd

from benchmarks.calibration import CASES
from benchmarks.simulations import Simulation
from identiflow.analyses.calibration.coverage import calibrate
from identiflow.analyses.fit.multistart import best_point
from identiflow.analyses.monte_carlo.errors import summarise_monte_carlo
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.results import Findings


def seconds(study: Simulation, seed: int) -> dict[str, float]:
    """Time both steps on one data set."""
    scenario, problem = study.scenario, study.draw(seed)
    found = study.analyse(problem, seed, profile=True)
    began = time.process_time()
    experiment = Experiment.of(scenario, problem, best_point(problem, found.tables["starts"]))
    refits = run_replicates(experiment, range(experiment.settings.replicates))
    tables = {**found.tables, "replicates": summarise_monte_carlo(experiment, refits).replicates}
    between = time.process_time()
    calibrate(scenario, problem, Findings(tables, found.summaries))
    return {"monte_carlo": between - began, "calibration": time.process_time() - between}


def main() -> None:
    """Print a row for each case of the benchmark of coverage, and one with the most quantities."""
    model, *rest = CASES["poisson"]
    ratios = {f"ratio_{power}": f"beta * gamma^{power} / kappa" for power in range(6)}
    cases, rows = CASES | {"ten": (model | {"derived": ratios}, *rest)}, {}
    for case, (each, times, noise) in cases.items():
        series = {"simulate": times | {"noise": noise}, "noise": noise["kind"]}
        study = Simulation({"model": each, "start": 0, "data": {"cases": series}})
        rows[case] = pd.DataFrame([seconds(study, seed) for seed in range(4)])[1:].mean()  # 0 compiles
    table = pd.DataFrame(rows).T
    print(table.assign(ratio=table["calibration"] / table["monte_carlo"]).to_markdown(floatfmt=".2f"))


if __name__ == "__main__":
    main()
