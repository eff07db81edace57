"""A scenario's data files, as observations of its observables in model time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import listing
from identiflow.data.counts import Series, counted_since, new_counts, running_totals
from identiflow.data.formats import blaming
from identiflow.data.limits import FEW_ROWS
from identiflow.data.periods import DAYS, Period, show
from identiflow.data.series import read_series
from identiflow.data.source import Remote
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.model.expressions import TIME, names_in
from identiflow.problem.observations import Observations, ObservedSeries
from identiflow.study.calendar import first_day
from identiflow.study.horizon import intervention_times
from identiflow.study.scenario import Scenario
from identiflow.study.schema import Intervention

_ROUNDING = 0.05  # of a period: how far a rounded time may fall before the start and still mean the start


@dataclass(frozen=True)
class _Rows:
    """A series with the values of its observable, still in the file's own time."""

    observable: str
    series: Series
    values: NDArray[np.float64]
    known: NDArray[np.bool_]
    since: NDArray  # where the time that each value covers begins
    opens_early: bool  # whether the default start is one period before the first row
    path: Path | None = None  # None if simulated

    @property
    def default_start(self) -> NDArray:
        return (self.since if self.opens_early else self.series.ends)[self.known][0]


def remote_files(scenario: Scenario) -> list[Remote]:
    return list(dict.fromkeys(spec.file for spec in scenario.data.values() if isinstance(spec.file, Remote)))


def ingest(scenario: Scenario, downloads: Mapping[Remote, Path]) -> Observations:
    """`downloads` says where each remote file already is. An observable with no data is left out."""
    everything = []
    for name, spec in scenario.data.items():
        if spec.simulate:
            times = spec.simulate.times
            series = Series(times, times * np.nan, np.zeros(len(times), int), Period(spec.simulate.step))
            incidence = scenario.model.observables[name].kind == "incidence"
            known = np.ones(len(times), bool)
            everything.append(_Rows(name, series, series.values, known, series.beginnings, incidence))
        elif spec.file is not None:
            path = downloads[spec.file] if isinstance(spec.file, Remote) else Path(spec.file)
            everything.append(_read(scenario, name, path))
    weeks = next((rows.series.weeks for rows in everything if rows.series.dated), "iso")
    with at(scenario.document, "start"):
        start, origin = _start(scenario, everything, weeks)
    placed = tuple(_place(scenario, rows, start, origin) for rows in everything)
    observations = Observations(
        start, placed, None if origin is None else date.fromisoformat(str(origin)), weeks
    )
    if "predictions" in scenario.steps:
        intervention_times(scenario, observations)  # to refuse a wrong one before any job starts
    return observations


def start_warning(scenarios: Mapping[str, Scenario], observations: Mapping[str, Observations]) -> str | None:
    """Model time is 0 at the start, so scenarios that start on different dates disagree on what t means."""
    origins = {
        name: observations[name].origin
        for name, scenario in scenarios.items()
        if name in observations
        and observations[name].origin
        and (scenario.model.uses_time or any(map(_is_timed, scenario.interventions.values())))
    }
    if len(set(origins.values())) < 2:
        return None
    starts = listing([f"{name} on {origin}" for name, origin in origins.items()])
    return (
        f"The scenarios start on different dates ({starts}), so the same time in the model or in an "
        "intervention is a different date in each. Give `start` as one date to align them."
    )


def _is_timed(intervention: Intervention) -> bool:
    mentions_time = any(TIME.name in names_in(text) for text in intervention.set.values())
    return mentions_time or not isinstance(intervention.start, str)


def _read(scenario: Scenario, name: str, path: Path) -> _Rows:
    spec, kind = scenario.data[name], scenario.model.observables[name].kind
    if kind == "prevalence" and (spec.line_list or spec.counts != "new"):
        with at(scenario.document, "data", name, "line_list" if spec.line_list else "counts"):
            raise InputError(
                f"'{name}' is a prevalence, which cannot be had from counts of cases",
                hint="Use an incidence or cumulative observable, or remove this key.",
            )
    try:
        unit = scenario.model.time_unit
        series = read_series(path, spec, unit, holds="levels" if kind == "prevalence" else "counts")
    except InputError as error:
        if error.line is not None or not (error.key or not path.exists()):
            raise
        # The mistake is in the study, so that is where to point.
        keys = ("data", name, error.key or "file")
        with at(scenario.document, *keys):
            raise InputError(
                f"in {path.name if error.key else path}, {error.problem}", hint=error.hint
            ) from None
    if series.time_unit:
        scale = DAYS[series.time_unit] / DAYS[unit]
        note = f"Times are in {series.time_unit}s; each is {scale:.6g} in model time."
        period = Period(series.period.length * scale)
        series = replace(series, times=series.times * scale, period=period, notes=(*series.notes, note))
    if kind == "incidence" and series.counts != "new" and _counts_from_start(scenario, series):
        series = replace(series, total_before=0.0)
    with blaming(path):
        convert = {"incidence": new_counts, "cumulative": running_totals}.get(kind)
        values = convert(series) if convert else series.values
        if np.isnan(values).all():
            raise InputError("no total follows another, so no new count is known", hint="Widen the `window`.")
    opens_early = kind == "incidence" or (kind == "cumulative" and series.counts == "new")
    since = counted_since(series) if kind == "incidence" else series.beginnings
    return _Rows(name, series, values, ~np.isnan(values), since, opens_early, path)


