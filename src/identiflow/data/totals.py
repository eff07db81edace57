"""Rows of totals that stand among their own parts, where a sum would count every case twice.

A total is known by its name or, since it may be called `00+` or `Brazil`, by its numbers.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from identiflow.data.cells import is_total, quoted
from identiflow.data.scan import Scan
from identiflow.data.source import Source
from identiflow.errors import InputError

_TIMES = 200  # with the largest sums, at which the numbers are compared
_LEVELS = (1, 2, 3)  # how often the other rows may add up to the total: regions, provinces and districts
_NEIGHBOURS = 400  # labels, up to which subtotals are looked for


def check_for_totals(
    scan: Scan, rows: NDArray, places: NDArray, values: NDArray, source: Source
) -> list[str]:
    """Refuses a sum that holds a total, and returns a warning if it may hold one.

    `rows` index the scan, and `places` number their times from 0.
    """
    listed_by_user = {scan.table.find(name, "where") for name in source.where if len(source.wanted(name)) > 1}
    columns = [column for column in scan.columns if column != scan.value_column]
    for column in columns:
        _refuse_named_total(scan, column, rows, places)
    counts = np.nan_to_num(values)
    compared = np.isin(places, np.argsort(np.bincount(places, counts))[-_TIMES:])
    rows, counts, places = (
        rows[compared],
        counts[compared],
        np.unique(places[compared], return_inverse=True)[1],
    )
    warnings = []
    for column in columns:
        codes, first, labels = np.unique(
            scan.columns[column].codes[rows], return_index=True, return_inverse=True
        )
        sums, present = np.zeros((2, len(codes), places.max() + 1))
        np.add.at(sums, (labels, places), counts)
        present[labels, places] = 1
        for label, parts, certain in _totals_in(sums, present > 0):
            name = f"{quoted(scan.columns[column].cells[codes[label]])} in {scan.table.label(column)}"
            if certain and column not in listed_by_user:
                raise InputError(
                    f"{name} equals the sum of {parts}, so adding them up would count cases twice",
                    line=int(scan.lines[rows[first[label]]]),
                    hint="With `where`, keep either that total or a list of the parts.",
                )
            warnings.append(
                f"{name} is close to the sum of {parts}. If it is their total, cases count twice."
            )
    return warnings[:1]


def _refuse_named_total(scan: Scan, column: int, rows: NDArray, places: NDArray) -> None:
    coded = scan.columns[column]
    marked = np.array(list(map(is_total, coded.cells)))[coded.codes[rows]]
    beside_parts = marked & (np.bincount(places, ~marked) > 0)[places]
    if beside_parts.any():
        raise InputError(
            f"{scan.table.label(column)} has rows of totals beside their parts, "
            "so a sum would count cases twice",
            line=int(scan.lines[rows[beside_parts.argmax()]]),
            hint="With `where`, keep either the totals or a list of the parts.",
        )


def _totals_in(sums: NDArray, present: NDArray[np.bool_]) -> Iterator[tuple[int, str, bool]]:
    """The labels that look like totals, each with what it adds up and whether that is beyond doubt.

    Both arrays have a row for each label, in the order of the file, and a column for each time.
    """
    if len(sums) < 3:  # two parts may well be equal
        return
    largest = int(sums.sum(axis=1).argmax())
    times = present[largest] & (present.sum(axis=0) > 2)
    total, rest = sums[largest, times], np.delete(sums, largest, axis=0)[:, times]
    second = rest.sum(axis=1).max()
    for levels in _LEVELS if total.sum() > second else ():
        excess = total - rest.sum(axis=0) / levels
        share = abs(excess).sum() / total.sum()
        # Women are about as many as men, but the few of unknown sex do not make up the difference.
        if second > 0.8 * total.sum() and (levels > 1 or abs(excess).sum() > 0.2 * (rest.sum() - second)):
            break
        # Cases of unknown place are in the total alone.
        unplaced = (excess >= 0).all() and (excess <= np.maximum(3, 0.05 * total)).all()
        sure, likely = (1e-3, 0.02) if levels > 1 else (0.1, 0.3) if unplaced else (0.02, 0.1)
        if share <= likely:
            yield largest, "the other rows", bool(share <= sure and _is_telling(total))
    if len(sums) <= _NEIGHBOURS:
        yield from ((label, "the rows next to it", True) for label in _subtotals(sums))


def _is_telling(total: NDArray) -> bool:
    """Whether chance could hardly have made these numbers equal to others."""
    return len(set(total[total > 0])) >= 2 and total.sum() >= 15


def _subtotals(sums: NDArray) -> Iterator[int]:
    """The labels that exactly equal a run of two or more labels just before or just after them."""
    for label, total in enumerate(sums):
        if len(set(total[total > 0])) < 3 or total.sum() < 30:
            continue
        for side in (sums[label + 1 :], sums[:label][::-1]):
            sizes = side.sum(axis=1)
            for last in np.flatnonzero(np.isclose(np.cumsum(sizes), total.sum()))[:1]:
                if np.count_nonzero(sizes[: last + 1]) > 1 and np.allclose(
                    side[: last + 1].sum(axis=0), total
                ):
                    yield label
