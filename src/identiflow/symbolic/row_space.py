"""Row spaces: their rank, their kernel, and bases with few non-zero entries."""

import copy
import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix

from identiflow.symbolic.arithmetic import Arithmetic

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
        """The dimension of the span."""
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
        """Return a basis, in rows, of the vectors that are orthogonal to the span."""
        width = self.rows.shape[1]
        free = [column for column in range(width) if column not in self._pivots]
        basis: np.ndarray = np.zeros((len(free), width), self.arithmetic.dtype)
        basis[range(len(free)), free] = self.arithmetic.number(1)
        basis[:, self._pivots] = self.arithmetic.reduce(-self.rows[:, free].T)
        return basis

    def complement(self) -> "RowSpace":
        """Return the span of the vectors that are orthogonal to this one."""
        return RowSpace(self.arithmetic, self.rows.shape[1], self.kernel())

    def copy(self) -> "RowSpace":
        """Return a span with the same rows, which can be extended separately."""
        other = copy.copy(self)
        other._pivots = list(self._pivots)
        return other

    def rows_by(self, columns: Sequence[Hashable], wanted: Sequence[Hashable]) -> np.ndarray:
        """Return the rows, whose columns have these labels, rearranged to the `wanted` labels.

        A column that is not wanted is dropped, and one that is new is filled with zeros.
        """
        position = {label: index for index, label in enumerate(columns)}
        padded = np.hstack([self.rows, np.zeros((self.rank, 1), int).astype(self.rows.dtype)])
        return padded[:, [position.get(label, -1) for label in wanted]]

    def _remainder(self, row: np.ndarray) -> np.ndarray:
        reduce = self.arithmetic.reduce
        used = np.flatnonzero(weights := row[self._pivots])
        return reduce(row - reduce(weights[used, None] * self.rows[used]).sum(axis=0))


def sparse_matrix(rows: Sequence[Sequence[Fraction | int]], width: int) -> DomainMatrix:
    """Return these rows of exact numbers as a matrix that stores only the entries that are not zero."""
    entries = ({j: sympy.QQ(x.numerator, x.denominator) for j, x in enumerate(row) if x} for row in rows)
    return DomainMatrix({i: row for i, row in enumerate(entries) if row}, (len(rows), width), sympy.QQ)


def sparse_vectors(basis: Sequence[Sequence[Fraction]]) -> list[tuple[int, ...]]:
    """Return integer vectors that span the same space, sparsest first; perhaps more than a basis needs.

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
        for row in sparse_matrix(matrix[:, order].tolist(), len(order)).rref()[0].to_dod().values():
            vector, scale = [0] * matrix.shape[1], math.lcm(*(entry.denominator for entry in row.values()))
            for column, entry in row.items():
                vector[order[column]] = int(entry * scale)
            signs = [1 if entry > 0 else -1 for entry in vector if entry]
            mostly = sum(signs) or signs[0]
            found.add(tuple(int(entry if mostly > 0 else -entry) for entry in vector))
    return sorted(found, key=lambda vector: (sum(map(abs, vector)), [not entry for entry in vector], vector))
