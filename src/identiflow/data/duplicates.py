"""Rows that share a time: refused with what tells them apart, or summed."""

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import quoted
from identiflow.data.periods import show
from identiflow.data.scan import Scan
from identiflow.data.selection import cells_that_vary, describe_varying
from identiflow.data.source import Source
from identiflow.data.totals import check_for_totals
from identiflow.errors import InputError
from identiflow.prose import counted, listed


def refuse_duplicates(scan: Scan, times: NDArray, lines: NDArray) -> None:
    """Refuses sorted `times` of which two are the same, naming the columns that tell their rows apart."""
    repeated = times[1:][times[1:] == times[:-1]]
    if not len(repeated):
        return
    clash = lines[times == repeated[0]].tolist()
    varying = cells_that_vary(scan, set(clash))
    hint = "No other column tells them apart. Remove the repeat"
    if varying:
        column, cells = next(iter(varying.items()))
        example = f"`where: {{{scan.table.key(column)}: {quoted(cells[0])}}}`"
        hint = f"They differ in {describe_varying(scan.table, varying)}. Keep one series, as in {example}"
    raise InputError(
        f"{show(repeated[0])} has {len(clash):,} rows (lines {listed([str(n) for n in clash], 3)})",
        line=clash[1],
        hint=f"{hint}, or add them up with `duplicates: sum`. For repeated measurements of a prevalence, use "
        "`duplicates: replicates`.",
    )


def sum_duplicates(
    scan: Scan, rows: NDArray, times: NDArray, values: NDArray, source: Source
) -> tuple[NDArray, NDArray, NDArray, list[str]]:
    """The distinct times of these rows of the scan, their sums and first lines, and warnings.

    The rows are in order of time. A sum with a missing part is missing.
    """
    distinct, first, sizes = np.unique(times, return_index=True, return_counts=True)
    places = np.repeat(np.arange(len(distinct)), sizes)
    warnings = check_for_totals(scan, rows, places, values, source) if sizes.max() > 1 else []
    if sizes.min() != sizes.max():
        warnings.append(
            f"The sums have between {sizes.min():,} and {counted(sizes.max(), 'row')} each, the fewest at "
            f"{show(distinct[sizes.argmin()])}: a row that is absent adds nothing."
        )
    return distinct, np.add.reduceat(values, first), scan.lines[rows[first]].astype(np.int64), warnings
