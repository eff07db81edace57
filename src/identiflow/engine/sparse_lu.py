"""Sparse LU factorisation, unrolled into straight-line code.

The pivots are diagonal and chosen once, for sparsity (Markowitz 1957). That is safe for I/(γh) − J: a poor
pivot spoils the error estimate, the step is cut, and a shorter step strengthens the diagonal.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from identiflow.engine.graph import Value, apply, total


@dataclass(frozen=True)
class Factors:
    order: tuple[int, ...]
    entries: Mapping[tuple[int, int], Value]  # of L·D·U: the reciprocals of D on the diagonal

    def stored_in(self, rows: Sequence[Value]) -> "Factors":
        """The same factors, as another kernel reads them from an array."""
        return Factors(self.order, dict(zip(self.entries, rows, strict=True)))

    def solve(self, right_side: Sequence[Value]) -> list[Value]:
        x = list(right_side)

        def reduced(i: int, value: Value, others: Sequence[int]) -> Value:
            return total([value, *(-self.entries[i, j] * x[j] for j in others if (i, j) in self.entries)])

        for position, i in enumerate(self.order):
            x[i] = reduced(i, x[i], self.order[:position])
        for position, i in reversed(list(enumerate(self.order))):
            x[i] = reduced(i, x[i] * self.entries[i, i], self.order[:position:-1])
        return x


def factorise(matrix: Sequence[Sequence[Value]]) -> Factors:
    rows = {i: {j: a for j, a in enumerate(row) if a != 0} for i, row in enumerate(matrix)}
    columns = {j: {i for i in rows if j in rows[i]} for j in rows}
    order, entries = [], {}
    while rows:
        pivot = min(rows, key=lambda k: (len(rows[k]) - 1) * (len(columns[k]) - 1))
        order.append(pivot)
        upper = rows.pop(pivot)
        entries[pivot, pivot] = inverse = apply("reciprocal", upper.pop(pivot))
        for j, a in upper.items():
            entries[pivot, j] = a * inverse
            columns[j].discard(pivot)
        for i in sorted(columns.pop(pivot) - {pivot}):
            entries[i, pivot] = multiplier = rows[i].pop(pivot) * inverse
            for j, a in upper.items():
                rows[i][j] = rows[i].get(j, 0.0) - multiplier * a
                columns[j].add(i)
    return Factors(tuple(order), entries)
