"""A file of any format as rows of text under a header."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from identiflow.data.cells import fold, quoted
from identiflow.data.source import Column, Source
from identiflow.errors import InputError, suggest
from identiflow.prose import listed

Row = tuple[int, list[str]]  # line number and cells
SAMPLE_ROWS = 200


class Merge(NamedTuple):
    """A cell of a sheet that spans the lines from `first` to `last` of one column, counted from 0."""

    column: int
    first: int
    last: int


@dataclass(frozen=True)
class Caveat:
    """What the stored type of a column says that its text does not. It matters only if the column is used."""

    time_unit: str | None = None  # of a duration
    warning: str | None = None  # the end of a sentence that begins with the column's name
    question: InputError | None = None  # to be answered before the column can give times


@dataclass(frozen=True)
class Table:
    """Named columns of text. Rows are read afresh on each call, so a large text file is never held whole."""

    names: list[str]  # "" where a column has none
    rows: Callable[[], Iterator[Row]]
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    titles: Collection[str] = ()  # the folded cells above the header
    merged: Sequence[Merge] = ()
    caveats: Mapping[int, Caveat] = field(default_factory=dict)  # by column
    wide: bool = False  # whether each line of the file gave a row for each of its times

    def sample(self, size: int = SAMPLE_ROWS) -> list[list[str]]:
        """The cells of the first rows, each cut or padded to the width of the header."""
        width = len(self.names)
        return [(cells + [""] * width)[:width] for _, cells in islice(self.rows(), size)]

    def key(self, index: int) -> Column:
        """How a study names a column: by its name if no other has it, or else by its position."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else index + 1

    def label(self, index: int) -> str:
        """How a message names a column."""
        return quoted(self.names[index]) if self.names[index] else f"column {index + 1}"

    def find(self, column: Column, key: str) -> int:
        """The index of a column given by name, or by position from 1, under the study's `key`."""
        name = str(column)
        if isinstance(column, int) and 1 <= column <= len(self.names):
            return column - 1
        exact = [index for index, other in enumerate(self.names) if other == name]
        found = exact or [index for index, other in enumerate(self.names) if fold(other) == fold(name)]
        if len(found) == 1:
            return found[0]
        if found:
            positions = listed([str(index + 1) for index in found], 5)
            raise InputError(
                f"columns {positions} are all called {quoted(name)}",
                key=key,
                hint="Give the position instead.",
            )
        if name.isdecimal() and len(name) < 7 and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        if any(self.names) and not name.isdecimal():
            hint = suggest(name, filter(None, self.names), most=30)
        else:
            why = "" if any(self.names) else ": there is no header"
            hint = f"Give a position from 1 to {len(self.names)}{why}."
        raise InputError(f"there is no column {quoted(name)}", key=key, hint=hint)


def time_columns(source: Source) -> tuple[Column, ...]:
    """The columns that `time` names, however many."""
    return source.time if isinstance(source.time, tuple) else () if source.time is None else (source.time,)


def names_wanted(source: Source) -> set[str]:
    """The folded names that the header must hold."""
    columns = (*time_columns(source), source.value, *source.where)
    return {fold(column) for column in columns if isinstance(column, str) and not column.isdecimal()}


def choose_table(tables: dict[str, Table], source: Source, order: list[str]) -> Table:
    """The table that `sheet` gives, by name or by place in `order`, or else the one with the columns."""
    if not tables:
        raise InputError("the file holds no table", hint="Export the times and values as CSV.")
    if source.sheet is not None:
        for position, name in enumerate(order, 1):
            if name in tables and fold(source.sheet) == fold(name):
                return tables[name]
            if name in tables and str(source.sheet) == str(position) and str(position) not in order:
                return tables[name]
        raise InputError(
            f"there is no table {quoted(source.sheet)}", key="sheet", hint=suggest(source.sheet, tables)
        )
    wanted = names_wanted(source)
    scores = {name: (len(wanted & set(map(fold, t.names))), len(t.names) > 1) for name, t in tables.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            f"the file holds several tables: {listed([quoted(name) for name in best], 12)}",
            hint=f"Choose one, as in `sheet: {quoted(best[0])}`.",
        )
    return tables[best[0]]
