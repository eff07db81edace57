"""Tables whose columns come with names and types: JSON records, Parquet files and pandas DataFrames."""

import json
import re
from datetime import timedelta
from io import BytesIO
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

from identiflow.data import limits
from identiflow.data.formats.content import Content, reading
from identiflow.data.formats.objects import StoredTable, Vector, table_among
from identiflow.data.source import Source
from identiflow.data.table import Caveat, Table
from identiflow.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def holds_json(content: Content) -> bool:
    """Whether the text opens as a JSON object or list does, and not as a title in brackets."""
    head = content.head().lstrip(b"\xef\xbb\xbf\xff\xfe").replace(b"\0", b"")
    return re.match(rb'\s*(\[\s*[\[{]|\{\s*"|\[\s*\]\s*$)', head) is not None


def read_json(content: Content, source: Source) -> Table:
    """The list of records, or the set of lists, that `source` asks for. Records may stand one to a line."""
    whole = content.whole()
    with reading("JSON"):
        text = whole.decode(source.encoding or json.detect_encoding(whole))
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise InputError(
                    f"this is not valid JSON: {error.msg.lower()}",
                    line=error.lineno,
                    hint="Check that the file was saved or downloaded whole.",
                ) from None
            document = [json.loads(line) for line in text.split("\n") if line.strip()]
        objects = _with_frames(document)
    named = objects if isinstance(objects, dict) else {PurePosixPath(content.name).stem: objects}
    return table_among(named, source, "JSON")


def _with_frames(item: Any) -> Any:
    """The same document, with a frame in place of each list of records or of rows."""
    if isinstance(item, dict):
        return {key: _with_frames(value) for key, value in item.items()}
    if not (isinstance(item, list) and item and all(isinstance(each, dict | list) for each in item)):
        return item
    records = [_flat(record) for record in item]
    names = dict.fromkeys(name for record in records for name in record)
    if len(names) * len(records) > limits.CELLS:
        raise InputError(f"the records have {len(names):,} different keys", hint="Export the table as CSV.")
    return StoredTable([(name, Vector([record.get(name) for record in records])) for name in names])


def _flat(record: dict[str, Any] | list[Any], prefix: str = "") -> dict[str, Any]:
    """A record's nested keys, joined by dots. The entries of a plain row are named by position."""
    flat: dict[str, Any] = {}
    for key, value in record.items() if isinstance(record, dict) else enumerate(record, 1):
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def read_parquet(content: Content) -> Table:
    """The table in a Parquet file."""
    from arro3.io import read_parquet as read_batches

    with reading("a Parquet file"):
        reader = read_batches(BytesIO(content.whole()))
        columns: dict[str, list[Any]] = {name: [] for name in reader.schema.names}
        size = 0
        for batch in reader:
            size += batch.nbytes
            limits.check_size(size, limits.BINARY_BYTES, "unpacked, it")
            for name, cells in columns.items():
                cells += batch.column(name).to_pylist()
    return StoredTable([(name, _vector(cells)) for name, cells in columns.items()]).table(
        "The file is Parquet."
    )


def read_frame(frame: "pd.DataFrame | pd.Series") -> Table:
    """A DataFrame as a table. Its index is the first column, unless it only numbers the rows."""
    import pandas as pd

    frame = pd.DataFrame(frame)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    columns = []
    for name, cells in frame.items():
        typed = cells.dt.start_time if isinstance(cells.dtype, pd.PeriodDtype) else cells
        columns.append((str(name), _vector(typed.astype(object).where(typed.notna(), None).tolist())))
    return StoredTable(columns).table("The table is a DataFrame.")


def _vector(cells: list[Any]) -> Vector:
    if isinstance(next((cell for cell in cells if cell is not None), None), timedelta):
        days = [None if cell is None else cell / timedelta(days=1) for cell in cells]
        return Vector(days, Caveat(time_unit="day"))
    return Vector(cells)
