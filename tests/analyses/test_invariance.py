"""A model says the same however it is written: names, order, the clock and the units change no result."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

from identiflow.analyses.ingest.simulate import with_simulated
from identiflow.study.ingest import ingest
from identiflow.study.problem import problem_of
from identiflow.study.scenario import build_scenario

RATES = ("beta", "gamma", "kappa", "waning", "birth")
SIZES = ("I0", "N")
# Some of the new names mean something to SymPy or Python, and some are the old names of others.
OTHER_NAMES = {"S": "I", "I": "E", "E": "S", "beta": "gamma", "gamma": "zeta", "N": "Q", "rho": "id"}


@dataclass(frozen=True)
class Spelling:
    """One way of writing a study. A day lasts `day` units of time, and a person counts as `person`."""

    renamed: bool = False
    reordered: bool = False
    shift: float = 0.0
    day: float = 1.0
    person: float = 1.0

    def name(self, text):
        return re.sub(r"\w+", lambda word: OTHER_NAMES.get(word[0], word[0]), text) if self.renamed else text

    def unit(self, parameter):
        return 1 / self.day if parameter in RATES else self.person if parameter in SIZES else 1.0

    def written(self, entry):
        if not isinstance(entry, dict):
            return self.name(entry) if isinstance(entry, str) else entry
        items = [(self.name(key), self.written(value)) for key, value in entry.items()]
        return dict(items[::-1] if self.reordered else items)


def random_study(seed, spelling):
    """An outbreak with or without a latent stage, waning, births and a lockdown, and some unknowns."""
    rng, unit = np.random.default_rng(seed), spelling.unit
    latent, wanes, renews, locks, prevalence = rng.random(5) < 0.5
    values = {"beta": rng.uniform(0.5, 0.8), "gamma": rng.uniform(0.15, 0.3), "rho": rng.uniform(0.1, 0.5)}
    values |= {"I0": rng.uniform(5, 50), "N": 1e5, "kappa": 0.5, "cut": 0.3, "waning": 0.01, "birth": 0.002}
    unknown = ["beta", *rng.choice(["gamma", "rho", "I0", "N", *["cut"] * int(locks)], 2, replace=False)]
    lockdown = f"(1 - cut * step(t - ({spelling.shift + 20 * spelling.day!r})))" if locks else "1"
    infection = f"beta * {lockdown} * S * I / N"
    onset = "kappa * E" if latent else infection
    equations = {"S": f"-{infection}", "I": f"{onset} - gamma * I", "R": "gamma * I"}
    equations |= {"E": f"{infection} - {onset}"} if latent else {}
    if wanes:
        equations |= {"S": equations["S"] + " + waning * R", "R": equations["R"] + " - waning * R"}
    if renews:
        equations = {state: f"{rate} - birth * {state}" for state, rate in equations.items()}
        equations["S"] += " + birth * N"
    seen = f"rho * {'I' if prevalence else onset} / {spelling.person!r}"
    parameters = {
        name: {"value": value * unit(name)}
        | ({"range": [value / 8 * unit(name), value * 3 * unit(name)]} if name in unknown else {})
        for name, value in values.items()
        if re.search(rf"\b{name}\b", f"{equations} rho I0")
    }
    model = {
        "parameters": parameters,
        "equations": equations,
        "initial": {"S": "N - I0", "I": "I0"},
        "observables": {"cases": {"prevalence" if prevalence else "incidence": seen}},
        "new_infections": {"E" if latent else "I": infection},
    }
    infected = [spelling.name(state) for state in ["E", "I"][not latent :]]
    step, count = 3 * spelling.day, int(rng.choice([6, 25]))
    times = {"from": spelling.shift + step, "to": spelling.shift + count * step, "step": step}
    return {
        "model": spelling.written(model) | {"infected": infected[:: -1 if spelling.reordered else 1]},
        "start": spelling.shift,
        "data": {"cases": {"simulate": times | {"noise": "poisson"}, "noise": "poisson"}},
        "analyses": {"structural": {"deadline": 0}},
    }


SPELLINGS = [
    Spelling(renamed=True, reordered=True),
    Spelling(shift=-50.0, person=1e-5),
    Spelling(shift=2020.0, day=1 / 365.25),
    Spelling(day=24.0, person=1e3),
]


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))]
)
def test_no_verdict_estimate_or_interval_depends_on_how_a_model_is_written(analyse, seed):
    def verdicts(spelling):
        scenario = build_scenario("main", random_study(seed, spelling))
        data = ingest(scenario, {})
        data = replace(data, series=(replace(data.series[0], values=counts),))
        return analyse(scenario, problem_of(scenario, data)).tables["verdicts"].set_index("quantity")

    plain = build_scenario("main", random_study(seed, Spelling()))
    counts = with_simulated(plain, ingest(plain, {})).values
    expected = verdicts(Spelling())
    for spelling in SPELLINGS:
        found = verdicts(spelling)
        for name, row in expected.iterrows():
            other, where = found.loc[spelling.name(name)], f"{name} with {spelling}"
            assert other["verdict"] == row["verdict"], where
            if row["kind"] != "initial_state":
                assert list(other[["lower_end", "upper_end"]]) == list(row[["lower_end", "upper_end"]]), where
                keys = ["lower", "upper", *["estimate"] * (row["verdict"] == "identifiable")]
                close = pytest.approx(list(row[keys]), abs=0.01 * (row["upper"] - row["lower"]))
                assert list(other[keys] / spelling.unit(name)) == close, where
