"""Rows that share a time: refused with what tells them apart, or summed."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import counted, is_total, listing, quoted
from identiflow.data.periods import show
from identiflow.data.selection import Selection, cells_that_vary, describe_varying
from identiflow.data.table import Table
from identiflow.errors import InputError


def refuse_duplicates(table: Table, found: Selection, times: NDArray, lines: NDArray) -> None:
    """`times` are sorted."""
    repeated = times[1:][times[1:] == times[:-1]]
    if not len(repeated):
        return
    clash = lines[times == repeated[0]].tolist()
    varying = cells_that_vary(table, found, set(clash))
    hint = "No other column tells them apart. Remove the repeat"
    if varying:
        column, cells = next(iter(varying.items()))
        example = f"`where: {{{table.names[column] or column + 1}: {quoted(cells[0])}}}`"
        hint = f"They differ in {describe_varying(table, varying)}. Keep one series, as in {example}"
    raise InputError(
        f"{show(repeated[0])} has {len(clash):,} rows (lines {listing([str(n) for n in clash], 3)})",
        line=clash[1],
        hint=f"{hint}, or add them up with `duplicates: sum`.",
    )


def sum_duplicates(
    table: Table, times: NDArray, values: NDArray, lines: NDArray
) -> tuple[NDArray, NDArray, NDArray, list[str]]:
    """One row a time, and warnings. A sum with a missing part is missing."""
    distinct, first, sizes = np.unique(times, return_index=True, return_counts=True)
    if sizes.max() > 1:
        _refuse_totals(table, times, lines)
    warnings = []
    if sizes.min() != sizes.max():
        warnings.append(
            f"The sums have between {sizes.min():,} and {counted(sizes.max(), 'row')} each, the fewest at "
            f"{show(distinct[sizes.argmin()])}: a row that is absent adds nothing."
        )
    return distinct, np.add.reduceat(values, first), lines[first], warnings


def _refuse_totals(table: Table, times: NDArray, lines: NDArray) -> None:
    """Adding a row of totals to its own parts would count every case twice."""
    time_of = np.full(lines.max() + 1, np.nan)
    time_of[lines] = times.astype(float)
    marks_total = lru_cache(100_000)(is_total)
    earlier: dict[float, list[bool]] = {}
    for line, cells in table.rows():
        if line < len(time_of) and not math.isnan(time := time_of.item(line)):
            marks = list(map(marks_total, cells))
            first = earlier.setdefault(time, marks)
            if first != marks:
                for column, pair in enumerate(zip(first, marks, table.names, strict=False)):
                    if pair[0] != pair[1]:
                        raise InputError(
                            f"{table.label(column)} has rows of totals beside their parts, "
                            "so a sum would count cases twice",
                            line=line,
                            hint="Keep either the totals or a list of the parts with `where`.",
                        )
