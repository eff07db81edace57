"""The kinds of number in which Taylor series are computed."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cache
from typing import Any

import mpmath
import numpy as np
import sympy

Number = Any  # an int, a Fraction or an mpf, or an array of them


class UndecidedError(Exception):
    """A test cannot give a verdict. The message is the cause, worded to follow "because"."""


class Arithmetic(ABC):
    """What a Taylor series and a rank need of a kind of number. Arrays of them have the type `dtype`."""

    dtype: type = object
    work_limit: float  # multiplications in one expansion; a count, so that load cannot change a verdict

    @abstractmethod
    def number(self, value: sympy.Expr | Fraction | int) -> Number:
        """Convert an exact number to this kind."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, low: float, high: float) -> Number:
        """Draw a random number; it lies between the limits if these numbers have an order."""

    def reduce(self, values: Number) -> Number:
        """Bring values back into range. It must be applied to each product, or sum of two products."""
        return values

    def inverse(self, value: Number) -> Number:
        """Return 1 / value. Raises `ZeroDivisionError` for zero."""
        return self.number(1) / value

    def function(self, name: str, argument: Number) -> tuple[Number, Number]:
        """Return the value and the slope of exp, log, sin or cos."""
        raise UndecidedError(f"{name} is not a rational function")

    def pivot(self, row: np.ndarray) -> int | None:
        """Return the position of an entry that is fit to divide by; None if the row is zero."""
        return next(map(int, np.flatnonzero(row)), None)

    def magnitude(self, values: np.ndarray) -> Number:
        """Return the size to which rounding errors in these values are proportional."""
        return 1

    def fraction(self, value: Number) -> Fraction | None:
        """Return the fraction of small terms that the value stands for, if there is one."""
        return value


