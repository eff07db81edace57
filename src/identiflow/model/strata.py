"""Expressions that differ by stratum, and their arithmetic, which is that of arrays with named axes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import sympy

from identiflow.errors import InputError, suggest
from identiflow.model.names import qualified
from identiflow.prose import listed

MAX_ELEMENTS = 50_000  # of one parameter or expression

Labels = tuple[str, ...]


@dataclass(frozen=True, order=True)
class LabelAxis:
    """One way in which things are divided: by a stratum, into numbered parts, or by site.

    Axes sort in the order in which their labels stand in a name. A contact matrix has its stratum twice:
    the rows are those at risk, and the columns, with `met` set, those whom they meet.
    """

    rank: int
    name: str
    labels: Labels = field(compare=False)
    met: bool = False


PART_RANK, SITE_RANK = 1_000, 2_000  # after all the strata

Position = Mapping[LabelAxis, str]


def numbered(name: str, count: int) -> LabelAxis:
    """The axis of the stages of a state, or of the pieces of a parameter that changes."""
    return LabelAxis(PART_RANK, name, tuple(str(number + 1) for number in range(count)))


def cells(axes: Sequence[LabelAxis]) -> Iterator[Labels]:
    """Every combination of labels, with the last axis running fastest."""
    if math.prod(len(axis.labels) for axis in axes) > MAX_ELEMENTS:
        raise InputError(f"has more than {MAX_ELEMENTS:,} elements, by {axis_names(axes)}")
    return product(*(axis.labels for axis in axes))


def axis_names(axes: Iterable[LabelAxis]) -> str:
    """The names of some axes, for a message."""
    return listed(axis.name for axis in axes)


def position_of(name: str, axes: Sequence[LabelAxis], labels: Labels) -> dict[LabelAxis, str]:
    """The axis to which each of the labels in `name[labels]` belongs. Some axes may be left open."""
    if len(labels) == len(axes) and all(label in a.labels for a, label in zip(axes, labels, strict=True)):
        return dict(zip(axes, labels, strict=True))
    position: dict[LabelAxis, str] = {}
    for label in labels:
        free = [axis for axis in axes if axis not in position]
        holders = [axis for axis in free if label in axis.labels]
        if not holders:
            choices = [each for axis in free for each in axis.labels]
            other = (
                f"It differs only by {axis_names(axes)}." if axes else f"{name} is the same in all strata."
            )
            raise InputError(
                f"there is no {qualified(name, *labels)}", hint=suggest(label, choices) if free else other
            )
        if len({axis.name for axis in holders}) > 1:
            raise InputError(
                f"in {qualified(name, *labels)}, '{label}' could be of {axis_names(holders)}",
                hint=f"Give a label for each of {axis_names(axes)}, in that order.",
            )
        position[holders[0]] = label
    return position


@dataclass(frozen=True)
class Stratified:
    """An expression for each combination of labels of some axes. With no axes, it is a plain expression.

    `parts` holds the stages of a state, or the pieces of a changing parameter, which `E[2]` picks from.
    """

    axes: tuple[LabelAxis, ...]
    values: Mapping[Labels, sympy.Expr]
    parts: "Stratified | None" = None

    @staticmethod
    def plain(expression: sympy.Expr) -> "Stratified":
        """The expression that is the same in every stratum."""
        return Stratified((), {(): expression})

    @staticmethod
    def symbols(name: str, axes: Sequence[LabelAxis]) -> "Stratified":
        """A symbol for each element of a name."""
        return Stratified(tuple(axes), {cell: sympy.Symbol(qualified(name, *cell)) for cell in cells(axes)})

    def at(self, position: Position) -> sympy.Expr:
        """The element at a position, which may also have labels of other axes."""
        return self.values[tuple(position[axis] for axis in self.axes)]

    def named(self, name: str) -> dict[str, sympy.Expr]:
        """The elements under their full names."""
        return {qualified(name, *cell): value for cell, value in self.values.items()}

    def single(
        self, hint: str = "Pick one element, as in x[label], or add them up with sum(…)."
    ) -> sympy.Expr:
        """The one value, where an expression may not differ by stratum."""
        if self.axes:
            raise InputError(f"differs by {axis_names(self.axes)}, but one value is needed", hint=hint)
        return self.values[()]

    def pick(self, name: str, labels: Labels) -> "Stratified":
        """What `name[labels]` means."""
        known = {label for axis in self.axes for label in axis.labels}
        if self.parts and (len(labels) > len(self.axes) or not known.issuperset(labels)):
            return self.parts.pick(name, labels)
        position = position_of(name, self.axes, labels)
        rest = [axis for axis in self.axes if axis not in position]
        values = {cell: self.at(position | dict(zip(rest, cell, strict=True))) for cell in cells(rest)}
        # One row of a matrix is an ordinary vector.
        return Stratified(
            tuple(replace(a, met=a.met and replace(a, met=False) in rest) for a in rest), values
        )

    def total(self, over: Iterable[LabelAxis]) -> "Stratified":
        """The sum over some of the axes."""
        dropped = set(over)
        kept = [index for index, axis in enumerate(self.axes) if axis not in dropped]
        terms = defaultdict(list)
        for cell, value in self.values.items():
            terms[tuple(cell[index] for index in kept)].append(value)
        return Stratified(
            tuple(self.axes[index] for index in kept),
            {cell: sympy.Add(*each) for cell, each in terms.items()},
        )


def joint_axes(*operands: Stratified) -> tuple[LabelAxis, ...]:
    """The axes that any of the operands has."""
    return tuple(sorted({axis for operand in operands for axis in operand.axes}))


def elementwise(function: Callable[..., sympy.Expr], *operands: Stratified) -> Stratified:
    """The function of the operands' elements. One that lacks an axis is the same all along it."""
    axes = joint_axes(*operands)
    lookups = [(operand.values, [axes.index(axis) for axis in operand.axes]) for operand in operands]
    return Stratified(
        axes,
        {
            cell: function(*(values[tuple(cell[i] for i in indices)] for values, indices in lookups))
            for cell in cells(axes)
        },
    )


def summed(value: Stratified, strata: Sequence[str]) -> Stratified:
    """`sum(value)` over all its strata, or `sum(value, age)` over those named."""
    own = [axis for axis in value.axes if axis.rank < PART_RANK]
    for name in strata:
        count = sum(axis.name == name for axis in own)
        if count == 0:
            hint = f"It differs by {axis_names(own)}." if own else "It is the same in all strata."
            raise InputError(f"what is summed does not differ by {name}", hint=hint)
        if count > 1:
            raise InputError(f"a matrix has {name} twice", hint="Write M @ x to add along each of its rows.")
    return value.total(axis for axis in own if axis.name in strata or not strata)


def mixed(matrix: Stratified, vector: Stratified) -> Stratified:
    """`matrix @ vector`: for each row, the sum over those met of the entry times their element."""
    columns = [axis for axis in matrix.axes if axis.met]
    if not columns or any(axis.met for axis in vector.axes):
        raise InputError(
            "@ needs a matrix on its left, and no matrix on its right",
            hint="A matrix has a stratum twice, as in {by: [age, age]}. Otherwise write sum(x * y, age).",
        )
    of_those_met = tuple(each if (each := replace(a, met=True)) in columns else a for a in vector.axes)
    return elementwise(sympy.Mul, matrix, Stratified(of_those_met, vector.values)).total(columns)
