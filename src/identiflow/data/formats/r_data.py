"""R's data files. R stores dates, months and long integers as plain doubles that only a class tells apart."""

from collections.abc import Mapping
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import quoted
from identiflow.data.formats.content import Content, reading
from identiflow.data.formats.objects import StoredTable, Vector, table_among
from identiflow.data.instants import local_dates, zone_question
from identiflow.data.source import Source
from identiflow.data.table import Caveat, Table

_PLAIN = {"AsIs", "ts", "mts", "matrix", "array", "table", "xtabs", "numeric", "integer"}
_PER_DAY = {"secs": 86_400, "mins": 1_440, "hours": 24, "days": 1}
_NA_INTEGER64 = np.iinfo(np.int64).min


class _EveryClass(dict[str | bytes, Any]):
    """Gives the library one constructor for all classes, so that none is passed over unseen."""

    def __init__(self, zone: str | None) -> None:
        self.construct = partial(_construct, zone=zone)

    def get(self, *_: Any) -> Any:
        return self.construct


def read_r_data(content: Content, source: Source) -> Table:
    """The data frame, list or matrix that `source` asks for, from an rds, rda or RData file."""
    import rdata

    with reading("an R data file"):
        parsed = rdata.parser.parse_data(content.whole())
        objects = rdata.conversion.convert(parsed, _EveryClass(source.time_zone))
    named = objects if isinstance(objects, dict) else {PurePosixPath(content.name).stem: objects}
    return table_among(named, source, "R")


def _construct(stored: Any, attributes: Mapping[str, Any], zone: str | None) -> Any:
    classes = set(map(str, attributes["class"]))
    if "data.frame" in classes:
        columns = stored.items() if isinstance(stored, Mapping) else (("", each) for each in stored)
        return StoredTable(
            [
                (str(name), cells if isinstance(cells, Vector) else Vector(_plain(cells)))
                for name, cells in columns
                if not isinstance(cells, StoredTable | Mapping)
            ]
        )
    if "POSIXlt" in classes:
        parts = zip(*(_doubles(stored[part]) for part in ("year", "mon", "mday")), strict=True)
        return Vector([f"{y + 1900:.0f}-{m + 1:02.0f}-{d:02.0f}" if d > 0 else None for y, m, d in parts])
    if not hasattr(stored, "dtype") or stored.dtype.kind not in "fiu" or classes <= _PLAIN:
        return stored
    return _classed_numbers(_doubles(stored), classes, attributes, zone)


def _classed_numbers(
    numbers: NDArray[np.float64], classes: set[str], attributes: Mapping[str, Any], zone: str | None
) -> Vector:
    if "factor" in classes:
        levels = attributes["levels"]
        return Vector([levels[int(code) - 1] if code > 0 else None for code in numbers])
    if "integer64" in classes:
        return Vector([None if n == _NA_INTEGER64 else n for n in numbers.view(np.int64).tolist()])
    if "Date" in classes:
        return Vector(np.floor(numbers).astype("datetime64[D]").astype(str))
    if "POSIXct" in classes:
        zone = zone or str(next(iter(attributes.get("tzone", [])), ""))
        caveat = Caveat(question=None if zone else zone_question(numbers))
        return Vector(local_dates(numbers, zone or "UTC"), caveat)
    if classes & {"yearmon", "yearqtr"}:
        months = np.round((numbers - 1970) * 12).astype("datetime64[M]")
        spelled = np.char.replace(months.astype(str), "-", "M")
        return Vector(spelled if "yearmon" in classes else months.astype("datetime64[D]").astype(str))
    if "difftime" in classes:
        unit = str(attributes["units"][0])
        if unit == "weeks":
            return Vector(numbers, Caveat(time_unit="week"))
        return Vector(numbers / _PER_DAY[unit], Caveat(time_unit="day"))
    name = quoted(attributes["class"][0])
    return Vector(
        numbers, Caveat(warning=f"has the R class {name}, and was read as the bare numbers under it")
    )


def _doubles(stored: Any) -> NDArray[np.float64]:
    return np.ma.filled(np.ma.asarray(getattr(stored, "values", stored)).astype(np.float64), np.nan)


def _plain(cells: Any) -> Any:
    """A column without its names, and with None for NA."""
    cells = getattr(cells, "values", cells)
    return cells.tolist() if isinstance(cells, np.ndarray) else cells
