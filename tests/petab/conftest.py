import numpy as np
import pandas as pd
import pytest

from identiflow.analyses.evaluation import beside_the_data
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.preflight import check_study
from identiflow.petab.importing import import_problem
from identiflow.study.problem import problem_of


@pytest.fixture
def evaluated():
    """The problem of a study, its log-likelihood at the nominal values, and its predictions there."""

    def evaluate(study):
        checked = check_study(study)
        scenario = checked.study.scenarios["main"]
        problem = problem_of(scenario, with_simulated(scenario, checked.observations["main"]))
        table = beside_the_data(problem, problem.nominal)
        return problem, -problem.objective(problem.nominal, table["predicted"].to_numpy()) / 2, table

    return evaluate


@pytest.fixture
def imported(tmp_path, evaluated):
    """The log-likelihood of a PEtab problem, and its simulations in the order of its measurements."""

    def evaluate(path):
        study = import_problem(path, tmp_path / "imported").path
        _, log_likelihood, table = evaluated(study)
        rows = pd.read_csv(study.with_name("data.csv")).sort_values("time", kind="stable")
        several = rows["site"].nunique() > 1
        names = rows["observable"] + "[" + rows["site"] + "]" if several else rows["observable"]
        simulations = np.full(len(rows), np.nan)
        for name, series in table.groupby("observable"):
            simulations[rows["petab_row"][names == name] - 1] = series["predicted"]
        return log_likelihood, simulations

    return evaluate
