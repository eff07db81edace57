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
from identiflow.data.months import month_number
from identiflow.errors import InputError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
YEARS = range(1500, 2201)

_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|lunes|martes|miercoles|jueves|viernes"
    r"|sabado|domingo|(?:segunda|terca|quarta|quinta|sexta)(?:-feira)?)\b"
)
_CLOCK = re.compile(
    r"[t ]\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?)? ?(?:z|utc|gmt)?(?:[+-][\d:]{2,5})?$",
    re.IGNORECASE,
)
_FILLERS = set(
    fold("de del d of st nd rd th o er epi г р 年 月 日 년 월 일 to through a al au ate bis").split()
)
_LONGEST_RANGE = 31  # days
_WEEK_WORDS = {"w", "wk", "week", "ew", "epiweek", "se", "s", "sem", "semana", "kw", "woche", "semaine"}


class YearPart(NamedTuple):
    """A numbered week or month of a year; `unit` is None where the spelling does not say which."""

    year: int
    number: int
    unit: str | None


def _tokens(text: str) -> list[str]:
    text = _CLOCK.sub("", _WEEKDAY.sub("", fold(text[:80]).removeprefix("'")))
    if len(text) > 60 or not re.fullmatch(r"[\w ,./°~\u2010-\u2015-]+", text):
        return []
    return [token for token in re.findall(r"[0-9]+|[^\W0-9_]+", text) if token not in _FILLERS]


def without_clock(text: str) -> str:
    """A date without the time of day that follows it."""
    return _CLOCK.sub("", text)


def date_readings(text: str) -> dict[str, date]:
    """The date that a text spells under each order of day, month and year that can read it.

    A range of dates is read as its first day.
    """
    tokens = _tokens(text)
    if len(tokens) == 1 and re.fullmatch(r"\d{8}", digits := tokens[0]):
        year_first = _in_each_order([digits[:4], digits[4:6], digits[6:]])
        return year_first or _in_each_order([digits[:2], digits[2:4], digits[4:]])
    if len(tokens) == 4 and tokens[1] == "w":
        with suppress(ValueError):
            return dict.fromkeys(ORDERS, date.fromisoformat("{}-W{}-{}".format(tokens[0], *tokens[2:])))
    if len(tokens) == 3:
        return _in_each_order(tokens)
    return {order: first for order, (first, _) in _ranges(tokens).items()}


def days_covered(text: str, order: str) -> int:
    """The number of days in a range such as 2-8 Jan 2023, with both ends; 1 for a single date."""
    ends = _ranges(_tokens(text)).get(order)
    return (ends[1] - ends[0]).days + 1 if ends else 1


def _ranges(tokens: list[str]) -> dict[str, tuple[date, date]]:
    """The ends of a range under each order. A year, or a month and year, may be written once for both."""
    if len(tokens) == 6:
        spellings = [(tokens[:3], tokens[3:])]
    elif len(tokens) == 5 and re.fullmatch(r"\d{4}", year := tokens[4]):
        spellings = [([*tokens[:2], start], tokens[2:]) for start in (str(int(year) - 1), year)]
    elif len(tokens) == 4 and tokens[2].isalpha():  # 2-8 Jan 2023
        spellings = [([tokens[0], *tokens[2:]], tokens[1:])]
    elif len(tokens) == 4 and tokens[0].isalpha():  # Jan 2-8, 2023
        spellings = [([*tokens[:2], tokens[3]], [tokens[0], *tokens[2:]])]
    else:
        return {}
    found = {}
    for opening, closing in spellings:
        firsts, lasts = _in_each_order(opening), _in_each_order(closing)
        for order in ORDERS:
            if (
                order in firsts
                and order in lasts
                and 0 < (lasts[order] - firsts[order]).days <= _LONGEST_RANGE
            ):
                found[order] = firsts[order], lasts[order]
    return found


def _in_each_order(tokens: list[str]) -> dict[str, date]:
    found = {}
    for order in ORDERS:
        day, month, year = (tokens[order.index(part)] for part in "dmy")
        if not (day.isdecimal() and len(day) <= 2 and year.isdecimal() and len(year) in (2, 4)):
            continue
        full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
        if full_year in YEARS:
            with suppress(ValueError, OverflowError):
                found[order] = date(full_year, month_number(month) or int(month), int(day))
    # A leading four-digit year or a month's name leaves no choice, so such a date suits any column.
    if found and len(tokens[0]) == 4 and tokens[0].isdecimal():
        return dict.fromkeys(ORDERS, found["ymd"])
    if any(map(str.isalpha, tokens)) and (named := found.get("dmy") or found.get("mdy")):
        return dict.fromkeys(ORDERS, named) | found
    return found


def year_part(text: str) -> YearPart | None:
    """The week or month that a text such as 2012-W01, SE 1/2012, 201201 or Jan 2012 names, if any."""
    unit, numbers, tokens = None, [], _tokens(text)
    if not any(len(token) > 3 and token.isdecimal() for token in tokens):
        return None
    for token in tokens:
        if token in _WEEK_WORDS or token == "m":
            unit = "month" if token == "m" else "week"
        elif len(tokens) <= 3 and (month := month_number(token)):
            unit = "month"
            numbers.append(str(month))
        elif token.isdecimal():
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
    """The date for each text (given with its line), the one order that fits them all, and notes.

    `context` holds the texts of the rows that were not selected, which may settle the order.
    """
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
