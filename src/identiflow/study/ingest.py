"""A scenario's files, as observations and inputs in the model time of each site."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from identiflow.data.counts import Series
from identiflow.data.periods import DAYS, UNSTATED
from identiflow.data.source import Remote
from identiflow.errors import InputError
from identiflow.model.changes import check_order, extremes
from identiflow.model.document import at
from identiflow.model.expressions import TIME, names_in
from identiflow.model.names import qualified, stem
from identiflow.problem.observations import Observations, Timing
from identiflow.prose import listed
from identiflow.study.calendar import first_day, model_time
from identiflow.study.horizon import intervention_times, last_observed, prediction_end
from identiflow.study.inputs import Measurements, Reach, assumed_under_data, input_curve
from identiflow.study.reading import BlockReader
from identiflow.study.rows import Rows, blaming_start, place_rows, read_rows
from identiflow.study.scenario import Scenario
from identiflow.study.schema import Intervention


def remote_files(scenario: Scenario) -> list[Remote]:
    """The files that must be downloaded before the scenario can be read."""
    return list(dict.fromkeys(spec.file for spec in scenario.sources if isinstance(spec.file, Remote)))


def ingest(scenario: Scenario, downloads: Mapping[Remote, Path]) -> Observations:
    """Read all data and inputs. `downloads` says where each remote file already is.

    An observable with no data, as a structural study may have, is left out.
    """
    reader = BlockReader(scenario.blocks, scenario.model.time_unit, downloads)
    by_site: dict[str, list[Rows]] = {site: [] for site in scenario.sites}
    for name, spec in scenario.data.items():
        if spec.simulate or spec.file is not None:
            by_site[scenario.series[name].site].append(read_rows(scenario, name, reader))
    measured = {
        name: reader.read(source, ("inputs", name), "measurements")
        for name, source in scenario.inputs.items()
        if source.file is not None
    }
    weeks = next((rows.series.weeks for own in by_site.values() for rows in own if rows.series.dated), "iso")
    timings, placed = {}, []
    for site, own in by_site.items():
        needs_date = bool(scenario.sites[site].dates) or any(series.dated for series in measured.values())
        with blaming_start(scenario, site):
            start, origin = _start(scenario, site, own, weeks, needs_date)
        timings[site] = Timing(start, None if origin is None else date.fromisoformat(str(origin)))
        placed += [place_rows(scenario, rows, start, origin) for rows in own]
    if scenario.model.time_unit == UNSTATED:
        _refuse_the_calendar(scenario, timings)
    first = next(iter(timings.values()))
    observations = Observations(first.start, tuple(placed), first.origin, weeks, timings)
    timings = {site: _completed(scenario, observations, site, measured) for site in timings}
    if "predictions" in scenario.steps:
        intervention_times(scenario, observations)  # to refuse a wrong one before any job starts
    return replace(observations, timings=timings)


def timing_warnings(
    scenarios: Mapping[str, Scenario], observations: Mapping[str, Observations]
) -> Iterator[str]:
    """What may be wrong with the inputs, and where one model time is several dates.

    Model time is 0 at the start, so scenarios or sites with different starts disagree on what t means.
    """
    timed = {
        name: observations[name]
        for name, each in scenarios.items()
        if name in observations and _is_timed(each)
    }
    yield from _different_starts("scenarios", {name: each.origin for name, each in timed.items()})
    for name, each in timed.items():
        unstated = [site for site, plan in scenarios[name].sites.items() if not isinstance(plan.start, str)]
        yield from _different_starts("sites", {site: each.timing(site).origin for site in unstated})
    for each in observations.values():
        yield from (warning for timing in each.timings.values() for warning in timing.warnings)


def _refuse_the_calendar(scenario: Scenario, timings: Mapping[str, Timing]) -> None:
    """Dates, weeks and years cannot be turned into a time unit of unknown length."""
    in_days = [each.time_unit or isinstance(each.period or each.sum_by, str) for each in scenario.sources]
    in_days += [each.beyond == "repeat" for each in scenario.inputs.values()]
    if any(in_days) or any(timing.origin for timing in timings.values()):
        with at(scenario.document["model"], "time_unit"):
            raise InputError(
                "the study uses the calendar", hint="Give the model's unit: day, week, month or year."
            )


def _different_starts(things: str, origins: Mapping[str, date | None]) -> Iterator[str]:
    if len(set(origins.values()) - {None}) > 1:
        starts = listed([f"{name} on {origin}" for name, origin in origins.items() if origin], most=5)
        yield (
            f"The {things} start on different dates ({starts}), so the same time in the model or in an "
            "intervention is a different date in each. Give `start` as one date to align them."
        )


def _is_timed(scenario: Scenario) -> bool:
    """Whether the scenario speaks of model times. One that gives its times as dates is taken not to."""

    def in_model_time(intervention: Intervention) -> bool:
        mentions_time = any(TIME.name in names_in(text) for text in intervention.set.values())
        return mentions_time or not isinstance(intervention.start, str)

    uses_dates = any(plan.dates for plan in scenario.sites.values())
    return (scenario.model.uses_time and not uses_dates) or any(
        map(in_model_time, scenario.interventions.values())
    )


def _start(
    scenario: Scenario, site: str, own: list[Rows], weeks: str, needs_date: bool
) -> tuple[float, np.datetime64 | None]:
    """The model time at which a site starts, and the date at its time 0."""
    given = scenario.sites[site].start
    dated = [rows.default_start for rows in own if rows.series.dated]
    if isinstance(given, str):
        if not dated and not needs_date:
            raise InputError("a date needs data with dates", hint="Give a number in model time.")
        return 0.0, first_day(given, weeks)
    if not dated:
        default = min((float(f"{rows.default_start:.14g}") for rows in own), default=0.0)
        return default if given is None else given, None
    days = (given or 0) * DAYS[scenario.model.time_unit]
    if abs(days) > 200 * DAYS["year"]:
        raise InputError(
            "with dated data, a number counts from the first period, and this is over 200 years away",
            hint="Write a date (2024-01-31) or a week (2024-W05).",
        )
    return 0.0, np.min(dated) + round(days)


def _completed(
    scenario: Scenario, observations: Observations, site: str, measured: Mapping[str, Series]
) -> Timing:
    """A site's timing with its dates and inputs, once its data have said when time 0 is."""
    plan, timing, unit = scenario.sites[site], observations.timing(site), scenario.model.time_unit
    dates = {}
    for name, text in plan.dates.items():
        with at(scenario.document["model"], *_where_dated(scenario, name, text)):
            if timing.origin is None:
                raise InputError(
                    f"{text} is a date, but the data have none",
                    hint="Give a number in model time, or give `start` as the date of model time 0.",
                )
            dates[name] = model_time(text, observations, unit, site)
    spans = scenario.spans(site) | {name: (time, time) for name, time in dates.items()}
    for name, times in scenario.vocabulary.change_times.items():
        with at(scenario.document["model"], "parameters", name, "changes"):
            check_order(times, spans)
    least, most = extremes(plan.head_start, spans) or (0, 0)
    if least < 0:
        own = bool(site) and "head_start" in scenario.document["sites"][site]
        with at(scenario.document, *(("sites", site) if own else ()), "head_start"):
            raise InputError(
                f"can be {least:g}, but must be 0 or more", hint="Give an earlier `start` instead."
            )
    last = last_observed(scenario, observations, site)
    end = prediction_end(scenario, observations, site) if "predictions" in scenario.steps else last
    timing = replace(
        timing, dates=dates, warnings=tuple(_idle_times(scenario, site, spans, timing.start - most, last))
    )
    return _with_inputs(timing, scenario, site, measured, Reach(timing.start - most, last, end))


