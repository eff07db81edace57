"""Dates, weeks and months as people spell them.

General date parsers settle 01/02/2024 cell by cell, and swap day and month when one reading fails.
Here each cell yields all its readings, and the column must agree on one.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from identiflow.data.cells import fold, quoted
from identiflow.errors import InputError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
YEARS = range(1500, 2201)

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {"sept": 9, "setiembre": 9} | {
    spelling: number
    for language in _MONTH_NAMES
    for number, name in enumerate(language.split(), 1)
    for spelling in (name, name[:3])
}
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|lunes|martes|miercoles|jueves|viernes"
    r"|sabado|domingo|(?:segunda|terca|quarta|quinta|sexta)(?:-feira)?)\b"
)
_CLOCK = re.compile(
    r"[t ]\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?)? ?(?:z|utc|gmt)?(?:[+-][\d:]{2,5})?$"
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "o", "epi", "年", "月", "日"}
_WEEK_WORDS = {"w", "wk", "week", "ew", "epiweek", "se", "s", "sem", "semana"}


class YearPart(NamedTuple):
    """A numbered week or month of a year; `unit` is None where the spelling does not say which."""

    year: int
    number: int
    unit: str | None


def _tokens(text: str) -> list[str]:
    text = _CLOCK.sub("", _WEEKDAY.sub("", fold(text[:80]).removeprefix("'")))
    if len(text) > 60 or not re.fullmatch(r"[a-z0-9 ,./_年月日°\u2010-\u2015-]+", text):
        return []
    return [token for token in re.findall(r"[0-9]+|[a-z]+", text) if token not in _FILLERS]


def date_readings(text: str) -> dict[str, date]:
    """The date that a text spells under each order of day, month and year that can read it."""
    tokens = _tokens(text)
    if len(tokens) == 1 and re.fullmatch(r"\d{8}", digits := tokens[0]):
        year_first = _in_each_order([digits[:4], digits[4:6], digits[6:]])
        return year_first or _in_each_order([digits[:2], digits[2:4], digits[4:]])
    if len(tokens) == 4 and tokens[1] == "w":
        with suppress(ValueError):
            return dict.fromkeys(ORDERS, date.fromisoformat("{}-W{}-{}".format(tokens[0], *tokens[2:])))
    return _in_each_order(tokens) if len(tokens) == 3 else {}


def _in_each_order(tokens: list[str]) -> dict[str, date]:
    found = {}
    for order in ORDERS:
        day, month, year = (tokens[order.index(part)] for part in "dmy")
        if not (day.isdigit() and len(day) <= 2 and year.isdigit() and len(year) in (2, 4)):
            continue
        full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
        if full_year in YEARS:
            with suppress(ValueError, OverflowError):
                found[order] = date(full_year, _MONTHS.get(month) or int(month), int(day))
    # A leading four-digit year or a month's name leaves no choice, so such a date suits any column.
    if found and len(tokens[0]) == 4 and tokens[0].isdigit():
        return dict.fromkeys(ORDERS, found["ymd"])
    if any(token in _MONTHS for token in tokens) and (named := found.get("dmy") or found.get("mdy")):
        return dict.fromkeys(ORDERS, named) | found
    return found


def year_part(text: str) -> YearPart | None:
    """Reads 2012-W01, SE 1/2012, 201201, 2012-01 and Jan 2012."""
    unit, numbers = None, []
    for token in _tokens(text):
        if token in _WEEK_WORDS or token == "m":
            unit = "month" if token == "m" else "week"
        elif token in _MONTHS:
            unit = "month"
            numbers.append(str(_MONTHS[token]))
        elif token.isdigit():
            numbers += [token[:4], token[4:]] if len(token) == 6 else [token]
        else:
            return None
    numbers = sorted(dict.fromkeys(numbers), key=len)  # a week column may repeat the year beside it
    if len(numbers) != 2 or len(numbers[0]) > 2 or len(numbers[1]) != 4:
        return None
    number, year = map(int, numbers)
    return YearPart(year, number, unit) if year in YEARS and number <= 53 else None


def parse_dates(
    lines: Mapping[str, int], order: str | None, context: Iterable[str]
) -> tuple[dict[str, date], str, list[str]]:
    """The date for each text (given with its line), their order, and notes. `context`: other rows."""
    options = {text: date_readings(text) for text in lines}
    possible = [order] if order else list(ORDERS)
    reason = f"`date_order` is {order}"
    for text, found in options.items():
        left = [candidate for candidate in possible if candidate in found]
        if not left:
            raise InputError(
                f"{quoted(text)} is not a date" + (f" with the {ORDERS[possible[0]]}" if found else ""),
                line=lines[text],
                hint=f"All dates must have one order, and {reason}."
                if found
                else "Write it like 2024-01-31.",
            )
        if left != possible:
            possible, reason = left, f"line {lines[text]} has {quoted(text)}"
    if _first_doubt(options, possible):
        for found in filter(None, map(date_readings, context)):
            possible = [candidate for candidate in possible if candidate in found] or possible
        possible = _without_racing_years(options, possible)
    if doubt := _first_doubt(options, possible):
        choices = {options[doubt][candidate]: candidate for candidate in reversed(possible)}
        raise InputError(
            f"{quoted(doubt)} could be " + " or ".join(f"{d.day} {d:%B %Y}" for d in reversed(choices)),
            line=lines[doubt],
            hint="Add " + " or ".join(f"`date_order: {name}`" for name in reversed(choices.values())) + ".",
        )
    dates = {text: found[possible[0]] for text, found in options.items()}
    open_to_doubt = (t for t, found in options.items() if list(found.values()) != [dates[t]] * len(ORDERS))
    example = next(open_to_doubt, None)
    notes = [f"Dates have the {ORDERS[possible[0]]}: {example} is {dates[example]}."] if example else []
    return dates, possible[0], notes


def _first_doubt(options: dict[str, dict[str, date]], orders: list[str]) -> str | None:
    return next((text for text, found in options.items() if len({found[o] for o in orders}) > 1), None)


def _without_racing_years(options: dict[str, dict[str, date]], orders: list[str]) -> list[str]:
    """With two-digit years, drops a reading in which the year changes far more often than the day."""

    def races(order: str) -> bool:
        dates = [found[order] for found in options.values()]
        years, days = {day.year for day in dates}, {day.day for day in dates}
        yearly = len(years) == len(dates) and days <= {1, 30, 31} and len({day.month for day in dates}) == 1
        return len(years) > 2 * len(days) and not yearly

    return [order for order in orders if not races(order)] or orders
