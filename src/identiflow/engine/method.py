"""What a method of integration provides: a function from `Equations` to the `Attempt` of one step.

A method only combines rates. It is traced with the tangents beside the states, so its sensitivities are the
exact derivative of its step. The choice of the length, and all that happens between steps, is done for it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from identiflow.engine.frame import Frame
from identiflow.engine.graph import Value, total
from identiflow.engine.memory import Memory, Region, Row
from identiflow.engine.routines import Block, Part


@dataclass(frozen=True)
class Attempt:
    """Code that steps from `frame.x` by `clock.length` and fills `frame.dense`, and where its results are."""

    parts: Sequence[Part]
    new_state: Region
    error: Callable[[Row], Value]  # the estimate for one row
    memory: Memory  # where it keeps its stages
    # For an explicit method: two nearby points at one time, as the difference of their states and of their
    # rates, whose ratio shows stiffness. Such a method leaves the rates at its new state in `frame.f`, and
    # finds those at its old state in `frame.first_rates`.
    differences: Callable[[Row], tuple[Value, Value]] | None = None


def weighted(weights: Iterable[float], terms: Sequence[Value], first: Value = 0.0) -> Value:
    """`first` plus the sum of the terms times their weights."""
    return total([first, *(float(weight) * term for weight, term in zip(weights, terms, strict=True))])


def dense_output(frame: Frame, coefficients: Callable[[Row], Sequence[Value]]) -> Block:
    """Code that stores the interpolant x + c₁θ + … + c₄θ⁴ of each observed state, given its c₁ to c₄."""

    def store(row: Row) -> dict[Value, Value]:
        return dict(zip(map(row, frame.dense), [row(frame.x), *coefficients(row)], strict=True))

    return frame.memory.each_row(range(frame.observed), store)


def interpolated(frame: Frame, share: Value) -> list[Value]:
    """The observed states at a share θ of the last step."""
    polynomials = zip(*(region.values[: frame.system.observed] for region in frame.dense), strict=True)
    return [a + share * (b + share * (c + share * (d + share * e))) for a, b, c, d, e in polynomials]
