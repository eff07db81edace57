"""A column of times: numbers, dates, weeks or months. Also the ends of a window on it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from identiflow.data import weeks
from identiflow.data.calendar_numbers import NUMBERED, kind_of_numbers, numbered_days, with_lost_zeros
from identiflow.data.cells import fold, quoted, unit_named
from identiflow.data.dates import YEARS, YearPart, date_readings, days_covered, parse_dates, year_part
from identiflow.data.months import in_one_language
from identiflow.data.numbers import parse_numbers, readings
from identiflow.data.source import Moment, Source
from identiflow.errors import InputError
from identiflow.prose import counted, listed

_PLAIN = re.compile(r"[0-9]{1,18}(?:\.[0-9]+)?")  # a short cut for the commonest numbers
_YEAR_ENDS = (12, 52, 53, 365, 366)  # in months, weeks and days
_SPELLINGS = (
    "Times are numbers, dates (2024-01-31, 31 Jan 2024), weeks (2024-W05, 202405) or months (2024-01)."
)


@dataclass(frozen=True)
class Times:
    """One time a row: floats, or `datetime64[D]` (a week, month or year stands at its first day)."""

    values: NDArray
    kind: str  # number, date, range (of dates), week, month or year
    date_order: str | None = None
    weeks: str = "iso"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def shape_of(text: str) -> str | None:
    """Whether a text looks like a number, a date, or a `part` (week or month) of a year."""
    if _PLAIN.fullmatch(text) or readings(text):
        return "number"
    return "date" if date_readings(text) else "part" if year_part(text) else None


def parse_times(
    labels: Sequence[str],
    lines: Sequence[int],
    columns: Sequence[str],
    source: Source,
    context: Collection[str] = (),
    delimiter: str | None = None,
    time_unit: str = "day",
) -> Times:
    """Reads the labels of the selected rows, which come from the named `columns`.

    `context`, the labels of the other rows, may settle a doubt. `time_unit` is the model's: years are plain
    numbers to a model that runs in years.
    """
    first_line = _first_lines(labels, lines)
    kind = _kind(first_line, columns, source, time_unit)
    if kind in ("date", "part", "week", "month") and (
        respelled := with_lost_zeros(first_line) | in_one_language(first_line)
    ):
        labels = [respelled.get(label, label) for label in labels]
        first_line = _first_lines(labels, lines)
    if kind == "date":
        return _dates(labels, first_line, source, context)
    if kind in ("part", "week", "month"):
        parts = {label: _year_part(label, line) for label, line in first_line.items()}
        known = [*parts.values(), *filter(None, map(year_part, context))]
        if (_unit(known, first_line, columns, source) if kind == "part" else kind) == "week":
            return _weeks([parts[label] for label in labels], lines, known, labels[0], columns, source)
        months = {label: _month(part, first_line[label]) for label, part in parts.items()}
        return Times(_spread(months, labels), "month", notes=["Times are calendar months."])
    for label, line in first_line.items():
        if not readings(label):
            raise InputError(f"{quoted(label)} is not a number, as the other times are", line=line)
    numbers, notes = parse_numbers(first_line, decimal=source.decimal, delimiter=delimiter, context=[context])
    if kind == "number":
        if not source.time_format and max(numbers.values()) in _YEAR_ENDS:
            _refuse_restart([(0, numbers[label]) for label in labels], lines, _YEAR_ENDS)
        return Times(np.array([numbers[label] for label in labels]), kind, notes=notes)
    days = numbered_days(numbers, kind, first_line, source.time_zone)
    notes = [f"Times are {NUMBERED[kind]}: {labels[0]} is {days[labels[0]]}."]
    kind = "year" if kind == "year" else "date"
    return Times(_spread(days, labels), kind, weeks=source.weeks or "iso", notes=notes)


def _first_lines(labels: Sequence[str], lines: Sequence[int]) -> dict[str, int]:
    first_line = dict(zip(reversed(labels), reversed(lines), strict=True))
    return {label: first_line[label] for label in dict.fromkeys(labels)}


def _dates(labels: Sequence[str], lines: dict[str, int], source: Source, context: Collection[str]) -> Times:
    dates, order, notes = parse_dates(lines, source.date_order, context)
    lengths = {label: days_covered(label, order) for label in lines}
    usual = Counter(lengths.values()).most_common(1)[0][0]
    # Months differ in length by themselves.
    odd = [quoted(label) for label, days in lengths.items() if days != usual and min(days, usual) < 28]
    warnings = (
        [f"Unlike most rows, these do not cover {counted(usual, 'day')}: {listed(odd, 5)}."] if odd else []
    )
    kind = "range" if usual > 1 else "date"
    return Times(_spread(dates, labels), kind, order, source.weeks or "iso", notes, warnings)


def _spread(dates: dict[str, date], labels: Sequence[str]) -> NDArray:
    days = {label: (day - date(1970, 1, 1)).days for label, day in dates.items()}
    return np.fromiter(map(days.__getitem__, labels), np.int64, len(labels)).astype("datetime64[D]")


def _kind(lines: dict[str, int], columns: Sequence[str], source: Source, time_unit: str) -> str:
    shapes = {label: shape_of(label) for label in lines}
    commonest = Counter(filter(None, shapes.values())).most_common(1)
    for label, line in lines.items():
        if not commonest:
            raise InputError(f"{quoted(label)} is not a time", line=line, hint=_SPELLINGS)
        if not shapes[label] and not re.search(r"\d", label):
            hint = f"If the time of this row is not known, leave it out with `missing: [{quoted(label)}]`."
            raise InputError(f"{quoted(label)} is not a time", line=line, hint=hint)
    shape = commonest[0][0]
    return source.time_format or (
        kind_of_numbers(lines, columns[0], source, time_unit) if shape == "number" else shape
    )


def _year_part(label: str, line: int) -> YearPart:
    if part := year_part(label):
        return part
    raise InputError(f"{quoted(label)} is not a week or month of a year", line=line, hint=_SPELLINGS)


def _unit(parts: list[YearPart], lines: dict[str, int], columns: Sequence[str], source: Source) -> str:
    spelled = {part.unit for part in parts[: len(lines)] if part.unit}
    if len(spelled) > 1:
        raise InputError("the times mix weeks and months", hint="Keep one kind of row with `where`.")
    named = {unit for column in columns if (unit := unit_named(column)) in ("week", "month")}
    if spelled or len(named) == 1:
        return str((spelled or named).pop())
    present = {(part.year, part.number) for part in parts}
    if any(number > 12 for _, number in present):
        return "week"
    if any(number == 12 and (year + 1, 1) in present for year, number in present):
        return "month"
    if len(columns) == 2 or source.weeks:
        return "week"
    label, line = next(iter(lines.items()))
    raise InputError(
        f"{quoted(label)} could be a week or a month",
        line=line,
        hint="Add `time_format: week` or `time_format: month`.",
    )


def _month(part: YearPart, line: int | None) -> date:
    if not 1 <= part.number <= 12:
        raise InputError(
            f"there is no month {part.number}", line=line, hint="For weeks, add `time_format: week`."
        )
    return date(part.year, part.number, 1)


def _refuse_restart(parts: list[tuple[int, float]], lines: Sequence[int], last: Collection[int]) -> None:
    if (row := weeks.restart(parts, last)) is not None:
        raise InputError(
            "the times start again from 1, with no change of year",
            line=lines[row],
            hint="Use dates, or `time: [year, week]` with the calendar year rather than the season's.",
        )


def _weeks(
    parts: list[YearPart],
    lines: Sequence[int],
    known: list[YearPart],
    example: str,
    columns: Sequence[str],
    source: Source,
) -> Times:
    moved = {} if source.line_list else weeks.misfiled(parts)
    moves = [
        f"line {lines[row]} ({parts[row].year} week {week.number}) was read as {week.year}"
        for row, week in moved.items()
    ]
    wrong = {parts[row] for row in moved}
    parts = [moved.get(row, part) for row, part in enumerate(parts)]
    _refuse_restart([(part.year, part.number) for part in parts], lines, (52, 53))
    looks_iso = re.search(r"\d-?W\d", example) or any("iso" in fold(column) for column in columns)
    system, reason = (
        (source.weeks and (source.weeks, "`weeks` says so"))
        or weeks.shown_system({*parts, *set(known) - wrong})
        or ("iso" if looks_iso else "sunday", "nothing in the file says otherwise (see `weeks`)")
    )
    starts = {part: weeks.week_start(part, system) for part in set(parts)}
    for part, line in zip(parts, lines, strict=True):
        if starts[part] is None:
            other = next((name for name in weeks.SYSTEMS if weeks.week_start(part, name)), None)
            raise InputError(
                f"{part.year} has no week {part.number} in {weeks.SYSTEMS[system]}",
                line=line,
                hint=f"It has with `weeks: {other}`."
                if other
                else "A week that spans New Year may be filed under the wrong year: mend the row, "
                "or take `time` from a column of dates.",
            )
    first = f"week {parts[0].number} of {parts[0].year} starts on {starts[parts[0]]}"
    return Times(
        np.array([starts[part] for part in parts], "datetime64[D]"),
        "week",
        weeks=system,
        notes=[f"Times are {weeks.SYSTEMS[system]}, as {reason}: {first}."],
        warnings=[f"Weeks at New Year are filed under the wrong year: {listed(moves, 5)}."] if moves else [],
    )


def span_of(moment: Moment, times: Times) -> tuple[float, float] | tuple[np.datetime64, np.datetime64]:
    """The first and last time that a window's end names: a week, month or year spans several days."""
    text = str(moment)
    if times.kind == "number":
        if found := readings(text):
            return (next(iter(found.values())),) * 2
        raise InputError(f"{quoted(text)} is not a number, but the file's times are")
    if dates := date_readings(text):
        if times.date_order in dates or len(set(dates.values())) == 1:
            day = np.datetime64(dates.get(times.date_order or "", next(iter(dates.values()))))
            return day, day
    elif part := year_part(text):
        unit = part.unit or ("week" if times.kind == "week" or part.number > 12 else "month")
        if unit == "month":
            return _days_of(np.datetime64(_month(part, None), "M"))
        if start := weeks.week_start(part, times.weeks):
            return np.datetime64(start), np.datetime64(start + timedelta(6))
        raise InputError(f"{part.year} has no week {part.number} in {weeks.SYSTEMS[times.weeks]}")
    elif re.fullmatch("[0-9]{4}", text) and int(text) in YEARS:
        if times.kind == "week":  # week 1 may start in December
            first, last = weeks.year_of_weeks(int(text), times.weeks)
            return np.datetime64(first), np.datetime64(last)
        return _days_of(np.datetime64(text, "Y"))
    raise InputError(
        f"{quoted(text)} is not a date, but the file's times are",
        hint="Write a date (2024-01-31), a week (2024-W05), a month (2024-01) or a year.",
    )


def _days_of(span: np.datetime64) -> tuple[np.datetime64, np.datetime64]:
    return span.astype("datetime64[D]"), (span + 1).astype("datetime64[D]") - 1
