"""The shipped studies, run in this process at sizes that a test can afford."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import odeint

from identiflow.analyses.fit import multistart, optimum
from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.analyses.monte_carlo import errors as monte_carlo
from identiflow.analyses.monte_carlo import replicates
from identiflow.analyses.profile import intervals as profile
from identiflow.analyses.streams import stream
from identiflow.problem.problem import Problem
from identiflow.results import Findings
from identiflow.study.ingest import ingest, remote_files
from identiflow.study.load import load_study
from identiflow.study.problem import problem_of
from identiflow.study.scenario import Scenario

STUDIES = Path(__file__).parents[2] / "config" / "studies"


@dataclass
class Run:
    scenario: Scenario
    problem: Problem
    starts: int

    @cached_property
    def fit(self):
        settings = self.scenario.analyses.fit
        starts = multistart.sample_starts(self.problem, self.starts, stream(self.scenario.seed, "fit"))
        return optimum.summarise_fit(
            self.problem, multistart.fit_starts(self.problem, starts, settings), settings
        )

    @cached_property
    def profile(self):
        problem, settings, seed = self.problem, self.scenario.analyses.profile, self.scenario.seed
        quantities = profile.profiled_quantities(problem, settings)
        part = profile.trace_profiles(problem, self.fit.starts, quantities, settings, seed)
        return profile.summarise_profiles(problem, self.fit.starts, [part], settings, seed)

    @property
    def findings(self):
        tables = {"estimates": self.fit.estimates, "starts": self.fit.starts}
        tables |= {"profiles": self.profile.points, "intervals": self.profile.intervals}
        return Findings(tables, {"fit": self.fit.summary, "profile": self.profile.summary})

    @property
    def published_r0(self):
        return self.problem.quantities(self.problem.nominal)["R0"].item()

    def sse(self, point):
        return np.sum((self.problem.predict(np.array(point, float)) - self.problem.observations.values) ** 2)

    def experiment(self, level=None):
        settings = self.scenario.analyses.monte_carlo
        changes = {"levels": (level,) if level else (), "audit": 0}
        analyses = self.scenario.analyses.model_copy(
            update={"monte_carlo": settings.model_copy(update=changes)}
        )
        return replicates.Experiment.of(replace(self.scenario, analyses=analyses), self.problem, None)

    def monte_carlo(self, count, level=None):
        experiment = self.experiment(level)
        table = replicates.run_replicates(experiment, range(count))
        return monte_carlo.summarise_monte_carlo(experiment, table)


@pytest.fixture(scope="session")
def study():
    """A study by its name in config/studies, or by its path."""
    return cache(lambda name: load_study(name if isinstance(name, Path) else STUDIES / f"{name}.yaml"))


@pytest.fixture(scope="session")
def run(study, shared):
    @cache
    def start(name, scenario, starts=20):
        chosen = study(name).scenarios[scenario]
        copies = {each: shared(f"downloads/{each.url.rpartition('/')[2]}") for each in remote_files(chosen)}
        return Run(chosen, problem_of(chosen, with_simulated(chosen, ingest(chosen, copies))), starts)

    return start


@pytest.fixture(scope="session")
def slopes():
    """The Jacobian of a function at a point with no zero in it, by central differences."""

    def differentiate(function, point):
        steps = 1e-4 * np.diag(point)
        return np.transpose([(function(point + h) - function(point - h)) / (2 * h.sum()) for h in steps])

    return differentiate


def _kaohsiung_cases(point):
    """The preprint's equation 2, typed again and solved by LSODA."""
    beta_mh, kappa, xi, mu_a, beta_hm, mu_m = map(float, point)

    def rates(state, _):
        s, e, i, larvae, s_m, e_m, i_m, _ = state.tolist()
        humans, mosquitoes = beta_mh * s * i_m, beta_hm * s_m * i
        return [
            *(-humans, humans - 0.14 * e, 0.14 * e - 0.2 * i),
            xi * (s_m + e_m + i_m) * (1 - larvae) - mu_a * larvae,
            *(larvae - mosquitoes - mu_m * s_m, mosquitoes - (0.1 + mu_m) * e_m, 0.1 * e_m - mu_m * i_m),
            kappa * 0.14 * e,
        ]

    start = [1 - 18 / kappa, 12 / kappa, 6 / kappa, 1, 1 / mu_m, 0, 0, 0]
    totals = odeint(rates, start, 7.0 * np.arange(33), rtol=1e-10, atol=1e-13)[:, -1]
    return np.diff(totals)


@pytest.fixture(scope="session")
def kaohsiung_cases():
    """Kao and Eisenberg's weekly cases as a function of the six parameters, without our solver."""
    return _kaohsiung_cases
