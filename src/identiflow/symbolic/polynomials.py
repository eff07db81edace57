"""Sparse polynomial equations in a growing list of variables."""

from collections.abc import Iterable
from itertools import product

from identiflow.symbolic.arithmetic import Arithmetic, Number, UndecidedError

MAX_PRODUCTS = 500_000  # of terms; a system that needs more is far beyond any Gröbner basis

Monomial = tuple[int, ...]  # the numbers of its variables, sorted, each as often as its power
Polynomial = dict[Monomial, Number]


class PolynomialSystem:
    """Polynomials that must all vanish, with the arithmetic that builds them. Variables are numbered."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.polynomials: list[Polynomial] = []  # each equal to 0
        self.variables = self._products = 0

    def variable(self) -> Polynomial:
        """Add a variable, and return it as a polynomial."""
        self.variables += 1
        return {(self.variables - 1,): 1}

    def constant(self, value: Number) -> Polynomial:
        """Return a number as a polynomial."""
        return {(): self.arithmetic.number(value)} if value else {}

    def named(self, polynomial: Polynomial) -> Polynomial:
        """Return a new variable that equals the polynomial, unless that is already as simple as one."""
        if len(polynomial) <= 2 and all(len(monomial) <= 1 for monomial in polynomial):
            return polynomial
        name = self.variable()
        self.equate(polynomial, name)
        return name

    def equate(self, left: Polynomial, right: Polynomial) -> None:
        """Add the equation left = right."""
        if difference := self.sum([(1, left), (-1, right)]):
            self.polynomials.append(difference)

    def sum(self, terms: Iterable[tuple[Number, Polynomial]]) -> Polynomial:
        """Return the sum of polynomials, each with its weight."""
        total: Polynomial = {}
        for weight, polynomial in terms:
            for monomial, value in polynomial.items():
                total[monomial] = self.arithmetic.reduce(total.get(monomial, 0) + weight * value)
        return {monomial: value for monomial, value in total.items() if value}

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Multiply two polynomials. Raises `UndecidedError` once the equations have grown too large."""
        self._products += len(left) * len(right)
        if self._products > MAX_PRODUCTS:
            raise UndecidedError("the model is too large for the global test")
        pairs = product(left.items(), right.items())
        return self.sum((a, {tuple(sorted(m + n)): b}) for (m, a), (n, b) in pairs)
