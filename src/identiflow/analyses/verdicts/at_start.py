"""The reproduction number at the start of an outbreak, which may be far from R0."""

from identiflow.model.model import R0
from identiflow.model.names import qualified
from identiflow.problem.observations import Observations
from identiflow.results import Findings
from identiflow.study.scenario import Scenario
from identiflow.study.sites import site_conditions
from identiflow.symbolic.next_generation import NextGeneration, contrast


def contrasts_with_start(findings: Findings, scenario: Scenario) -> dict[str, str]:
    """Return, for each R0 that differs notably from the number at its site's start, a sentence with both.

    Both are taken at the best fit, whose states at the start are the first of states.csv.
    """
    model = scenario.model
    if not model.infected or "states" not in findings.tables:
        return {}
    sites = site_conditions(scenario, Observations.from_json(findings.summaries["observations"]))
    best = findings.tables["estimates"].set_index("quantity")["estimate"].dropna()
    first = findings.tables["states"].drop_duplicates("state").set_index("state")["value"]
    sentences = {}
    for name, (quantity, site) in scenario.computed.items():
        if quantity != R0 or name not in best:
            continue
        conditions = sites[site]
        own = {key: conditions.aliases.get(key, key) for key in model.parameters}
        values = {key: best[each] for key, each in own.items() if each in scenario.estimate}
        values = {key: value for key, value in values.items() if key not in conditions.constants}
        states = {state: first[qualified(state, site)] for state in model.states}
        at_start = float(NextGeneration(model, conditions).numbers(values, states, conditions.start))
        if sentence := contrast(best[name], at_start):
            sentences[name] = sentence
    return sentences
