"""Spreadsheets: xlsx, xlsb, xls and ods."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from io import BytesIO
from typing import Any

from identiflow.data import limits
from identiflow.data.cells import cell_text, quoted
from identiflow.data.formats.content import ZIP, Content, reading
from identiflow.data.header import locate_table
from identiflow.data.source import Source
from identiflow.data.table import Merge, Row, Table, choose_table
from identiflow.errors import InputError

_XLS = b"\xd0\xcf\x11\xe0"
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_FILLED_CELL = re.compile(rb'\br="([A-Z]{1,3})([0-9]{1,7})"[^>/]*>')
_ERROR_CELL = re.compile(rb'\bt="e"|value-type="error"')


def is_workbook(content: Content) -> bool:
    """Whether this is a spreadsheet. The newer kinds are zip archives with parts of known names."""
    head = content.head()
    if not head.startswith(ZIP):
        return head.startswith(_XLS)
    what = "a zip archive" if content.suffix == ".zip" else "a workbook"
    with reading(what), content.open() as file, zipfile.ZipFile(file) as archive:
        return not _MAIN_PARTS.isdisjoint(archive.namelist())


def read_workbook(content: Content, source: Source) -> Table:
    """The table on the sheet that `source` names, or else on the one that has its columns."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    whole, tables = content.whole(), {}
    with reading("a workbook"):
        if whole.startswith(ZIP):
            _check_parts(whole, source)
        book = CalamineWorkbook.from_filelike(BytesIO(whole))
        titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = [book.get_sheet_by_name(title) for title in titles]
    for sheet in sheets:
        merged = [
            Merge(left, top + 1, bottom + 1)
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
            if bottom > top
        ]
        with suppress(InputError):  # an empty sheet
            table = locate_table(partial(_rows, sheet), source, [f"The table is sheet {quoted(sheet.name)}."])
            tables[sheet.name] = replace(table, merged=merged)
    return choose_table(tables, source, titles)


def _rows(sheet: Any) -> Iterator[Row]:
    if sheet.start is not None:
        margin = [""] * sheet.start[1]  # the reader leaves out empty columns on the left, but no rows
        for number, cells in enumerate(sheet.iter_rows(), 1):
            yield number, margin + [cell_text(cell) for cell in cells]


def _check_parts(whole: bytes, source: Source) -> None:
    """Guards the reader, which lays out each sheet in full and reads an error as a blank."""
    with zipfile.ZipFile(BytesIO(whole)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limits.check_size(size, limits.BINARY_BYTES, "unpacked, it")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml|content\.xml", name):
                xml = archive.read(name)
                _check_extent(xml)
                if "" in source.zero and _ERROR_CELL.search(xml):
                    raise InputError(
                        "the workbook has errors such as #N/A, which would be read as blanks, and so as 0",
                        key="zero",
                        hint="Mend those cells, or save the sheet as CSV.",
                    )


def _check_extent(xml: bytes) -> None:
    letters, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    widths = (sum((letter - 64) * 26**place for place, letter in enumerate(name[::-1])) for name in letters)
    if (width := max(widths, default=0)) * height > limits.CELLS:
        raise InputError(
            f"a sheet spans {height:,} rows and {width:,} columns, and the limit is {limits.CELLS:,} cells",
            hint="Delete the cells that lie far from the table, or save it as CSV.",
        )
