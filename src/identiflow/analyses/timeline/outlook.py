"""When a quantity will be determined: the data are continued by simulation, and profiled again."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.profile.intervals import summarise_profiles, trace_profiles
from identiflow.analyses.profile.reading import Reading, read_interval
from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.analyses.timeline.hindsight import with_series
from identiflow.engine.jit import Array
from identiflow.model.names import qualified
from identiflow.problem.observations import ObservedSeries
from identiflow.problem.problem import Problem
from identiflow.study.inputs import Measurements, Reach, input_curve
from identiflow.study.scenario import Scenario

COLUMNS = ["quantity", "futures", "determined", "earliest", "latest", "reach"]

_SPANS = (1.1, 1.25, 1.5, 2, 3, 5)  # the data are looked at again when they are this many times as long
_DISPERSED_STARTS = 6
_LAPSED = 2  # periods without a row, after which a series is taken to have ended


def checkpoints(clock: StudyClock) -> list[float]:
    """List the later times at which the data are looked at again. Each is a whole period of some series."""
    now, running = clock.moments[-1], _running(clock)
    span = now - min(clock.times(series)[0] - series.period for series in running)
    period = min(series.period for series in running)
    return (now + period * np.unique(np.ceil(span * (np.array(_SPANS) - 1) / period - 1e-9))).tolist()


def determined_by(
    scenario: Scenario,
    problem: Problem,
    clock: StudyClock,
    fits: Array,
    names: Sequence[str],
    rng: np.random.Generator,
) -> dict[str, float]:
    """Continue the data as if the first of `fits` held, and find from when each interval stays closed.

    The time is a checkpoint; infinite if the interval is still not closed at the last one; or NaN if that is
    not known. The other `fits` are those that today's data allow too, from which a rival optimum is found.
    """
    problem = with_inputs_repeated(problem, scenario, clock)
    continued, found = _continued(problem, clock, fits[0], rng), dict.fromkeys(names, np.nan)
    pending = list(names) if continued else []
    for time in reversed(checkpoints(clock)):  # most of what stays open is then profiled only once
        if not pending:
            break
        then = with_series(problem, [s.rows(slice(clock.count_known(s, time))) for s in continued])
        readings = _readings(scenario, then, fits, pending, rng)
        for name, reading in readings.items():
            if reading == Reading.CLOSED:
                found[name] = time
            elif reading != Reading.FAILED and np.isnan(found[name]):
                found[name] = np.inf
        pending = [name for name, reading in readings.items() if reading == Reading.CLOSED]
    return found


def with_inputs_repeated(problem: Problem, scenario: Scenario, clock: StudyClock) -> Problem:
    """Give the problem in which each input with `beyond: repeat` goes on until the last checkpoint."""
    sites = {}
    for name, site in problem.sites.items():
        inputs, end = dict(site.conditions.inputs), checkpoints(clock)[-1] - clock.offsets[name]
        for key, curve in inputs.items():
            source = scenario.inputs[qualified(key, name)]
            if source.beyond == "repeat":
                so_far = Measurements.at_points(curve.times - source.lag, curve.values, source)
                inputs[key] = input_curve(so_far, source, Reach(curve.times[0], end, end), clock.time_unit)
        sites[name] = replace(site, conditions=replace(site.conditions, inputs=inputs))
    return replace(problem, sites=sites)


def summarise_outlook(futures: Sequence[dict[str, float]], clock: StudyClock) -> pd.DataFrame:
    """Make outlook.csv from the result of `determined_by` in each future."""
    rows = []
    for name, times in pd.DataFrame(futures).items():
        closed = times[np.isfinite(times)]
        rows.append((name, times.count(), len(closed), closed.min(), closed.max(), checkpoints(clock)[-1]))
    return pd.DataFrame(rows, columns=COLUMNS)


def _running(clock: StudyClock) -> list[ObservedSeries]:
    now = clock.moments[-1]
    return [s for s in clock.observations.series if clock.times(s)[-1] + _LAPSED * s.period >= now]


def _continued(
    problem: Problem, clock: StudyClock, truth: Array, rng: np.random.Generator
) -> list[ObservedSeries]:
    """Every series, with simulated rows after those that are still running; none if the solve fails."""
    scatter, end, added = problem.scatter(truth), checkpoints(clock)[-1], {}
    for series in _running(clock):
        count = np.ceil((end - clock.times(series)[-1]) / series.period - 1e-9)
        times = series.times[-1] + series.period * np.arange(1, count + 1)
        added[series.observable] = scatter[series.observable].at(times)
    later = with_series(problem, [each.series for each in added.values()])
    if not np.isfinite(mean := later.predict(truth)).all():
        return []
    continued = {series.observable: series for series in problem.observations.series}
    for name, rows in later.observations.slices.items():
        values = mean[rows] if name in problem.objective.noise_free else added[name].draw(mean[rows], rng)
        continued[name] = continued[name].followed_by(replace(added[name].series, values=values))
    return list(continued.values())


def _readings(
    scenario: Scenario, problem: Problem, fits: Array, names: list[str], rng: np.random.Generator
) -> dict[str, Reading]:
    points = np.vstack([fits, sample_starts(problem, _DISPERSED_STARTS, rng)])
    starts = fit_starts(problem, points, scenario.analyses.fit)
    if starts["objective"].isna().all():
        return {}
    settings = scenario.analyses.profile.model_copy(update={"quantities": tuple(names)})
    traced = trace_profiles(problem, starts, names, settings, scenario.seed)
    intervals = summarise_profiles(problem, starts, [traced], settings, scenario.seed).intervals
    rows = intervals[intervals["threshold"] == "pointwise"].to_dict("records")
    return {row["quantity"]: read_interval(row) for row in rows}
