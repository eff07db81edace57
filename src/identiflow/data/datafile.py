"""A file or DataFrame from which several series may be read at the cost of one."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from identiflow.data.cells import comparable
from identiflow.data.ditto import filled_down, unmerged
from identiflow.data.formats import read_table
from identiflow.data.formats.records import read_frame
from identiflow.data.scan import Scan, scan_table
from identiflow.data.source import Source
from identiflow.data.table import Table, time_columns
from identiflow.data.wide import is_wide, lengthened, looks_wide, time_headers
from identiflow.errors import InputError
from identiflow.prose import listed

if TYPE_CHECKING:
    import pandas as pd

_LAYOUT_KEYS = (
    *("encoding", "delimiter", "sheet", "time", "value", "line_list"),
    *("duplicates", "fill_down", "zero", "time_zone"),
)


class DataFile:
    """A path or a DataFrame, with what has been read from it so far.

    Reads that differ only in the values of `where`, or in keys such as `window`, share one pass over the
    file. Later changes to the file are therefore not seen.
    """

    def __init__(self, origin: "str | Path | pd.DataFrame") -> None:
        self._frame = None if isinstance(origin, str | Path) else origin
        self.path = Path(origin if isinstance(origin, str | Path) else "DataFrame")
        self._scans: dict[tuple[Any, ...], Scan] = {}

    def table(self, source: Source) -> Table:
        """The table as it stands in the file."""
        return read_table(self.path, source) if self._frame is None else read_frame(self._frame)

    def scan(self, source: Source) -> Scan:
        """All rows of the table, ready for `source` to select from."""
        wanted = {column: set(map(comparable, source.wanted(column))) for column in source.where}
        blanks = frozenset((column, "" in cells) for column, cells in wanted.items())
        key = (*(getattr(source, name) for name in _LAYOUT_KEYS), blanks)
        scan = self._scans.get(key)
        # A value that is not found may only need another code page, which the value itself helps to detect.
        if scan is None or not all(
            cells <= set(scan.columns[scan.table.find(column, "where")].comparables)
            for column, cells in wanted.items()
        ):
            table, times, value = tidied(self.table(source), source)
            chosen_by = [table.find(column, "where") for column in source.where]
            scan = scan_table(table, times, value, chosen_by, source.duplicates == "sum", source.time_zone)
            self._scans[key] = scan
        return scan


def tidied(table: Table, source: Source) -> tuple[Table, list[int], int | None]:
    """The table with a row for each time and its labels in every row, and its columns of times and values."""
    if is_wide(source, table.names):
        table = filled_down(unmerged(table, time_headers(table.names)), source, [])
        table = lengthened(table, source)
        return table, [len(table.names) - 2], len(table.names) - 1
    try:
        times, value = _columns(table, source)
    except InputError as error:
        if looks_wide(table.names):
            error.hint = (
                "The headers look like times. If so, use `time: columns`, and pick a row with `where`."
            )
        raise
    for column in times:
        if (caveat := table.caveats.get(column)) and caveat.question:
            raise caveat.question
    return filled_down(unmerged(table, [] if value is None else [value]), source, times), times, value


def _columns(table: Table, source: Source) -> tuple[list[int], int | None]:
    times = [table.find(column, "time") for column in time_columns(source)]
    value = None if source.value is None else table.find(source.value, "value")
    missing = ["time"] * (not times) + ["value"] * (value is None and not source.line_list)
    candidates = [index for index, name in enumerate(table.names) if name or not any(table.names)]
    free = [index for index in candidates if index not in (*times, value)]
    if missing and len(free) != len(missing):
        raise InputError(
            f"`{missing[0]}` must say which column holds the {missing[0]}s",
            hint=f"The columns are {listed([table.label(index) for index in candidates], 30)}."
            + (" If each row is one case, add `line_list: true`." if missing == ["value"] else ""),
        )
    times, value = times or free[:1], free[-1] if "value" in missing else value
    if value in times:
        raise InputError(f"`time` and `value` are both {table.label(value)}", hint="Name two columns.")
    return times, value