def _where_dated(scenario: Scenario, name: str, text: str) -> tuple[str, ...]:
    spec = scenario.vocabulary.spec
    places = [("parameters", key, "changes") for key, each in spec.parameters.items() if text in each.changes]
    places += [("events", key, "at") for key, each in spec.events.items() if text in each.at]
    return ("parameters", stem(name)) if stem(name) in spec.parameters or not places else places[0]


def _idle_times(
    scenario: Scenario, site: str, spans: Mapping[str, tuple[float, float]], first: float, last: float
) -> Iterator[str]:
    """Warnings on events that cannot happen, and on changes that no observation follows."""
    where = f" at {site}" if site else ""
    for event in scenario.model.events:
        if (times := extremes(event.time, spans)) and times[1] < first:
            yield f"The event {event.name} comes before the start{where}, so it does not happen."
    for name, moments in scenario.vocabulary.change_times.items():
        linear = scenario.vocabulary.spec.parameters[name].between == "linear"
        if not linear and last > first and (times := extremes(moments[-1], spans)) and times[0] >= last:
            yield f"{name} last changes at model time {times[0]:g}{where}, and no observation follows."


def _with_inputs(
    timing: Timing, scenario: Scenario, site: str, measured: Mapping[str, Series], reach: Reach
) -> Timing:
    curves, notes, warnings, unit = {}, [], list(timing.warnings), scenario.model.time_unit
    for name in scenario.model.inputs:
        key = qualified(name, site)
        source = scenario.inputs.get(key)
        with at(scenario.blocks, "inputs", key):
            if source and source.points:
                times, values = np.array(source.points, dtype=float).T
                points = Measurements.at_points(times.copy(), values.copy(), source)
            elif source and key in measured:
                points = Measurements.of_rows(measured[key], source, timing.origin, unit)
                notes += [f"{key}: {note}" for note in measured[key].notes]
                warnings += [f"{key}: {warning}" for warning in measured[key].warnings]
                warnings += [
                    f"{key}: {warning}" for warning in assumed_under_data(points, source, timing.start, reach)
                ]
            elif scenario.steps == ("structural",):
                continue
            else:
                hint = f"Add `inputs: {{{name}: {{file: …, time: …, value: …}}}}` to the study."
                raise InputError("the model needs this input, but it has no values", hint=hint)
            curves[name] = input_curve(points, source, reach, unit)
    return replace(timing, inputs=curves, notes=tuple(notes), warnings=tuple(warnings))
