"""Excel workbooks, MATLAB files and R data files. Each holds one or more tables."""

import bz2
import gzip
import lzma
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date, datetime
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from identiflow.data import limits
from identiflow.data.cells import fold, listing, quoted
from identiflow.data.source import Source
from identiflow.data.table import Row, Table, locate_table, names_wanted
from identiflow.errors import InputError, suggest

_R_COMPRESSION: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZ": bz2.open,
    b"\xfd7": lzma.open,
}


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """These libraries raise errors of every type on a damaged file, and warn of parts that we do not use."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"this cannot be read as {what} ({quoted(error)})",
            hint="Save it again, or export the table as CSV.",
        ) from error


def _text(cell: object) -> str:
    if isinstance(cell, datetime | date):
        return cell.isoformat()[:10]
    if isinstance(cell, float | np.floating):
        text = f"{cell:.0f}" if cell.is_integer() else str(cell)
        # A stored number has no thousands separator: 1.2340 cannot be taken for 1234, as 1.234 can.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return "" if cell is None else str(cell)


def read_workbook(path: Path, source: Source) -> Table:
    from openpyxl import load_workbook

    @contextmanager
    def opened() -> Iterator[Any]:
        with path.open("rb") as file, _reading("an Excel workbook"):
            yield load_workbook(file, read_only=True, data_only=True)

    def rows(title: str) -> Iterator[Row]:
        with opened() as book:
            book[
                title
            ].reset_dimensions()  # some programs record a wrong size, which would cut the sheet short
            for number, cells in enumerate(book[title].iter_rows(values_only=True), 1):
                if cells:
                    yield number, [_text(cell) for cell in cells]

    with _reading("an Excel workbook"), zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "this is an archive, not a table", hint="Unpack it, or save the sheet as xlsx or CSV."
            )
        limits.check_size(
            sum(part.file_size for part in archive.infolist()), limits.BINARY_BYTES, "unpacked, it"
        )
    with opened() as book:
        titles = [sheet.title for sheet in book.worksheets]
    tables = {}
    for title in titles:
        with suppress(InputError):  # an empty sheet
            tables[title] = locate_table(
                partial(rows, title), source, [f"The table is sheet {quoted(title)}."]
            )
    return _choose(tables, source, titles)


def read_matlab(path: Path, source: Source) -> Table:
    from scipy.io import loadmat, matlab, whosmat

    with _reading("a MATLAB file"):
        if matlab.matfile_version(path)[0] == 2:
            raise InputError("MATLAB's -v7.3 format is not supported", hint="Save it with save(FILE, '-v7').")
        with suppress(TypeError):  # whosmat cannot size the objects of MATLAB's own classes
            size = 8 * sum(prod(shape) for _, shape, _ in whosmat(path))
            limits.check_size(size, limits.BINARY_BYTES, "unpacked, it")
        variables = loadmat(path, simplify_cells=True)
    return _from_objects({k: v for k, v in variables.items() if not k.startswith("__")}, source, "MATLAB")


def read_r_data(path: Path, source: Source) -> Table:
    import rdata

    def dates(days: Any, _attributes: Any) -> Any:
        return np.floor(np.ma.filled(np.ma.asarray(days, float), np.nan)).astype("datetime64[D]").astype(str)

    def instants(seconds: Any, attributes: Any) -> Any:
        import pandas as pd

        zone = str(next(iter(attributes.get("tzone", [])), "")) or "UTC"
        return pd.to_datetime(seconds, unit="s", utc=True).tz_convert(zone).strftime("%Y-%m-%d").to_numpy()

    with _reading("an R data file"):
        with path.open("rb") as file:
            unpack = _R_COMPRESSION.get(file.read(2), open)
        with unpack(path, "rb") as file:
            content = file.read(limits.BINARY_BYTES + 1)
        limits.check_size(len(content), limits.BINARY_BYTES, "unpacked, it")
        classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": dates, "POSIXct": instants}
        objects = rdata.conversion.convert(rdata.parser.parse_data(content), classes)
    return _from_objects(objects if isinstance(objects, dict) else {path.stem: objects}, source, "R")


def _from_objects(objects: Mapping[str, Any], source: Source, program: str) -> Table:
    """Data frames, matrices and structures are tables, and so is each set of vectors of one length."""
    found = dict(_column_sets(objects))
    tables = {
        name: Table(
            [column for column, _ in columns],
            partial(_rows_of, [cells for _, cells in columns]),
            [f"The table is {quoted(name)} in this {program} file."],
        )
        for name, columns in found.items()
    }
    wanted = names_wanted(source)
    lengths = {n: len(cells) for columns in found.values() for n, cells in columns if fold(n) in wanted}
    if len(set(lengths.values())) > 1 and not any(wanted <= set(map(fold, t.names)) for t in tables.values()):
        sizes = listing([f"{name} has {length:,} values" for name, length in lengths.items()])
        raise InputError(f"the columns differ in length: {sizes}", hint="Name variables of one length.")
    return _choose(tables, source, list(tables))


def _column_sets(objects: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, list[tuple[str, Any]]]]:
    vectors = defaultdict(list)
    for key, item in objects.items():
        name = prefix + str(key)
        if hasattr(item, "columns"):
            yield name, [(str(column), cells.to_numpy(object)) for column, cells in item.items()]
        elif isinstance(item, Mapping):
            yield from _column_sets(item, name + ".")
        elif getattr(item, "ndim", 0) == 2:
            yield name, [("", cells) for cells in np.asarray(item).T]
        elif getattr(item, "ndim", 0) == 1 and len(item) > 1:
            vectors[len(item)].append((str(key), item))
    for columns in vectors.values():
        whole = prefix and len(vectors) == 1
        yield (prefix[:-1] if whole else ", ".join(prefix + name for name, _ in columns)), columns


def _rows_of(columns: list[Any]) -> Iterator[Row]:
    for number, cells in enumerate(zip(*columns, strict=True), 1):
        yield number, [_text(cell) for cell in cells]


def _choose(tables: dict[str, Table], source: Source, order: list[str]) -> Table:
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
            f"the file holds several tables: {listing([quoted(name) for name in best], 12)}",
            hint=f"Choose one, as in `sheet: {quoted(best[0])}`.",
        )
    return tables[best[0]]
