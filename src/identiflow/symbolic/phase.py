"""A random point among the unknowns, and the Taylor series of a smooth system there."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Arithmetic, Number
from identiflow.symbolic.system import ObservedSystem, Unknowns
from identiflow.symbolic.taylor import Expansion, TaylorProgram
from identiflow.symbolic.terms import Expressions


@dataclass(frozen=True)
class Point:
    """A value for each unknown, and for each quantity that is known without a value being given.

    A *jet* is a function's value here, followed by its gradient by the logarithms of `unknowns`. With
    logarithms, a scaling symmetry is the same direction at every point.
    """

    arithmetic: Arithmetic
    unknowns: tuple[sympy.Symbol, ...]
    values: Mapping[sympy.Symbol, Number]
    input_seed: int  # fixes the generic curve that stands for each varying input

    @classmethod
    def draw(
        cls, unknowns: Unknowns, arithmetic: Arithmetic, rng: np.random.Generator, near_values: bool = False
    ) -> Self:
        """Draw a point: anywhere in a finite field, and otherwise within `Unknowns.limits`."""
        values = {s: arithmetic.draw(rng, *each) for s, each in unknowns.limits(near_values).items()}
        return cls(arithmetic, unknowns.symbols, values, int(rng.integers(2**62)))

    def by(self, unknowns: Sequence[sympy.Symbol]) -> Self:
        """Return the same point, with gradients taken by these unknowns only."""
        return replace(self, unknowns=tuple(unknowns))

    def seeds(self, width: int) -> dict[sympy.Symbol, np.ndarray]:
        """Return the symbols' own jets, with the gradients cut or padded with zeros to `width` columns."""
        jets: np.ndarray = np.zeros((len(self.values), 1 + width), self.arithmetic.dtype)
        jets[:, 0] = list(self.values.values())
        seeds = dict(zip(self.values, jets, strict=True))
        for column, symbol in enumerate(self.unknowns[:width], start=1):
            seeds[symbol][column] = self.values[symbol]
        return seeds

    def jets(self, functions: Sequence[sympy.Expr]) -> np.ndarray:
        """Return a row with the jet of each function of the parameters."""
        width = len(self.unknowns)
        return Expansion(TaylorProgram(functions), self.arithmetic, self.seeds(width), width).outputs


@dataclass(frozen=True)
class Phase:
    """A system without switches, compiled once for expansion at any point.

    Each input is a generic known curve, which begins near a level. Each of `frozen` is a further symbol with
    the value of its expression, but without a gradient.
    """

    system: ObservedSystem
    input_levels: Mapping[sympy.Symbol, float] = field(default_factory=dict)
    frozen: Expressions = field(default_factory=dict)

    @cached_property
    def program(self) -> TaylorProgram:
        """The outputs and the rates."""
        return TaylorProgram(self.system.outputs, self.system.rates, self.input_levels)

    @cached_property
    def _initial(self) -> TaylorProgram:
        return TaylorProgram(self.system.initial.values())

    def initial_states(self, point: Point, width: int) -> np.ndarray:
        """Return a row with the jet of each state's declared initial value."""
        return Expansion(self._initial, point.arithmetic, point.seeds(width), width).outputs

    def expand(self, point: Point, states: np.ndarray) -> Expansion:
        """Begin the series from these jets of the states, whose width is also that of the series."""
        return self.run(self.program, point, states)

    def run(self, program: TaylorProgram, point: Point, states: np.ndarray) -> Expansion:
        """Evaluate any program in this phase's symbols, with these jets for the states."""
        width = states.shape[1] - 1

        def constant(value: Number) -> np.ndarray:
            return np.array([value] + [0] * width, point.arithmetic.dtype)

        def input_term(symbol: sympy.Symbol, order: int) -> np.ndarray:
            term = Fraction(random.Random(f"{point.input_seed} {symbol} {order}").randrange(1, 2**31), 2**31)
            level = Fraction(f"{self.input_levels[symbol]:.6g}")
            return constant(point.arithmetic.number(term if order else level + (level or 1) * term / 1000))

        seeds = point.seeds(width) | dict(zip(self.system.rates, states, strict=True))
        seeds |= {symbol: input_term(symbol, 0) for symbol in self.input_levels}
        seeds |= {symbol: constant(point.jets([value])[0, 0]) for symbol, value in self.frozen.items()}
        return Expansion(program, point.arithmetic, seeds, width, input_term)


def with_own_gradients(states: np.ndarray) -> np.ndarray:
    """Return the states' jets with further columns, for the gradient by those states themselves."""
    return np.hstack([states, np.eye(len(states), dtype=int).astype(states.dtype)])
