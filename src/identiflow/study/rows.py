"""One series of a scenario: from the rows of its file to values of its observable in model time."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from identiflow.data.counts import Series, counted_since, new_counts, running_totals
from identiflow.data.formats import blaming
from identiflow.data.limits import FEW_ROWS
from identiflow.data.periods import DAYS, Period, show
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.problem.observations import ObservedSeries
from identiflow.prose import listed
from identiflow.study.calendar import first_day
from identiflow.study.reading import BlockReader
from identiflow.study.scenario import Scenario
from identiflow.study.schema import DataSpec

_ROUNDING = 0.05  # of a period: how far a rounded time may fall before the start and still mean the start


@dataclass(frozen=True)
class Rows:
    """A series with the values of its observable, still in the file's own time."""

    name: str
    series: Series
    values: NDArray[np.float64]  # with trials, the share of them that was positive
    known: NDArray[np.bool_]
    since: NDArray  # where the time that each value covers begins
    opens_early: bool  # whether the default start is one period before the first row
    path: Path | None = None  # None if simulated
    trials: NDArray[np.float64] | None = None
    errors: NDArray[np.float64] | None = None  # each row's standard error

    @property
    def default_start(self) -> NDArray:
        """The latest time or date at which the model could start and still explain every row."""
        return (self.since if self.opens_early else self.series.ends)[self.known][0]


def blaming_start(scenario: Scenario, site: str) -> AbstractContextManager[None]:
    """Blame a mistake on the `start` that a site has: its own, or else the study's."""
    own = bool(site) and "start" in scenario.document["sites"][site]
    return at(scenario.document, *(("sites", site) if own else ()), "start")


def read_rows(scenario: Scenario, name: str, reader: BlockReader) -> Rows:
    """The rows of a series that has a file or is simulated. Simulated values are NaN until they are drawn."""
    spec, origin = scenario.data[name], scenario.series[name]
    kind = scenario.model.observables[origin.observable].kind
    if spec.simulate:
        times = spec.simulate.times
        series = Series(times, times * np.nan, np.zeros(len(times), int), Period(spec.simulate.step))
        trials = None if spec.trials is None else np.full(len(times), float(spec.trials))
        known = np.ones(len(times), bool)
        return Rows(name, series, series.values, known, series.beginnings, kind == "incidence", None, trials)
    is_level = kind == "prevalence" or spec.trials is not None
    if is_level and (spec.line_list or spec.counts != "new"):
        with at(reader.document, "data", name, "line_list" if spec.line_list else "counts"):
            if spec.trials is not None:
                raise InputError("with `trials`, each row is a sample of its own", hint="Remove this key.")
            raise InputError(
                f"'{name}' is a prevalence, which cannot be had from counts of cases",
                hint="Use an incidence or cumulative observable, or remove this key.",
            )
    series, path = reader.read(spec, ("data", name), "levels" if is_level else "counts"), reader.path(spec)
    series = replace(series, warnings=(*series.warnings, *reader.unread_rows(name, scenario.data)))
    if spec.trials is not None:
        trials = reader.read(spec, ("data", name), "levels", "trials").values
        with blaming(path):
            shares = _shares(series, trials)
        return Rows(
            name, series, shares, ~np.isnan(shares), series.beginnings, kind == "incidence", path, trials
        )
    if kind == "incidence" and series.counts != "new" and _counts_from_start(scenario, origin.site, series):
        series = replace(series, total_before=0.0)
    with blaming(path):
        convert = {"incidence": new_counts, "cumulative": running_totals}.get(kind)
        values = convert(series) if convert else series.values
        if np.isnan(values).all():
            raise InputError("no total follows another, so no new count is known", hint="Widen the `window`.")
    opens_early = kind == "incidence" or (kind == "cumulative" and series.counts == "new")
    since = counted_since(series) if kind == "incidence" else series.beginnings
    errors = None if spec.error is None else _errors(name, spec, kind, series, reader)
    return Rows(name, series, values, ~np.isnan(values), since, opens_early, path, errors=errors)


def _errors(name: str, spec: DataSpec, kind: str, series: Series, reader: BlockReader) -> NDArray[np.float64]:
    """The standard error of each row, which must be fitted as it stands in the file."""
    is_converted = spec.counts != ("cumulative" if kind == "cumulative" else "new")
    if is_converted or spec.line_list or spec.sum_by or spec.duplicates == "sum" or spec.absent == "zero":
        with at(reader.document, "data", name, "error"):
            raise InputError(
                "the values are added up, subtracted or filled in, so the file's errors are not theirs"
            )
    errors = reader.read(spec.model_copy(update={"counts": "new"}), ("data", name), "levels", "error").values
    for row in np.flatnonzero(~(errors > 0) & ~np.isnan(series.values)):
        problem = f"the row at {show(series.times[row])} needs a standard error above 0"
        raise InputError(problem, file=reader.path(spec), line=int(series.lines[row]))
    return errors