class Modular(Arithmetic):
    """Integers modulo a random 31-bit prime: exact, and two products still add up within 64 bits."""

    SMALLEST_PRIME = 2**31 - 2**27
    dtype = np.int64
    work_limit = 2e9

    def __init__(self, rng: np.random.Generator) -> None:
        self.prime = int(sympy.nextprime(int(rng.integers(self.SMALLEST_PRIME, 2**31 - 1))))

    def number(self, value: sympy.Expr | Fraction | int) -> int:
        """Convert a fraction, by multiplying with the inverse of its denominator."""
        return int(value.numerator) * self.inverse(value.denominator) % self.prime

    def draw(self, rng: np.random.Generator, low: float, high: float) -> int:
        """Draw any number but 0. A finite field has no order, so the limits are ignored."""
        return int(rng.integers(1, self.prime))

    def reduce(self, values: Number) -> Number:
        """Take the remainders modulo the prime."""
        return values % self.prime

    def inverse(self, value: Number) -> int:
        """Return the inverse modulo the prime."""
        if value % self.prime == 0:
            raise ZeroDivisionError
        return pow(int(value), -1, self.prime)

    def fraction(self, value: Number) -> Fraction | None:
        """Reconstruct a fraction by the extended Euclidean algorithm (Wang 1981)."""
        bound = math.isqrt(self.prime // 2)
        (before, remainder), (earlier, denominator) = (self.prime, int(value)), (0, 1)
        while remainder > bound:
            quotient = before // remainder
            before, remainder = remainder, before - quotient * remainder
            earlier, denominator = denominator, earlier - quotient * denominator
        return Fraction(remainder, denominator) if abs(denominator) <= bound else None


class Fractions(Arithmetic):
    """Exact fractions. They have an order, so that real solutions can be told from complex ones."""

    work_limit = 1e6

    def number(self, value: sympy.Expr | Fraction | int) -> Fraction:
        """Convert a rational number, exactly."""
        return Fraction(int(value.numerator), int(value.denominator))

    def draw(self, rng: np.random.Generator, low: float, high: float) -> Fraction:
        """Draw a number of four digits, which keeps the exact equations small."""
        return Fraction(f"{rng.uniform(low, high):.4g}")


class Doubles(Arithmetic):
    """Ordinary floats, for a first approximation. They never decide a rank."""

    dtype = float
    work_limit = math.inf

    def number(self, value: sympy.Expr | Fraction | int) -> float:
        """Round an exact number to a float."""
        return float(value)

    def draw(self, rng: np.random.Generator, low: float, high: float) -> float:
        """Draw uniformly between the limits."""
        return rng.uniform(low, high)

    def inverse(self, value: Number) -> float:
        """Return 1 / value."""
        return 1 / float(value)

    def function(self, name: str, argument: Number) -> tuple[Number, Number]:
        """Return the value and slope, with the checks that `Reals` makes."""
        value, slope = Reals().function(name, argument)
        return float(value), float(slope)


class Reals(Arithmetic):
    """Numbers of so many digits that a rank is beyond doubt, for functions that a finite field lacks."""

    DIGITS = 600
    LARGEST_EXPONENT = 100  # a factor of exp(-100) must stay far above the rounding errors, even cubed
    work_limit = 3e6

    def __init__(self) -> None:
        self._context = _context(self.DIGITS)
        # Dividing by the smallest signal must leave rounding errors below the noise level.
        self._signal, self._noise = (self._context.mpf(10) ** -digits for digits in (220, 360))

    def number(self, value: sympy.Expr | Fraction | int) -> Number:
        """Convert an exact number, which may be irrational, to the full precision."""
        if isinstance(value, sympy.Expr) and not value.is_Rational:
            return self._context.mpf(value.evalf(self.DIGITS))
        return self._context.mpf(int(value.numerator)) / int(value.denominator)

    def draw(self, rng: np.random.Generator, low: float, high: float) -> Number:
        """Draw uniformly between the limits."""
        return self._context.mpf(rng.uniform(low, high))

    def inverse(self, value: Number) -> Number:
        """Return 1 / value. A value that rounding errors could explain counts as zero."""
        if abs(value) < self._signal:
            raise ZeroDivisionError
        return 1 / self._context.mpf(value)

    def function(self, name: str, argument: Number) -> tuple[Number, Number]:
        """Return the value and slope. Raises `UndecidedError` where they cannot be resolved."""
        context = self._context
        if name == "log":
            if argument < self._signal:
                raise UndecidedError("a root, power or logarithm starts from a value that is not positive")
            return context.log(argument), 1 / argument
        if name == "exp":
            if abs(argument) > self.LARGEST_EXPONENT:
                raise UndecidedError("an exp or tanh starts too far out in its tail to be resolved")
            return context.exp(argument), context.exp(argument)
        sine, cosine = context.sin(argument), context.cos(argument)
        return (sine, cosine) if name == "sin" else (cosine, -sine)

    def solve(self, matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Return X such that matrix X = right. Raises `UndecidedError` if the matrix is singular."""
        rows = np.hstack([matrix, right]) * self.number(1)
        for column in range(len(rows)):
            if (best := self.pivot(rows[column:, column])) is None:
                raise UndecidedError("the steady state depends on the way to it, which no equation gives")
            pivot = rows[column + best] / rows[column + best, column]
            rows[column + best] = rows[column]
            rows = rows - rows[:, [column]] * pivot
            rows[column] = pivot
        return rows[:, len(rows) :]

    def pivot(self, row: np.ndarray) -> int | None:
        """Return the position of the largest entry; None if all are mere rounding errors."""
        sizes = abs(row)
        if not len(row) or sizes.max() < self._noise:
            return None
        if sizes.max() < self._signal:
            raise UndecidedError(f"{self.DIGITS} digits do not settle the rank")
        return int(sizes.argmax())

    def magnitude(self, values: np.ndarray) -> Number:
        """Return the largest size among the values, and at least 1."""
        return abs(values).max(initial=1)

    def fraction(self, value: Number) -> Fraction | None:
        """Return the fraction with a denominator up to 10,000 that the value equals, if any."""
        nearest = Fraction(float(value)).limit_denominator(10_000)
        return nearest if abs(value - self.number(nearest)) < 1e-100 else None


@cache
def _context(digits: int) -> Any:
    context = mpmath.mp.clone()
    context.dps = digits
    return context
