"""A first guess at how to read a file, for a user to confirm. Nothing else in the package guesses columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from identiflow.data.cells import fold, is_total, quoted, unit_named
from identiflow.data.counts import Series
from identiflow.data.datafile import DataFile, tidied
from identiflow.data.dates import YEARS
from identiflow.data.ditto import SAMPLE, filled_down, unmerged, written_once
from identiflow.data.formats import blaming
from identiflow.data.labels import time_label
from identiflow.data.numbers import readings
from identiflow.data.periods import DAYS
from identiflow.data.series import read_series
from identiflow.data.source import Source
from identiflow.data.table import Table, time_columns
from identiflow.data.times import shape_of
from identiflow.data.wide import COLUMNS, is_wide, looks_wide
from identiflow.errors import InputError
from identiflow.prose import listed

_ROWS = 50_000  # that the guess looks at
_COUNT_WORDS = {
    r"cases?|casos?|casesnew|newcases": 3,
    r"counts?|total|confirm\w*|incidence|new|nuevos|novos|n|value": 1,
}
_OTHER_WORDS = (
    r"rate|tasa|taxa|per|pct|est|min|max|id|code|no|number|pop\w*|poblacion"
    r"|deaths?|obitos|severe|age|edad|idade"
)

Guesses = dict[str, tuple[Any, str]]  # key: its value and the reason


@dataclass(frozen=True)
class Guess:
    """Keys that read a file, why each was chosen, and the series that they give."""

    source: Source
    reasons: dict[str, str]  # for each key that was guessed
    series: Series


def guess_source(path: Path, given: Source, time_unit: str) -> Guess:
    """Completes the keys that are given to ones that read the file as one regular series."""
    file = DataFile(path)
    with blaming(path):
        table = file.table(given)
        if is_wide(given, table.names) or (given.time is None and looks_wide(table.names)):
            return _complete(file, given, _for_wide_table(table, given), time_unit)
        table, layout = _with_labels(table, given)
        columns = _cells(table)
        shapes = [_shape(cells) for cells in columns]
        named = [table.find(column, "time") for column in time_columns(given)]
        candidates = [named] if named else list(islice(_time_candidates(table, columns, shapes), 3))
        if not candidates:
            raise InputError("no column looks like times", hint="Name it with `time`.")
        guesses = (
            _complete(file, given, _columns(table, columns, shapes, c, given) | layout, time_unit)
            for c in candidates
        )
        first = next(guesses)
        # Files often have dates and week numbers side by side, and a slip in only one of them.
        if first.series.irregular:
            with suppress(InputError):
                return next((g for g in guesses if g.series.dated and not g.series.irregular), first)
        return first


def _cells(table: Table) -> list[tuple[str, ...]]:
    rows = [[cell.strip() for cell in cells] for cells in table.sample(_ROWS)]
    if not (columns := list(zip(*filter(any, rows), strict=True))):
        raise InputError("there are no rows under the header", hint="Check that the file was saved whole.")
    return columns


def _with_labels(table: Table, given: Source) -> tuple[Table, Guesses]:
    """The table with a label in every row, where a column of words, dates or years has each only once."""
    table = unmerged(table, [])
    sample, guesses = table.sample(SAMPLE), {}
    keys = tuple(
        table.key(column)
        for column, name in enumerate(table.names[:3])  # notes, too, are sparse, but they stand to the right
        if (labels := written_once(sample, column))
        and labels[0]
        and column < len(table.names) - 1
        and (shape_of(labels[0]) != "number" or unit_named(name) == "year")
    )
    if keys and given.fill_down is None and not given.line_list:
        guesses["fill_down"] = (keys, "each cell there seems to hold for the blanks below it")
    filling = given.model_copy(update={"fill_down": keys if guesses else given.fill_down or ()})
    return filled_down(table, filling, []), guesses


def _for_wide_table(table: Table, given: Source) -> Guesses:
    guesses: Guesses = {"time": (COLUMNS, "the headers look like times")}
    table, (time,), value = tidied(table, given.model_copy(update={"time": COLUMNS}))
    if value is not None and given.duplicates == "refuse" and not given.where:
        columns = _cells(table)
        guesses |= _one_series(table, columns, [(cell,) for cell in columns[time]], value, list(range(time)))
    return guesses


def _shape(cells: tuple[str, ...]) -> str | None:
    shapes = Counter(map(shape_of, islice(filter(None, map(time_label, cells)), 200)))
    return shapes.most_common(1)[0][0] if shapes else "empty"


def _words(name: str) -> list[str]:
    return re.findall("[a-z]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))


def _time_candidates(
    table: Table, columns: list[tuple[str, ...]], shapes: list[str | None]
) -> Iterator[list[int]]:
    units = [unit_named(name) for name in table.names]
    everything = range(len(columns))
    numeric = [index for index in everything if shapes[index] == "number"]

    def typical(index: int) -> float:
        return float(
            np.median(
                [max(found.values()) for cell in columns[index][:200] if (found := readings(cell))] or 0
            )
        )

    # A date that never changes is a date of publication; one of onset is best for a transmission model.
    dated = [i for i in everything if shapes[i] in ("date", "part") and len(set(columns[i][:2000])) > 1]
    dated += [i for i in numeric if units[i] in ("date", "week", "month") and typical(i) > 20_000]
    first = sorted(dated, key=lambda i: not {"onset", "sintomas", "sin"} & set(_words(table.names[i])))
    yield from ([index] for index in first[:1] + [i for i in first[1:] if units[i] == "week"] + first[1:])
    by_unit = {units[i]: i for i in reversed(everything) if len(set(columns[i])) > 1 or units[i] == "year"}
    if "year" in by_unit and int(typical(by_unit["year"])) in YEARS:
        for parts in (("week",), ("month", "day"), ("month",)):
            if all(part in by_unit for part in parts):
                yield [by_unit["year"], *(by_unit[part] for part in parts)]
    timelike = [
        i for i in numeric if units[i] or {"t", "time", "tiempo", "tempo"} & set(_words(table.names[i]))
    ]
    labelled = [index for index in numeric if table.names[index] or not any(table.names)]
    yield from ([index] for index in timelike or labelled[:1])


def _count_score(name: str) -> int:
    words = _words(name)
    score = sum(
        points for pattern, points in _COUNT_WORDS.items() if any(re.fullmatch(pattern, w) for w in words)
    )
    other = any(re.fullmatch(_OTHER_WORDS, word) for word in words) and "of" not in words
    return score - 4 * (other or "%" in name)


def _columns(
    table: Table, columns: list[tuple[str, ...]], shapes: list[str | None], times: list[int], given: Source
) -> Guesses:
    keys = [table.key(index) for index in times]
    guesses: Guesses = {"time": (keys[0] if len(keys) == 1 else keys, "it looks most like the times")}
    labels = list(zip(*(columns[index] for index in times), strict=True))
    if given.line_list:
        return guesses
    if given.value is not None:
        value = table.find(given.value, "value")
    else:
        numeric = [i for i, shape in enumerate(shapes) if shape == "number" and i not in times]
        numeric = [i for i in numeric if table.names[i] or not any(table.names)]
        numeric.sort(key=lambda i: -_count_score(table.names[i]) + 2 * bool(unit_named(table.names[i])))
        if not numeric and given.counts != "new":
            raise InputError("no column looks like totals", hint="Name it with `value`.")
        if not numeric or (
            given.counts == "new"
            and _count_score(table.names[numeric[0]]) < 0
            and len(set(labels)) < len(labels)
        ):
            return guesses | {
                "line_list": (True, "no column looks like counts, so each row is taken as one case")
            }
        value, others = numeric[0], [table.label(index) for index in numeric[1:]]
        reason = (
            f"other columns of numbers are {listed(others, 5)}"
            if others
            else "the only other column of numbers"
        )
        guesses["value"] = (table.key(value), reason)
    if given.duplicates == "refuse" and not given.where:
        categories = [i for i, shape in enumerate(shapes) if i not in (*times, value) and shape is None]
        categories += [i for i, shape in enumerate(shapes) if i not in (*times, value) and shape == "number"]
        guesses |= _one_series(table, columns, labels, value, categories)
    return guesses


def _one_series(
    table: Table,
    columns: list[tuple[str, ...]],
    labels: list[tuple[str, ...]],
    value: int,
    categories: list[int],
) -> Guesses:
    """Narrows a file of many series to the largest, one column at a time."""
    rows = [row for row, label in enumerate(labels) if any(label) and not is_total(label[0])]
    where, others = {}, []
    for index in categories:
        groups = defaultdict(list)
        for row in rows:
            groups[columns[index][row]].append(row)
        resolutions = all(fold(cell).removesuffix("ly") in (*DAYS, "dai") for cell in groups)
        repeats = len(rows) - len({labels[row] for row in rows})
        left = len(rows) - len({(labels[row], columns[index][row]) for row in rows})
        if len(groups) < 2 or not (resolutions or (left < repeats and 3 * len(groups) <= len(rows))):
            continue
        sizes = {
            cell: len(group)
            if resolutions
            else sum(readings(columns[value][row]).get(".", 0) for row in group)
            for cell, group in groups.items()
        }
        chosen = max(sizes, key=sizes.__getitem__)
        where[table.key(index)], rows = chosen, groups.pop(chosen)
        others.append(f"{table.label(index)} also has {listed([quoted(cell) for cell in groups], 3)}")
    return {"where": (where, f"the largest of several series; {'; '.join(others)}")} if where else {}


def _complete(file: DataFile, given: Source, guesses: Guesses, time_unit: str) -> Guess:
    """Reads the series, and adds the keys that its values call for."""
    stated = given.model_dump(exclude_unset=True)

    def read(**overrides: Any) -> tuple[Source, Series]:
        source = Source(**({key: value for key, (value, _) in guesses.items()} | stated | overrides))
        return source, read_series(file, source, time_unit)

    source, series = read(falls="keep")
    known = ~np.isnan(series.values)
    steps = np.diff(series.values[known])
    named_total = any(re.match("cum|acum|accum", word) for word in _words(str(source.value or "")))
    if "counts" not in stated and not source.line_list and (named_total or series.looks_cumulative):
        resets = (
            series.dated and (steps < -series.values[known][:-1] / 2)[np.diff(series.years[known]) != 0].any()
        )
        reason = "the column's name says so" if named_total else "the values hardly ever fall"
        guesses["counts"] = (
            ("year_to_date", "the totals start again each year") if resets else ("cumulative", reason)
        )
    if series.time_named in DAYS and series.time_named != time_unit:
        guesses["time_unit"] = (series.time_named, "the name of the time column says so")
    if np.isnan(read(falls="missing")[1].values).sum() > (~known).sum():
        guesses["falls"] = ("missing", "some values are negative, or at odds with the totals around them")
    source, series = read()
    return Guess(source, {key: reason for key, (_, reason) in guesses.items() if key not in stated}, series)