def _shares(positives: Series, trials: NDArray[np.float64]) -> NDArray[np.float64]:
    """The share of each row's trials that was positive; NaN where nobody was tested."""
    counted = positives.values
    faults = {
        "has positives, but no number of trials": np.isnan(trials) & ~np.isnan(counted),
        "has more positives than trials": counted > trials,
        "has positives or trials that are not whole numbers": (counted % 1 > 0) | (trials % 1 > 0),
    }
    for problem, wrong in faults.items():
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(
                f"the row at {show(positives.times[row])} {problem}",
                line=int(positives.lines[row]),
                hint="`value` is the number who were positive, and `trials` the number who were tested.",
            )
    shares = counted / np.where(trials > 0, trials, np.nan)
    if np.isnan(shares).all():
        raise InputError("nobody was tested in any row", hint="Check `trials`.")
    return shares


def _counts_from_start(scenario: Scenario, site: str, series: Series) -> bool:
    """Whether the study says that the outbreak starts where the file's first period does."""
    start = scenario.sites[site].start
    if start is None or not series.opens_file:
        return False
    if not series.dated:
        gap = np.inf if isinstance(start, str) else abs(start - series.beginnings[0])
        return bool(gap <= _ROUNDING * series.period.length)
    with blaming_start(scenario, site):
        return isinstance(start, str) and first_day(start, series.weeks) == series.beginnings[0]


def place_rows(scenario: Scenario, rows: Rows, start: float, origin: np.datetime64 | None) -> ObservedSeries:
    """The rows in model time, with an account of how they were read. `origin` is the date at time 0."""
    series, unit = rows.series, scenario.model.time_unit
    observable, site, _ = scenario.series[rows.name]
    kind = scenario.model.observables[observable].kind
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
        given = scenario.sites[site].start is not None
        with blaming_start(scenario, site) if given else at(scenario.blocks, "data", rows.name):
            raise InputError(
                f"the row of '{rows.name}' at {first} "
                f"{'covers time' if kind == 'incidence' else 'lies'} before the start, "
                f"{show(start if origin is None else origin)}",
                hint=f"Give an earlier `start`, or {mend}.",
            )
    trials, errors = (None if own is None else own[rows.known] for own in (rows.trials, rows.errors))
    values = rows.values[rows.known]
    observed = ObservedSeries(
        rows.name, times, since, values, period, not rows.path, trials=trials, errors=errors
    )
    if rows.path is None:
        return observed
    converted, lost = _conversion_account(rows, kind if rows.trials is None else "prevalence")
    notes = [f"The data are from {rows.path.name}.", *series.notes, *converted]
    if errors is not None:
        column = scenario.data[rows.name].error
        notes.append(f"The sd of each row is that of the noise times the row's entry in the column {column}.")
    if series.dated:
        notes.append(f"Model time is in {unit}s from {origin}; each row stands at the end of its period.")
    warnings = [
        *series.warnings,
        *lost,
        *_check_noise(scenario, rows),
        *_doubts(scenario, rows, since[0] - start),
    ]
    return replace(observed, notes=tuple(notes), warnings=tuple(warnings))


def _conversion_account(rows: Rows, kind: str) -> tuple[list[str], list[str]]:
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
        account.append(
            f"The total before {listed(lost, most=5)} is not known, so there is no new count there."
        )
    return notes, warnings


def _check_noise(scenario: Scenario, rows: Rows) -> list[str]:
    """Refuses values that the likelihood cannot have produced, and warns of those that it hardly can."""
    noise, values = scenario.data[rows.name].noise, rows.values
    kind, impossible = noise.kind, noise.outside(values)
    if impossible.any():
        row = int(impossible.argmax())
        raise InputError(
            f"{kind} noise cannot give the value {values[row]:.12g} at {show(rows.series.times[row])}",
            file=rows.path,
            line=int(rows.series.lines[row]),
            hint="Use `falls: missing`." if values[row] < 0 else noise.if_impossible,
        )
    if noise.for_counts and rows.trials is None and (values[rows.known] % 1).any():
        return [f"Some values are not whole numbers, but {kind} noise is for counts, not rates or estimates."]
    return []


def _doubts(scenario: Scenario, rows: Rows, unobserved: float) -> list[str]:
    series, unit = rows.series, scenario.model.time_unit
    observable = scenario.model.observables[scenario.series[rows.name].observable]
    doubts = []
    if series.time_named in DAYS and series.time_named != unit:
        doubts.append(
            f"The time column is named for {series.time_named}s, but its numbers are read as model time, in "
            f"{unit}s. To convert them, add `time_unit: {series.time_named}` beside `time`."
        )
    if rows.trials is not None:
        return doubts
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
