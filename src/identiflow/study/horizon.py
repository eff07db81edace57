"""How far predictions reach, and when interventions begin."""

from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.problem.observations import Observations
from identiflow.study.calendar import model_time
from identiflow.study.scenario import Scenario


def prediction_end(scenario: Scenario, observations: Observations) -> float:
    last, horizon = float(observations.times.max()), scenario.analyses.predictions.horizon
    return last + ((last - observations.start) / 4 if horizon is None else horizon)


def intervention_times(scenario: Scenario, observations: Observations) -> dict[str, float]:
    end, times = prediction_end(scenario, observations), {}
    for name, intervention in scenario.interventions.items():
        with at(scenario.document, "interventions", name, "from"):
            times[name] = model_time(intervention.start, observations, scenario.model.time_unit)
            if times[name] >= end:
                raise InputError(
                    f"it begins at model time {times[name]:g}, but predictions end at {end:g}",
                    hint="Begin it earlier, or raise analyses.predictions.horizon.",
                )
    return times
