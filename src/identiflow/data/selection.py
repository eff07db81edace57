"""One pass over a table that keeps the time and value of the rows that a study asks for."""

import re
from array import array
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache
from operator import itemgetter

from identiflow.data import limits
from identiflow.data.cells import counted, fold, is_missing, is_total, listing, quoted
from identiflow.data.numbers import readings
from identiflow.data.source import Cell, Source
from identiflow.data.table import Table, time_columns
from identiflow.data.times import shape_of
from identiflow.errors import InputError, suggest

_NUMBERED = re.compile(r"(?:day|dia|week|wk|w|ew|semana|sem|se)\.? ?([0-9]{1,3})")
_REMEMBERED = 20_000  # distinct cells of a column that are kept to settle a doubt or to suggest a name


@dataclass
class Selection:
    time_columns: list[int]
    value_column: int | None
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    labels: list[str] = field(default_factory=list)
    values: list[str] = field(default_factory=list)
    other_labels: set[str] = field(default_factory=set)  # of the rows that `where` left out
    other_values: set[str] = field(default_factory=set)
    skipped: list[int] = field(default_factory=list)  # totals, footnotes and repeated headers
    undated: list[int] = field(default_factory=list)


class _Condition:
    """One entry of `where`. Remembers its verdicts, as a column repeats a few cells millions of times."""

    def __init__(self, column: int, wanted: Cell | tuple[Cell, ...]) -> None:
        self.column = column
        self.wanted = wanted if isinstance(wanted, tuple) else (wanted,)
        self.keys = {_comparable(cell) for cell in self.wanted}
        self.verdicts: dict[str, bool] = {}

    def holds(self, cells: list[str]) -> bool:
        cell = cells[self.column]
        verdict = self.verdicts.get(cell)
        if verdict is None:
            verdict = _comparable(cell) in self.keys
            if verdict or len(self.verdicts) < _REMEMBERED:
                self.verdicts[cell] = verdict
        return verdict


def _comparable(cell: Cell) -> str:
    """Folded text, in which 2019.0 is 2019, and 05 is 5 as it is in YAML."""
    return re.sub(r"^0*([0-9]+?)(\.0{1,2})?$", r"\1", fold(cell))


def _label(cells: str | tuple[str, ...]) -> str:
    """The time columns as one text; empty if all are missing."""
    parts = [cells] if isinstance(cells, str) else cells
    if all(map(is_missing, parts)):
        return ""
    if len(parts) == 1 and (numbered := _NUMBERED.fullmatch(fold(parts[0]))):
        return numbered[1]
    whole = r"^([0-9]{6,8})\.0$" if len(parts) == 1 else r"^([0-9]+)\.0$"
    return " ".join(re.sub(whole, r"\1", part.strip()) or "(blank)" for part in parts)


def _columns(table: Table, source: Source) -> tuple[list[int], int | None]:
    times = [table.find(column, "time") for column in time_columns(source)]
    value = None if source.value is None else table.find(source.value, "value")
    missing = ["time"] * (not times) + ["value"] * (value is None and not source.line_list)
    candidates = [index for index, name in enumerate(table.names) if name or not any(table.names)]
    free = [index for index in candidates if index not in (*times, value)]
    if missing and len(free) != len(missing):
        raise InputError(
            f"`{missing[0]}` must say which column holds the {missing[0]}s",
            hint=f"The columns are {listing([table.label(index) for index in candidates], 30)}."
            + (" If each row is one case, add `line_list: true`." if missing == ["value"] else ""),
        )
    times, value = times or free[:1], free[-1] if "value" in missing else value
    if value in times:
        raise InputError(f"`time` and `value` are both {table.label(value)}", hint="Name two columns.")
    return times, value


def select(table: Table, source: Source) -> Selection:
    found = Selection(*_columns(table, source))
    conditions = [_Condition(table.find(column, "where"), wanted) for column, wanted in source.where.items()]
    time_cells, width = itemgetter(*found.time_columns), len(table.names)
    label_of, is_time = lru_cache(limits.TIMES)(_label), lru_cache(limits.TIMES)(shape_of)
    shared: dict[str, str] = {}  # one copy of each text
    for line, cells in table.rows():
        if len(cells) != width and not _fit_to_header(table, line, cells, found.time_columns):
            found.skipped.append(line)
            continue
        label = label_of(time_cells(cells))
        value = "1" if found.value_column is None else cells[found.value_column].strip()
        if conditions and not all([condition.holds(cells) for condition in conditions]):  # noqa: C419
            if len(found.other_labels) < _REMEMBERED:
                found.other_labels.add(label)
            if len(found.other_values) < _REMEMBERED:
                found.other_values.add(value)
        elif is_time(label) or _holds_data(table, found, line, cells, label):
            found.lines.append(line)
            found.labels.append(label)
            found.values.append(shared.setdefault(value, value))
            if len(found.lines) > limits.ROWS:
                raise InputError(f"more than {limits.ROWS:,} rows are selected", hint="Narrow `where`.")
    _check_found(table, found, conditions)
    return found


