"""Tables among the named objects of an R, MATLAB or JSON file."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from identiflow.data.cells import cell_text, fold, quoted
from identiflow.data.source import Source
from identiflow.data.table import Caveat, Row, Table, choose_table, names_wanted
from identiflow.errors import InputError
from identiflow.prose import listed


@dataclass(frozen=True)
class Vector:
    """The cells of one column, with what its stored type says about them."""

    cells: Any
    caveat: Caveat | None = None


@dataclass(frozen=True)
class StoredTable:
    """Named columns that the file itself keeps together as a table."""

    columns: Sequence[tuple[str, Vector]]

    def table(self, note: str) -> Table:
        """These columns as rows of text, numbered from 1."""
        caveats = {index: vector.caveat for index, (_, vector) in enumerate(self.columns) if vector.caveat}
        rows = partial(_rows_of, [vector.cells for _, vector in self.columns])
        return Table([name for name, _ in self.columns], rows, [note], caveats=caveats)


def table_among(objects: Mapping[str, Any], source: Source, program: str) -> Table:
    """The table that `source` asks for: a frame, a matrix, a structure, or a set of vectors of one length."""
    frames = dict(_frames(objects))
    tables = {
        name: frame.table(f"The table is {quoted(name)} in this {program} file.")
        for name, frame in frames.items()
    }
    wanted = names_wanted(source)
    lengths = {n: len(v.cells) for frame in frames.values() for n, v in frame.columns if fold(n) in wanted}
    if len(set(lengths.values())) > 1 and not any(wanted <= set(map(fold, t.names)) for t in tables.values()):
        sizes = listed([f"{name} has {length:,} values" for name, length in lengths.items()], 5)
        raise InputError(f"the columns differ in length: {sizes}", hint="Name variables of one length.")
    return choose_table(tables, source, list(tables))


def _frames(objects: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, StoredTable]]:
    vectors = defaultdict(list)
    for key, item in objects.items():
        name = prefix + str(key)
        item = np.asanyarray(item) if hasattr(item, "__array__") else item  # without R's names
        vector = item if isinstance(item, Vector) else Vector(item)
        if isinstance(item, StoredTable):
            yield name, item
        elif isinstance(item, Mapping):
            yield from _frames(item, name + ".")
        elif getattr(vector.cells, "ndim", 0) == 2:
            yield name, StoredTable([("", Vector(cells, vector.caveat)) for cells in vector.cells.T])
        elif (isinstance(vector.cells, list) or getattr(vector.cells, "ndim", 0) == 1) and len(
            vector.cells
        ) > 1:
            vectors[len(vector.cells)].append((str(key), vector))
    for columns in vectors.values():
        whole = prefix and len(vectors) == 1
        yield (
            (prefix[:-1] if whole else ", ".join(prefix + name for name, _ in columns)),
            StoredTable(columns),
        )


def _rows_of(columns: list[Any]) -> Iterator[Row]:
    for number, cells in enumerate(zip(*columns, strict=True), 1):
        yield number, [cell_text(cell) for cell in cells]
