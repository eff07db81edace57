"""Result files: written whole or not at all, and read back with the same values."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from identiflow.files import atomic

# A spreadsheet would run text that begins like this as a formula. An apostrophe in front prevents it.
# A negative number is no formula.
_FORMULA = re.compile(r"'*(?!-\d+(\.\d+)?(e[-+]?\d+)?\Z)[=+\-@\t\r]")
_NAME_COLUMNS = (
    "quantity",
    "parameter",
    "partner",
    "observable",
    "output",
    "state",
    "scenario",
    "intervention",
    "site",
)

Row = dict[str, Any]


@dataclass(frozen=True)
class Findings:
    """What the analyses of one scenario found, by file name without its ending. Steps not run are absent."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    summaries: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def rows(self, table: str, **where: object) -> list[Row]:
        """The rows of a table that have these values; none if the table is absent."""
        if (frame := self.tables.get(table)) is None:
            return []
        for column, value in where.items():
            frame = frame[frame[column] == value]
        return frame.to_dict("records")

    def row(self, table: str, **where: object) -> Row | None:
        """The first row that has these values, if there is one."""
        return next(iter(self.rows(table, **where)), None)


def read_findings(paths: Iterable[str | Path]) -> Findings:
    """Read a scenario's result files: each CSV file as a table, and each JSON file as a summary."""
    files = [Path(path) for path in paths]
    return Findings(
        tables={file.stem: read_table(file) for file in files if file.suffix == ".csv"},
        summaries={file.stem: read_json(file) for file in files if file.suffix == ".json"},
    )


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write a table as CSV at full precision, with any text that looks like a formula made harmless."""
    text = {
        name: table[name].map(_shielded) for name in table if not pd.api.types.is_numeric_dtype(table[name])
    }
    with atomic(path) as partial:
        table.assign(**text).to_csv(partial, index=False, lineterminator="\n", encoding="utf-8")


def read_table(path: str | Path) -> pd.DataFrame:
    """Read a result table. Only an empty cell is missing, and a name stays text even if it spells NA."""
    table = pd.read_csv(
        path,
        keep_default_na=False,
        na_values=[""],
        dtype=dict.fromkeys(_NAME_COLUMNS, str),
    )
    text = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    return table.assign(**{name: table[name].map(_unshielded) for name in text})


def write_json(record: Mapping[str, Any], path: str | Path) -> None:
    """Write a summary, which may hold NumPy values, as JSON."""
    with atomic(path) as partial:
        partial.write_text(json.dumps(_plain(record), indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def read_json(path: str | Path) -> dict[str, Any]:
    """Read a summary that `write_json` wrote."""
    return json.loads(Path(path).read_text(encoding="utf-8"))


def _shielded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _unshielded(cell: object) -> object:
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell) else cell


def _plain(value: Any) -> Any:
    """As JSON can hold it: NaN and infinities become null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
