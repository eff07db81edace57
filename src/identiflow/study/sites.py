"""The conditions of each site's run, once the study's files have been read."""

from identiflow.model.conditions import Conditions
from identiflow.problem.observations import Observations
from identiflow.study.scenario import Scenario


def site_conditions(scenario: Scenario, observations: Observations) -> dict[str, Conditions]:
    """The clock, constants and inputs of each site. A study without `sites` has one, whose name is empty."""
    conditions = {}
    for site, plan in scenario.sites.items():
        timing = observations.timing(site)
        conditions[site] = Conditions(
            start=timing.start,
            constants={**plan.constants, **timing.dates},
            aliases=plan.aliases,
            inputs=timing.inputs,
            head_start=plan.head_start,
            equilibrate=plan.equilibrate,
        )
    return conditions
