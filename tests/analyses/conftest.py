from dataclasses import replace

import numpy as np
import pytest

from identiflow.analyses.calibration.coverage import calibrate
from identiflow.analyses.fisher.information import analyse_fisher
from identiflow.analyses.fit.multistart import best_point, fit_starts, sample_starts
from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.monte_carlo.errors import summarise_monte_carlo
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.analyses.profile.intervals import summarise_profiles, trace_profiles
from identiflow.analyses.streams import stream
from identiflow.analyses.structural.analysis import analyse_structure
from identiflow.analyses.verdicts.diagnostics import diagnose
from identiflow.analyses.verdicts.rules import give_verdicts
from identiflow.results import Findings
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario


@pytest.fixture(scope="session")
def simulated():
    """(scenario, problem) for an inline model whose observables are simulated at times 1 to `last`."""

    def build(model, noise, *, last=20, drawn=None, observed=None, **study):
        series = {"simulate": {"from": 1, "to": last, "noise": drawn}, "noise": noise}
        data = dict.fromkeys(observed or list(model["observables"])[:1], series)
        scenario = build_scenario("main", {"model": model, "data": data} | study)
        return scenario, problem_of(scenario, with_simulated(scenario, ingest(scenario, {})))

    return build


@pytest.fixture(scope="session")
def regression(simulated):
    """(scenario, problem) for y = formula(t), where each parameter is given as (low, value, high)."""

    def build(formula, noise, *, derived=None, values=None, options=None, **parameters):
        model = {
            "parameters": {k: {"range": [low, high], "value": v} for k, (low, v, high) in parameters.items()},
            "equations": {"unused": 0},
            "observables": {"y": {"prevalence": formula}},
            "derived": derived or {},
        }
        if values is None:
            return simulated(model, noise, **(options or {}))
        scenario, problem = simulated(model, {"sd": 1}, last=len(values), **(options or {}))
        spec = type(scenario.data["y"])(file="given", noise=noise)
        scenario = replace(scenario, data={"y": spec})
        return scenario, problem_of(scenario, problem.observations.with_values(np.array(values, dtype=float)))

    return build


@pytest.fixture(scope="session")
def sir():
    def build(incidence="beta * S * I / N", transmission="beta", **parameters):
        infection = f"{transmission} * S * I / N"
        return {
            "parameters": {
                "beta": {"range": [0.05, 3], "value": 0.5},
                "gamma": {"range": [0.02, 2], "value": 0.25},
                "N": 100_000,
            }
            | parameters,
            "equations": {"S": f"-{infection}", "I": f"{infection} - gamma * I"},
            "initial": {"S": "N - 10", "I": 10},
            "observables": {"cases": {"incidence": incidence}, "ill": {"prevalence": "I"}},
            "infected": ["I"],
            "new_infections": {"I": infection},
            "disease_free": {"S": "N"},
        }

    return build


@pytest.fixture(scope="session")
def analyse():
    """The findings of a fit and these steps, with their verdicts, as the workflow would give them."""

    def run(scenario, problem, steps=("structural", "profile"), replicates=50):
        settings, seed, observations = scenario.analyses, scenario.seed, problem.observations
        starts = fit_starts(problem, sample_starts(problem, 20, stream(seed, "fit")), settings.fit)
        findings = Findings({}, {"observations": observations.to_json()})
        tables, summaries = findings.tables, findings.summaries
        if "structural" in steps:
            tables["structural"] = analyse_structure(scenario, stream(1), observations=observations).table
        if "profile" in steps:
            part = trace_profiles(problem, starts, problem.quantity_names, settings.profile, seed)
            result = summarise_profiles(problem, starts, [part], settings.profile, seed)
            tables |= {"profiles": result.points, "intervals": result.intervals}
            summaries["profile"] = result.summary
        fit = summarise_fit(problem, starts, settings.fit, summaries.get("profile"))
        tables |= {name: getattr(fit, name) for name in ("estimates", "starts", "fitted", "states")}
        summaries["fit"], best = fit.summary, best_point(problem, fit.starts)
        tables["fisher"] = analyse_fisher(problem, best).errors
        if "monte_carlo" in steps:
            experiment = Experiment.of(scenario, problem, best)
            result = summarise_monte_carlo(experiment, run_replicates(experiment, range(replicates)))
            tables |= {"monte_carlo": result.errors, "replicates": result.replicates}
            summaries["monte_carlo"] = result.summary
        if "calibration" in steps:
            result = calibrate(scenario, problem, findings)
            tables["calibration"], summaries["calibration"] = result.table, result.summary
        tables["diagnostics"] = diagnose(findings, scenario, observations)
        tables["verdicts"] = give_verdicts(findings, scenario)
        return findings

    return run
