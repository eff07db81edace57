"""Sparse LU factorisation, unrolled into straight-line code.

The pivots are diagonal and chosen once, for sparsity (Markowitz 1957). That is safe for I/(γh) − J: a poor
pivot spoils the error estimate, the step is cut, and a shorter step strengthens the diagonal.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from identiflow.engine.graph import Value, apply, total


@dataclass(frozen=True)
class Factors:
    """A factorised matrix: the order of its pivots, and its entries by row and column."""

    order: tuple[int, ...]
    entries: Mapping[tuple[int, int], Value]  # of L·D·U: the reciprocals of D on the diagonal

    def stored_in(self, rows: Sequence[Value]) -> "Factors":
        """The same factors, as another kernel reads them from an array."""
        return Factors(self.order, dict(zip(self.entries, rows, strict=True)))

    def solve(self, right_side: Sequence[Value]) -> list[Value]:
        """The x for which the matrix times x is the right side."""
        x = list(right_side)

        def reduced(i: int, value: Value, others: Sequence[int]) -> Value:
            return total([value, *(-self.entries[i, j] * x[j] for j in others if (i, j) in self.entries)])

        for position, i in enumerate(self.order):
            x[i] = reduced(i, x[i], self.order[:position])
        for position, i in reversed(list(enumerate(self.order))):
            x[i] = reduced(i, x[i] * self.entries[i, i], self.order[:position:-1])
        return x


def factorise(matrix: Sequence[Mapping[int, Value]]) -> Factors:
    """Factorise a square matrix, which is given as each row's nonzero entries by column."""
    rows, order, entries = [dict(row) for row in matrix], [], {}
    for pivot, below, right in eliminations(matrix):
        order.append(pivot)
        entries[pivot, pivot] = inverse = apply("reciprocal", rows[pivot][pivot])
        entries |= {(pivot, j): rows[pivot][j] * inverse for j in right}
        for i in below:
            entries[i, pivot] = multiplier = rows[i][pivot] * inverse
            for j in right:
                rows[i][j] = rows[i].get(j, 0.0) - multiplier * rows[pivot][j]
    return Factors(tuple(order), entries)


def eliminations(pattern: Sequence[Iterable[int]]) -> Iterator[tuple[int, list[int], list[int]]]:
    """Each pivot in turn, with the rows and the columns that it changes, from each row's nonzero columns."""
    rows = {i: {i, *row} for i, row in enumerate(pattern)}
    columns = {j: {i for i in rows if j in rows[i]} for j in rows}
    while rows:
        pivot = min(rows, key=lambda k: (len(rows[k]) - 1) * (len(columns[k]) - 1))
        below, right = columns.pop(pivot) - {pivot}, rows.pop(pivot) - {pivot}
        for i in below:
            rows[i] = (rows[i] | right) - {pivot}
        for j in right:
            columns[j] = (columns[j] | below) - {pivot}
        yield pivot, sorted(below), sorted(right)
