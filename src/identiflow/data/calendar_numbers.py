"""Numbers that stand for places in the calendar, and must not be taken for model time."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import numpy as np

from identiflow.data.cells import quoted, unit_named
from identiflow.data.dates import YEARS, date_readings, year_part
from identiflow.data.instants import local_dates, zone_question
from identiflow.data.numbers import readings
from identiflow.data.source import Source
from identiflow.errors import InputError

NUMBERED = {"year": "years", "excel": "Excel's day numbers", "unix": "Unix times"}

_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_DAYS = (61, 110_000)  # Excel counts a 29 February 1900, so earlier numbers are a day out
_UNIX_SECONDS = (1e8, 4.2e9)  # 1973 to 2103; these leave no doubt between seconds and their thousandths
_YEAR_DOT_PART = re.compile(r"(?:19|20)\d\d\.(\d\d?)")
_PART_DOT_YEAR = re.compile(r"\d\d?\.(?:19|20)\d\d")


def kind_of_numbers(lines: Mapping[str, int], column: str, source: Source, time_unit: str) -> str:
    """What a column of numbers (given with their lines) holds: `number`, `date`, `part` or one of NUMBERED.

    Where the numbers look like calendar times and nothing confirms it, the user is asked.
    """

    def mostly(test: Iterable[object]) -> bool:  # so that one slip does not turn dates into numbers
        return 2 * sum(map(bool, test)) > len(lines)

    def ask(what: str, key: str) -> InputError:
        label, line = next(iter(lines.items()))
        return InputError(
            f"times such as {quoted(label)} look like {what}",
            line=line,
            hint=f"If so, {key}. If they are model time, add `time_format: number`.",
        )

    if mostly(re.fullmatch(r"\d{8}", label) and date_readings(label) for label in lines):
        return "date"
    if mostly(re.fullmatch(r"(19|20)\d{4}", label) and year_part(label) for label in lines):
        return "part"
    named = unit_named(column)
    numbers = np.array([next(iter(readings(label).values()), np.nan) for label in lines])
    if named == "date" and mostly((numbers > 20_000) & (numbers < 60_000)):
        return "excel"
    if source.time_unit:
        return "number"
    if all(_is_dotted_part(label) for label in lines):
        if source.weeks or named in ("week", "month"):
            return "part"
        raise ask("the weeks or months of a year", "add `time_format: week` or `time_format: month`")
    if mostly(np.isfinite(seconds := _as_seconds(numbers))):
        if source.time_zone or mostly(seconds % 86_400 == 0):
            return "unix"
        raise ask(NUMBERED["unix"], "add `time_format: unix`")
    if time_unit != "day" and ((numbers > 30_000) & (numbers < 60_000)).all():  # as days, they are right
        raise ask(NUMBERED["excel"], "add `time_format: excel`")
    whole = not (numbers % 1 > 0).any()
    if time_unit != "year" and named == "year":
        return "year" if whole and mostly((numbers >= YEARS[0]) & (numbers <= YEARS[-1])) else "number"
    if time_unit != "year" and mostly((numbers >= 1800) & (numbers <= 2100)) and not (numbers < 1500).any():
        raise ask("years", "add `time_format: year`" if whole else "add `time_unit: year`")
    if _are_days_of_months(list(lines)):
        raise ask("days and months without a year", "write them with their year")
    return "number"


def _is_dotted_part(label: str) -> bool:
    dotted = _YEAR_DOT_PART.fullmatch(label) or _PART_DOT_YEAR.fullmatch(label)
    return bool(dotted and (part := year_part(label)) and part.number)


def _are_days_of_months(labels: list[str]) -> bool:
    """28.03 or 3.28, also after a spreadsheet has turned 1.10 into 1.1."""
    if len(labels) < 3 or not all(re.fullmatch(r"\d\d?\.\d\d?\.?", label) for label in labels):
        return False
    pairs = [label.split(".")[:2] for label in labels]
    first, second = np.array([(int(a), int(b.ljust(2, "0"))) for a, b in pairs]).T
    fits = min(first.min(), second.min()) >= 1 and max(first.max(), second.max()) <= 31
    tenths = all(len(b) == 1 for _, b in pairs) and set(second) != {10}
    return bool(fits and min(first.max(), second.max()) <= 12 and not tenths)


def with_lost_zeros(lines: Mapping[str, int]) -> dict[str, str]:
    """Respells 2023.1 as 2023.10 in a column that has 2023.09: saved as a number, it lost its last zero."""
    parts = {label: match[1] for label in lines if (match := _YEAR_DOT_PART.fullmatch(label))}
    short = [label for label, part in parts.items() if len(part) == 1]
    long = [part for part in parts.values() if len(part) == 2]
    if any(part.startswith("0") for part in long):
        return {label: label + "0" for label in short}
    doubtful = [label for label in short if parts[label] <= "5"]
    if doubtful and long and not any(part.endswith("0") for part in long):
        number = parts[doubtful[0]]
        raise InputError(
            f"{quoted(doubtful[0])} could be number {number} or {number}0 of its year",
            line=lines[doubtful[0]],
            hint="Write every week or month with two digits, as text.",
        )
    return {}


def _as_seconds(numbers: np.ndarray) -> np.ndarray:
    """Unix times in seconds, from seconds or their thousandths down to nanoseconds; NaN for other numbers."""
    seconds = np.full(len(numbers), np.nan)
    for scale in (1, 1e3, 1e6, 1e9):
        fits = (numbers / scale >= _UNIX_SECONDS[0]) & (numbers / scale <= _UNIX_SECONDS[1])
        seconds[fits] = np.round(numbers[fits] / scale)
    return seconds


def numbered_days(
    numbers: Mapping[str, float], kind: str, lines: Mapping[str, int], zone: str | None
) -> dict[str, date]:
    """The date of each label, whose number is of a `kind` in NUMBERED. A year stands at its first day."""
    values = np.array(list(numbers.values()))
    if kind == "unix":
        values = _as_seconds(values)
        valid = np.isfinite(values)
    elif kind == "year":
        valid = np.isin(values, YEARS)
    else:
        valid = (values >= _EXCEL_DAYS[0]) & (values <= _EXCEL_DAYS[1])
    if not valid.all():
        label = list(numbers)[valid.argmin()]
        what = {"year": "a year", "excel": "one of Excel's day numbers", "unix": "a Unix time after 1973"}
        raise InputError(
            f"{label} is not {what[kind]}", line=lines[label], hint="Mend the cell, or change `time_format`."
        )
    if kind == "unix":
        if zone is None and (question := zone_question(values)):
            raise question
        days = [date.fromisoformat(str(day)) for day in local_dates(values, zone or "UTC")]
    else:
        days = [date(int(n), 1, 1) if kind == "year" else _EXCEL_EPOCH + timedelta(int(n)) for n in values]
    return dict(zip(numbers, days, strict=True))
