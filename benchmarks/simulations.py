"""Small studies of simulated data, analysed in this process, for the benchmarks of coverage and warnings."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from identiflow.analyses.calibration.coverage import calibrate
from identiflow.analyses.fit.multistart import best_point, fit_starts, sample_starts
from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.analyses.ingest.simulate import draw_series
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.analyses.profile.intervals import summarise_profiles, trace_profiles
from identiflow.analyses.streams import stream
from identiflow.problem.problem import Problem
from identiflow.results import Findings
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import Scenario, build_scenario

STARTS = 10


def outbreak(latent: bool, **parameters: Any) -> dict[str, Any]:
    """Write an SEIR or SIR model whose `cases` are a share rho of those who become infectious."""
    infection = "beta * S * I / N"
    onset = "kappa * E" if latent else infection
    return {
        "parameters": {"rho": 1} | parameters,
        "equations": {"S": f"-{infection}", "I": f"{onset} - gamma * I"}
        | ({"E": f"{infection} - {onset}"} if latent else {}),
        "initial": {"S": "N - I0", "I": "I0"},
        "observables": {"cases": {"incidence": f"rho * {onset}"}},
        "infected": ["E", "I"] if latent else ["I"],
        "new_infections": {"E" if latent else "I": infection},
        "disease_free": {"S": "N"},
    }


class Simulation:
    """A study whose series are simulated, and which is compiled once for any number of data sets."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        simulated = build_scenario("main", document)
        self._simulations = {name: spec.simulate for name, spec in simulated.data.items()}
        self.problem = problem_of(simulated, ingest(simulated, {}))
        # The analyses take the data for real ones, and so cannot know the truth.
        data = {name: spec.model_copy(update={"simulate": None}) for name, spec in simulated.data.items()}
        self.scenario: Scenario = replace(simulated, data=data)

    def draw(self, seed: int) -> Problem:
        """Return the problem of fitting the data that the study would simulate with this seed."""
        problem, truth = self.problem, self.problem.nominal
        curve, values = problem.predict(truth), []
        for name, rows in problem.observations.slices.items():
            asked, rng = self._simulations[name], stream(seed, "simulate", name)
            values.append(draw_series(problem, name, asked.noise, truth, curve[rows], rng, asked.draw_on))
        return problem.with_objective(problem.objective.with_values(np.concatenate(values)))

    def analyse(self, problem: Problem, seed: int, profile: bool) -> Findings:
        """Fit from Latin-hypercube starts, never from the truth, and perhaps profile every quantity."""
        settings = self.scenario.analyses
        starts = fit_starts(problem, sample_starts(problem, STARTS, stream(seed, "fit")), settings.fit)
        tables, summaries = {}, {"observations": problem.observations.to_json()}
        if profile:
            traced = trace_profiles(problem, starts, problem.quantity_names, settings.profile, seed)
            result = summarise_profiles(problem, starts, [traced], settings.profile, seed)
            tables |= {"profiles": result.points, "intervals": result.intervals}
            summaries["profile"] = result.summary
        fit = summarise_fit(problem, starts, settings.fit, summaries.get("profile"))
        tables |= {"starts": fit.starts, "estimates": fit.estimates, "fitted": fit.fitted}
        return Findings(tables, summaries | {"fit": fit.summary})

    def calibrated(self, problem: Problem, seed: int, findings: Findings) -> Findings:
        """Add the Monte Carlo refits and the calibration to the findings of a fit and its profiles."""
        scenario = replace(self.scenario, seed=seed)
        experiment = Experiment.of(scenario, problem, best_point(problem, findings.tables["starts"]))
        refits = run_replicates(experiment, range(experiment.settings.replicates))
        tables = {**findings.tables, "replicates": refits}
        result = calibrate(scenario, problem, Findings(tables, findings.summaries))
        return Findings(
            tables | {"calibration": result.table}, {**findings.summaries, "calibration": result.summary}
        )
