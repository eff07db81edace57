"""Imports problems of the PEtab benchmark collection, and compares them with its references.

    python -m benchmarks.petab_collection ../shared/petab [NAME...]

Each runs in a process of its own, with a limit on its CPU time.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from identiflow.analyses.evaluation import beside_the_data
from identiflow.analyses.preflight import check_study
from identiflow.errors import InputError
from identiflow.model.names import qualified
from identiflow.petab.importing import import_problem
from identiflow.petab.tables import read_files
from identiflow.study.problem import problem_of

KEYS = ["observableId", "simulationConditionId", "time"]
OLDER_NAMES = {"measurement": "simulation", "simulationCondition": "simulationConditionId"}


def evaluated(problem_file: Path) -> tuple[float, np.ndarray]:
    """The log-likelihood at the nominal values, and the simulation of each row of the measurement table."""
    with tempfile.TemporaryDirectory() as folder:
        study = import_problem(problem_file, Path(folder)).path
        checked, rows = check_study(study), pd.read_csv(study.with_name("data.csv"), dtype={"site": str})
    problem = problem_of(checked.study.scenarios["main"], checked.observations["main"])
    table = beside_the_data(problem, problem.nominal)
    simulations, several = np.full(len(rows), np.nan), len(problem.sites) > 1
    for (site, name), series in rows.sort_values("time", kind="stable").groupby(["site", "observable"]):
        own = table["observable"] == qualified(name, site if several else "")
        simulations[series["petab_row"] - 1] = table["predicted"][own]
    return -problem.objective(problem.nominal, table["predicted"].to_numpy()) / 2, simulations


def deviation(problem_file: Path, simulations: np.ndarray, reference: Path) -> float:
    """The largest difference from a simulation table, as a share of its observable's largest value."""
    ours = pd.DataFrame([row.cells for row in read_files(problem_file).rows["measurement"]])
    ours = ours.assign(time=ours["time"].astype(float), ours=simulations).reset_index()
    theirs = pd.read_csv(reference, sep="\t", dtype={"time": float}).rename(columns=OLDER_NAMES)
    for table in (ours, theirs):  # some tables spell the observables in another way
        table["observableId"] = table["observableId"].str.replace("^observable_|__.*", "", regex=True)
    # The tables differ in their order and their repeats, so a row is compared with the nearest that fits it.
    pairs = ours.merge(theirs[[*KEYS, "simulation"]].drop_duplicates(), on=KEYS, how="left")
    size = pairs["simulation"].abs().groupby(pairs["observableId"]).transform("max")
    differences = (pairs["ours"] - pairs["simulation"]).abs() / size.where(size > 0, 1)
    return differences.groupby(pairs["index"]).min().max(skipna=False)


def report(folder: Path, entry: pd.Series, seconds: int) -> None:
    """Print one problem's row of the table."""
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    try:
        log_likelihood, simulations = evaluated(folder / entry["yaml"])
    except InputError as error:
        print(f"| {folder.name} | refused: {error.problem} |", flush=True)
        return
    table = entry["simulation_table"]
    worst = np.nan if pd.isna(table) else deviation(folder / entry["yaml"], simulations, folder / table)
    cells = f"{log_likelihood:.4f} | {entry['reference_llh']:.4f} | {worst:.0e} | {time.process_time():.1f}"
    print(f"| {folder.name} | {cells.replace('nan', '–')} |", flush=True)


def main() -> None:
    """Compare the problems, the smallest first."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds reference.tsv and benchmarks/")
    parser.add_argument("names", nargs="*", help="the beginnings of problems' names; by default all")
    parser.add_argument("--seconds", type=int, default=120, help="of CPU for each problem")
    options = parser.parse_args()
    entries = pd.read_csv(options.folder / "reference.tsv", sep="\t", index_col="problem")
    print("| Problem | log L | Reference | Simulations | CPU s |\n|---|---|---|---|---|", flush=True)
    for name, entry in entries.sort_values("states").iterrows():
        if name.startswith(tuple(options.names) or ""):
            arguments = options.folder / "benchmarks" / name, entry, options.seconds
            process = multiprocessing.get_context("fork").Process(target=report, args=arguments)
            process.start()
            process.join()
            if process.exitcode:
                print(f"| {name} | stopped with status {process.exitcode} |", flush=True)


if __name__ == "__main__":
    main()
