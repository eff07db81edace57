"""Row spaces: their rank, their kernel, and bases with few non-zero entries."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from identiflow.symbolic.arithmetic import Arithmetic, Fractions

MAX_PIVOT_ORDERS = 12


class RowSpace:
    """The span of the rows added so far, in reduced echelon form."""

    def __init__(self, arithmetic: Arithmetic, width: int, rows: Iterable[np.ndarray] = ()) -> None:
        self.arithmetic = arithmetic
        self.rows: np.ndarray = np.zeros((0, width), arithmetic.dtype)
        self._pivots: list[int] = []
        self.extend(rows)

    @property
    def rank(self) -> int:
        return len(self._pivots)

    def __contains__(self, row: np.ndarray) -> bool:
        return self.arithmetic.pivot(self._remainder(row)) is None

    def extend(self, rows: Iterable[np.ndarray]) -> bool:
        """Add rows, and tell whether the rank rose."""
        before, reduce = self.rank, self.arithmetic.reduce
        for row in map(self._remainder, rows):
            if (pivot := self.arithmetic.pivot(row)) is not None:
                row = reduce(row * self.arithmetic.inverse(row[pivot]))
                self.rows = np.vstack([reduce(self.rows - self.rows[:, [pivot]] * row), row])
                self._pivots.append(pivot)
        return self.rank > before

    def kernel(self) -> np.ndarray:
        """A basis, in rows, of the vectors that are orthogonal to the span."""
        width = self.rows.shape[1]
        free = [column for column in range(width) if column not in self._pivots]
        basis: np.ndarray = np.zeros((len(free), width), self.arithmetic.dtype)
        basis[range(len(free)), free] = self.arithmetic.number(1)
        basis[:, self._pivots] = self.arithmetic.reduce(-self.rows[:, free].T)
        return basis

    def _remainder(self, row: np.ndarray) -> np.ndarray:
        reduce = self.arithmetic.reduce
        return reduce(row - reduce(row[self._pivots, None] * self.rows).sum(axis=0))


def sparse_vectors(basis: Sequence[Sequence[Fraction]]) -> list[tuple[int, ...]]:
    """Integer vectors that span the same space, sparsest first; there may be more than a basis needs.

    Each order of the columns gives an echelon form, and every row of one has minimal support.
    """
    if not len(basis):
        return []
    matrix = np.array(basis, dtype=object)
    used = np.flatnonzero((matrix != 0).any(axis=0))
    shifts = range(0, len(used), math.ceil(len(used) / MAX_PIVOT_ORDERS)) if len(basis) > 1 else [0]
    found = set()
    for shift in shifts:
        order = np.roll(used, -shift)
        for row in RowSpace(Fractions(), len(order), matrix[:, order]).rows:
            vector = np.zeros(matrix.shape[1], object)
            vector[order] = row * math.lcm(*(Fraction(entry).denominator for entry in row))
            signs = [1 if entry > 0 else -1 for entry in vector if entry]
            mostly = sum(signs) or signs[0]
            found.add(tuple(int(entry if mostly > 0 else -entry) for entry in vector))
    return sorted(found, key=lambda vector: (sum(map(abs, vector)), [not entry for entry in vector], vector))
