"""Numbered weeks: which system a file uses, and the day on which each week starts."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import groupby, pairwise

from epiweeks import Week, Year

from identiflow.data.dates import YearPart

_EPIWEEKS = {"iso": "iso", "sunday": "cdc"}
SYSTEMS = {
    "iso": "ISO weeks, which start on Monday",
    "sunday": "epidemiological weeks, which start on Sunday",
}


def week_start(week: YearPart, system: str) -> date | None:
    """The first day of a week, or None if its year has no such week in this system."""
    if not 1 <= week.number <= Year(week.year, _EPIWEEKS[system]).totalweeks():
        return None
    return Week(week.year, week.number, _EPIWEEKS[system]).startdate()


def year_of_weeks(year: int, system: str) -> tuple[date, date]:
    """The first day of a year's week 1 and the last day of its last week."""
    weeks = Year(year, _EPIWEEKS[system])
    return weeks.startdate(), weeks.enddate()


def shown_system(weeks: Collection[YearPart]) -> tuple[str, str] | None:
    """The system that the file gives away, and how: the two put week 53 in different years."""
    present = {(week.year, week.number) for week in weeks}
    by_presence, by_absence = {}, {}
    for year in sorted({year for year, _ in present}):
        long = [system for system in SYSTEMS if week_start(YearPart(year, 53, "week"), system)]
        if len(long) != 1:
            continue
        if (year, 53) in present:
            by_presence[long[0]] = f"{year} has a week 53"
        elif {(year, 52), (year + 1, 1)} <= present:
            by_absence[next(system for system in SYSTEMS if system not in long)] = f"{year} has no week 53"
    evidence = by_presence or by_absence
    return evidence.popitem() if len(evidence) == 1 else None


def misfiled(weeks: Sequence[YearPart]) -> dict[int, YearPart]:
    """Rows of a week that spans New Year and carries the wrong one of its two years, with the right week.

    This happens when the year is taken from a date. Only the order of the rows can show it: such a row
    is a year away from both of its neighbours, and next to one of them once it is moved.
    """
    runs = [list(rows) for _, rows in groupby(range(len(weeks)), key=weeks.__getitem__)]
    places = [52.18 * weeks[run[0]].year + weeks[run[0]].number for run in runs]
    moved: dict[int, YearPart] = {}
    mended = places.copy()
    for index, run in enumerate(runs):
        week = weeks[run[0]]
        shift = {1: 1, 52: -1, 53: -1}.get(week.number)
        neighbours = [places[other] for other in (index - 1, index + 1) if 0 <= other < len(runs)]
        if (
            shift
            and all(abs(place - places[index]) > 26 for place in neighbours)
            and any(abs(place - places[index] - 52.18 * shift) < 2.5 for place in neighbours)
        ):
            moved |= dict.fromkeys(run, week._replace(year=week.year + shift))
            mended[index] += 52.18 * shift
    steps = [after - before for before, after in pairwise(mended)]
    in_order = max(sum(0 < direction * step < 2.5 for step in steps) for direction in (1, -1))
    return moved if in_order >= 0.6 * len(steps) else {}


def restart(parts: Sequence[tuple[int, float]], last: Collection[int]) -> int | None:
    """The row at which the numbers of a (year, number) series wrap from `last` to 1 under the same year.

    A season that runs 40 … 52, 1 … 20 would otherwise be sorted with its spring before its autumn.
    """
    for rows in (range(len(parts)), range(len(parts) - 1, -1, -1)):
        for place, (before, row) in enumerate(pairwise(rows), 1):
            year, number = parts[before]
            if number in last and parts[row] == (year, 1):
                early, late = (
                    [parts[r] for r in side if parts[r][0] == year] for side in (rows[:place], rows[place:])
                )
                if len(early) > 1 and late + early == sorted(late + early) and late[-1] < early[0]:
                    return row
                break
    return None
