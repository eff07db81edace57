"""The equilibrium of the uninfected states, solved block by block."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import sympy

from identiflow.errors import InputError
from identiflow.symbolic.conservation import with_conservation_laws
from identiflow.symbolic.linearisation import Linearisation, blocks, degree, solve_linear
from identiflow.symbolic.signs import Domain

MAX_LINEAR_BLOCK = 6
MAX_NONLINEAR_UNKNOWNS = 3  # left once the linear equations are used up

Values = dict[sympy.Symbol, sympy.Expr]


@dataclass(frozen=True)
class Equilibrium:
    """Each state's value, and the expressions that must not be negative for these to hold, with the reason.

    What the equations leave open keeps the state's own symbol, which then means its initial value.
    """

    values: Values
    conditions: tuple[tuple[sympy.Expr, str], ...]


def find_equilibrium(
    rates: Mapping[sympy.Symbol, sympy.Expr], wanted: Collection[sympy.Symbol], domain: Domain
) -> Equilibrium:
    """Solve for the states at which `rates` vanish. Totals that they conserve keep their initial value.

    A condition is worded for a `wanted` state where there is a choice. Raises `InputError` unless there is
    exactly one equilibrium with a population in it.
    """
    start = {state: sympy.Dummy(state.name) for state in rates}
    equations = with_conservation_laws(rates, start)
    values: Values = {}
    conditions: dict[sympy.Expr, tuple[sympy.Expr, str]] = {}
    for block in blocks({state: equation.free_symbols for state, equation in equations.items()}):
        system = {state: equations[state].xreplace(values) for state in block}
        linear = all(degree(equation, block) <= 1 for equation in system.values())
        values |= _solve_affine(system, start, domain) if linear else _persistent_root(system, domain)
        for state in sorted(block, key=lambda state: state not in wanted):
            factors = sympy.Mul.make_args(values[state])
            core = sympy.Mul(*(factor for factor in factors if not domain.plainly_nonnegative(factor)))
            if core != 1:
                cause = "" if linear else ": that population cannot persist"
                conditions.setdefault(core, (values[state], f"the disease-free {state} is negative{cause}"))
    back = {dummy: state for state, dummy in start.items()}
    return Equilibrium(
        {state: value.xreplace(back) for state, value in values.items()},
        tuple((value.xreplace(back), why) for value, why in conditions.values()),
    )


def _solve_affine(system: Values, start: Values, domain: Domain) -> Values:
    if len(system) > MAX_LINEAR_BLOCK:
        raise _left_open(system, "is too large a system to solve")
    if solution := solve_linear(system):
        if all(value == 0 for value in solution.values()) and _can_grow(system, domain):
            raise _left_open(system, "does not exist where births exceed deaths")
        return solution
    if all(equation.expand() == 0 for equation in system.values()):
        return {state: start[state] for state in system}
    raise _left_open(system, "does not exist or is not unique")


def _can_grow(system: Values, domain: Domain) -> bool:
    """Whether 0 is an unstable state of these linear rates somewhere in the ranges."""
    slopes = [[domain.samples(rate.diff(state)) for state in system] for rate in system.values()]
    matrices = np.moveaxis(np.array(slopes), 2, 0)
    return any(np.isfinite(each).all() and np.linalg.eigvals(each).real.max() > 0 for each in matrices)


def _persistent_root(system: Values, domain: Domain) -> Values:
    """The one root with a population in it, as with logistic growth."""
    remaining, eliminated = _eliminate_linear(system)
    unknowns = [state for state in system if state not in eliminated]
    if len(unknowns) > MAX_NONLINEAR_UNKNOWNS:
        raise _left_open(system, "is too large a system to solve")
    roots = [
        {state: sympy.together(eliminated.get(state, state).xreplace(root)) for state in system}
        for root in _roots(remaining, unknowns)
        if len(root) == len(unknowns)
    ]
    roots = [root for root in roots if any(value != 0 for value in root.values())]
    empty = dict.fromkeys(system, sympy.S.Zero)
    impossible = (any(x != 0 and domain.plainly_nonnegative(-x) for x in root.values()) for root in roots)
    if roots and all(impossible) and all(rate.xreplace(empty) == 0 for rate in system.values()):
        return empty
    if len(roots) > 1:
        roots = [root for root in roots if _can_be_nonnegative(root, domain)]
    if len(roots) != 1:
        raise _left_open(system, "is not unique" if roots else "could not be found")
    return roots[0]


def _eliminate_linear(system: Values) -> tuple[list[sympy.Expr], Values]:
    remaining: list[sympy.Expr] = []
    eliminated: Values = {}
    for state, equation in sorted(system.items(), key=lambda item: degree(item[1], system)):
        equation = equation.xreplace(eliminated)
        if degree(equation, system) == 1 and (solved := solve_linear({state: equation})):
            eliminated = {other: value.xreplace(solved) for other, value in eliminated.items()} | solved
        else:
            remaining.append(equation)
    return remaining, eliminated


def _roots(equations: list[sympy.Expr], unknowns: list[sympy.Symbol]) -> list[Values]:
    if len(unknowns) == 1 and degree(equations[0], unknowns) == 2:  # logistic growth, ten times sooner
        [size], linearise = unknowns, Linearisation(unknowns)
        constant, growth = linearise(equations[0])
        crowding = sympy.factor_terms(-linearise(equations[0].diff(size))[1].get(size, 0) / 2)
        if constant == 0 and crowding != 0:
            return [{size: sympy.together(sympy.factor_terms(growth.get(size, 0))) / crowding}]
    try:
        roots = sympy.solve(equations, unknowns, dict=True, simplify=False, cubics=False, quartics=False)
    except NotImplementedError:
        return []
    return [root for root in roots if not any(value.has(sympy.LambertW) for value in root.values())]


def _can_be_nonnegative(root: Values, domain: Domain) -> bool:
    points = zip(*map(domain.samples, root.values()), strict=True)
    return any(all(value >= 0 for value in point) for point in points)


def _left_open(states: Collection[sympy.Symbol], problem: str) -> InputError:
    names = [state.name for state in states]
    return InputError(
        f"R0 needs the disease-free equilibrium of {', '.join(names)}, which {problem}",
        hint=f"Give it in the model, as in `disease_free: {{{names[0]}: <expression in parameters>}}`.",
    )
