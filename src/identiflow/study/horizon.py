"""How far predictions reach, and when interventions begin."""

from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.problem.observations import Observations
from identiflow.study.calendar import model_time
from identiflow.study.scenario import Scenario


def last_observed(scenario: Scenario, observations: Observations, site: str = "") -> float:
    """The model time of the last observation at a site, or at any site if none is named."""
    own = (each for each in observations.series if not site or scenario.series[each.observable].site == site)
    return max((float(each.times[-1]) for each in own), default=observations.timing(site).start)


def prediction_end(scenario: Scenario, observations: Observations, site: str = "") -> float:
    """The model time at which the predictions for a site end."""
    last, horizon = last_observed(scenario, observations, site), scenario.analyses.predictions.horizon
    return last + ((last - observations.timing(site).start) / 4 if horizon is None else horizon)


def intervention_times(scenario: Scenario, observations: Observations, site: str = "") -> dict[str, float]:
    """The model time of each intervention at a site. One that no site's predictions reach is refused."""
    times, unit = {}, scenario.model.time_unit
    for name, intervention in scenario.interventions.items():
        with at(scenario.document, "interventions", name, "from" if intervention.at is None else "at"):
            times[name] = model_time(intervention.start, observations, unit, site)
            if all(
                model_time(intervention.start, observations, unit, each)
                >= prediction_end(scenario, observations, each)
                for each in scenario.sites
            ):
                end = prediction_end(scenario, observations, site)
                raise InputError(
                    f"it begins at model time {times[name]:g}, but predictions end at {end:g}",
                    hint="Begin it earlier, or raise analyses.predictions.horizon.",
                )
    return times