def _counts_from_start(scenario: Scenario, series: Series) -> bool:
    """Whether the study says that the outbreak starts where the file's first period does."""
    if scenario.start is None or not series.opens_file:
        return False
    if not series.dated:
        gap = np.inf if isinstance(scenario.start, str) else abs(scenario.start - series.beginnings[0])
        return bool(gap <= _ROUNDING * series.period.length)
    with at(scenario.document, "start"):
        return (
            isinstance(scenario.start, str)
            and first_day(scenario.start, series.weeks) == series.beginnings[0]
        )


def _start(scenario: Scenario, everything: list[_Rows], weeks: str) -> tuple[float, np.datetime64 | None]:
    """The model time at which the initial values hold, and the date at time 0."""
    given = scenario.start
    dated = [rows.default_start for rows in everything if rows.series.dated]
    if not dated:
        if isinstance(given, str):
            raise InputError("a date needs data with dates", hint="Give a number in model time.")
        default = min((float(f"{rows.default_start:.14g}") for rows in everything), default=0.0)
        return default if given is None else given, None
    if isinstance(given, str):
        return 0.0, first_day(given, weeks)
    days = (given or 0) * DAYS[scenario.model.time_unit]
    if abs(days) > 200 * DAYS["year"]:
        raise InputError(
            "with dated data, a number counts from the first period, and this is over 200 years away",
            hint="Write a date (2024-01-31) or a week (2024-W05).",
        )
    return 0.0, np.min(dated) + round(days)


def _place(scenario: Scenario, rows: _Rows, start: float, origin: np.datetime64 | None) -> ObservedSeries:
    series, unit = rows.series, scenario.model.time_unit
    kind = scenario.model.observables[rows.observable].kind
    times, since, period = series.ends, rows.since, series.period.length
    if series.period.unit:
        times, since = ((edge - origin).astype(float) / DAYS[unit] for edge in (times, since))
        period *= DAYS[series.period.unit] / DAYS[unit]
    slack = 0 if series.dated else period * (_ROUNDING if rows.path else 1e-9)
    since = np.where(abs(since - start) <= slack, start, since)[rows.known]
    times = np.where(abs(times - start) <= period * 1e-9, start, times)[rows.known]
    if (since if kind == "incidence" else times)[0] < start:
        first = show(series.times[rows.known][0])
        mend = "narrow the `window`" if rows.path else "simulate `from` a later time"
        with at(scenario.document, *(("data", rows.observable) if scenario.start is None else ("start",))):
            raise InputError(
                f"the row of '{rows.observable}' at {first} "
                f"{'covers time' if kind == 'incidence' else 'lies'} before the start, "
                f"{show(start if origin is None else origin)}",
                hint=f"Give an earlier `start`, or {mend}.",
            )
    observed = ObservedSeries(rows.observable, times, since, rows.values[rows.known], period, not rows.path)
    if rows.path is None:
        return observed
    converted, lost = _conversion_account(rows, kind)
    notes = [f"The data are from {rows.path.name}.", *series.notes, *converted]
    if series.dated:
        notes.append(f"Model time is in {unit}s from {origin}; each row stands at the end of its period.")
    warnings = [
        *series.warnings,
        *lost,
        *_check_noise(scenario, rows),
        *_doubts(scenario, rows, since[0] - start),
    ]
    return replace(observed, notes=tuple(notes), warnings=tuple(warnings))


def _conversion_account(rows: _Rows, kind: str) -> tuple[list[str], list[str]]:
    """Notes and warnings on how the file's values became those of the observable."""
    series = rows.series
    if kind == "cumulative" and series.counts != "cumulative":
        return ["The values were added up to one running total."], []
    if kind != "incidence" or series.counts == "new":
        return [], []
    notes = ["Each new count is the rise of the total since the report before, and covers that whole time."]
    warnings: list[str] = []
    if lost := [show(time) for time in series.times[~rows.known & ~np.isnan(series.values)]]:
        account = warnings if len(lost) > FEW_ROWS else notes
        account.append(f"The total before {listing(lost)} is not known, so there is no new count there.")
    return notes, warnings


def _check_noise(scenario: Scenario, rows: _Rows) -> list[str]:
    """Refuses values that the likelihood cannot have produced, and warns of those that it hardly can."""
    noise, values = scenario.data[rows.observable].noise, rows.values
    kind, impossible = noise.kind, noise.outside(values)
    if impossible.any():
        row = int(impossible.argmax())
        raise InputError(
            f"{kind} noise cannot give the value {values[row]:.12g} at {show(rows.series.times[row])}",
            file=rows.path,
            line=int(rows.series.lines[row]),
            hint="Use `falls: missing`." if values[row] < 0 else noise.if_impossible,
        )
    if noise.for_counts and (values[rows.known] % 1).any():
        return [f"Some values are not whole numbers, but {kind} noise is for counts, not rates or estimates."]
    return []


def _doubts(scenario: Scenario, rows: _Rows, unobserved: float) -> list[str]:
    series, unit = rows.series, scenario.model.time_unit
    observable = scenario.model.observables[rows.observable]
    doubts = []
    if series.time_named in DAYS and series.time_named != unit:
        doubts.append(
            f"The time column is named for {series.time_named}s, but its numbers are read as model time, in "
            f"{unit}s. To convert them, add `time_unit: {series.time_named}` beside `time`."
        )
    if observable.kind == "cumulative" and series.counts == "new" and unobserved >= 0:
        if unobserved > 0 or observable.initial != 0:
            doubts.append(
                "The file's total starts from 0 with its first period, but the model's does not. "
                "An incidence observable avoids this."
            )
    elif observable.kind == "cumulative" and series.total_before > 0 and observable.initial == 0:
        doubts.append(
            f"The totals include {series.total_before:,.10g} from before the window, but the model's total "
            "starts at 0. Give the observable an `initial` value, or use an incidence observable."
        )
    return doubts