def _fit_to_header(table: Table, line: int, cells: list[str], times: list[int]) -> bool:
    """Pads or trims a row in place; False for a remark. Refuses a row whose cells may have slipped."""
    width = len(table.names)
    too_long = any(cell.strip() for cell in cells[width:]) and table.delimiter is not None
    too_short = len(cells) < width and table.delimiter == " " and width > 2
    if not (too_long or too_short):
        cells[:] = (cells + [""] * width)[:width]
        return True
    dated = times[0] < len(cells) and shape_of(cells[times[0]])
    if is_total(cells[0]) or not (dated or sum(bool(shape_of(cell)) for cell in cells) > 1):
        return False
    raise InputError(
        f"the row has {counted(len(cells), 'cell')}, but the table has {counted(width, 'column')}",
        line=line,
        hint="Put quotation marks around a cell that holds the delimiter, and NA in an empty one.",
    )


def _holds_data(table: Table, found: Selection, line: int, cells: list[str], label: str) -> bool:
    """Sorts a row whose time cannot be read. True if it seems meant as data, and so must be complained of."""
    filled = [cell for cell in cells if cell.strip()]
    if not filled:
        return False
    if found.value_column is None:
        remark = len(filled) == 1 and label[:1].isalpha() and (len(cells) > 1 or not re.search(r"\d", label))
    else:
        value = cells[found.value_column]
        remark = not readings(value) and not (label[:1].isdigit() and not is_missing(value))
    # "Total" in another column may be a category, so it excuses only a time without digits.
    total = is_total(label) or (any(map(is_total, cells)) and not label[:1].isdigit())
    total = total or any(is_total(cells[column]) for column in found.time_columns)
    if remark or total or list(map(fold, cells)) == list(map(fold, table.names)):
        found.skipped.append(line)
    elif not label:
        found.undated.append(line)
    else:
        return True
    return False


def _check_found(table: Table, found: Selection, conditions: list[_Condition]) -> None:
    for condition in (each for each in conditions if each.verdicts):
        present = {_comparable(cell) for cell, verdict in condition.verdicts.items() if verdict}
        for wanted in condition.wanted:
            if _comparable(wanted) not in present:
                raise InputError(
                    f"no row has {quoted(wanted)} in {table.label(condition.column)}",
                    key="where",
                    hint=suggest(wanted, filter(None, map(str.strip, condition.verdicts))),
                )
    if found.lines:
        return
    if (found.skipped or found.undated) and not found.other_labels:
        columns = listing([table.label(column) for column in found.time_columns])
        raise InputError(f"no row has a time in {columns}", hint="Check `time` and `value`.")
    if found.other_labels:
        raise InputError("no row meets all the conditions at once", key="where", hint="Drop one of them.")
    raise InputError("there are no rows under the header", hint="Check that the file was saved whole.")


def cells_that_vary(table: Table, found: Selection, lines: Collection[int]) -> dict[int, list[str]]:
    """The other columns in which these rows differ, with their distinct cells; the plainest first."""
    seen: dict[int, dict[str, None]] = defaultdict(dict)
    last = max(lines)
    for line, cells in table.rows():
        if line in lines:
            for column, cell in enumerate(cells[: len(table.names)]):
                seen[column][cell.strip()] = None
        if line >= last:
            break
    used = (*found.time_columns, found.value_column)
    varying = {column: list(cells) for column, cells in seen.items() if len(cells) > 1 and column not in used}
    return dict(sorted(varying.items(), key=lambda item: (all(map(shape_of, item[1])), len(item[1]))))


def describe_varying(table: Table, varying: dict[int, list[str]]) -> str:
    parts = [
        f"{table.label(c)} ({listing([quoted(cell) for cell in cells], 3)})" for c, cells in varying.items()
    ]
    return listing(parts, 4)
