"""Simple identifiable functions of quantities that are not identifiable one by one."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np
import sympy

from identiflow.model.names import labels_of
from identiflow.symbolic.global_verdicts import GlobalVerdicts
from identiflow.symbolic.local_verdicts import LocalVerdicts
from identiflow.symbolic.rank import RankTest
from identiflow.symbolic.row_space import RowSpace, sparse_vectors
from identiflow.symbolic.terms import irrational_parts, nodes_in, symbols_in

MAX_SUMS = 20  # of the model's own, tried as factors
MAX_SYMMETRIC = 10  # unknowns among which symmetric functions are sought
MAX_PERMUTED = 4
MAX_COEFFICIENT = 12


def find_combinations(
    local: LocalVerdicts, overall: GlobalVerdicts, rng: np.random.Generator
) -> list[sympy.Expr]:
    """Return identifiable functions that are independent of each other and of the identifiable unknowns.

    Each is verified by the rank test. The search covers products of powers, weighted sums, and symmetric
    functions of unknowns that can trade places.
    """
    unknowns = local.test.unknowns.symbols
    verdicts = dict(zip(unknowns, (each.verdict for each in local.of_functions(unknowns)), strict=True))
    blind = [symbol for symbol in unknowns if verdicts[symbol] == "nonidentifiable"]
    finite = [symbol for symbol in unknowns if verdicts[symbol] == "identifiable"]
    several = [symbol for symbol in finite if overall.has_rivals(symbol)]

    symmetric = filter(overall.is_unique, _symmetric_functions(several[:MAX_SYMMETRIC]))
    found = _independent(symmetric, [symbol for symbol in finite if symbol not in several], local)
    candidates = sorted(_products_and_sums(blind, local, rng), key=_complexity)
    verified = [c for c in candidates if local.of_functions([c])[0].verdict == "identifiable"]
    for function in _independent(verified, finite, local):
        # A factor that changes between the solutions in the opposite way can make it unique.
        variants = [function, *(function * symbol**power for symbol in several for power in (1, -1))]
        found.append(next(filter(overall.is_unique, variants), function))
    return found


def _products_and_sums(
    blind: Sequence[sympy.Symbol], local: LocalVerdicts, rng: np.random.Generator
) -> Iterator[sympy.Expr]:
    """A product of powers, or a weighted sum, is constant along the blind directions if its exponents or
    weights solve a linear system. Every point adds equations, until a point adds nothing."""
    probe = local.probes[0]
    if not blind or probe.cause:
        return
    arithmetic, factors = probe.point.arithmetic, [*blind, *_sums_in(local.test, blind)]
    exponents, weights = RowSpace(arithmetic, len(factors)), RowSpace(arithmetic, len(blind))
    for _ in range(_affordable_points(local)):
        jets = probe.point.jets(factors)
        slopes = probe.slopes(jets[:, 1:])
        relative = arithmetic.reduce(
            slopes * np.array([arithmetic.inverse(x) for x in jets[:, 0]], arithmetic.dtype)
        )
        if not any([exponents.extend(relative), weights.extend(slopes[:, : len(blind)])]):
            break
        if (probe := local.test.probe(arithmetic, rng, like=probe)).cause:
            break
    for vector in _small_solutions(exponents):
        yield sympy.Mul(*(factor**power for factor, power in zip(factors, vector, strict=True)))
    for vector in _small_solutions(weights):
        yield sympy.Add(*(weight * symbol for symbol, weight in zip(blind, vector, strict=True)))


def _affordable_points(local: LocalVerdicts) -> int:
    """With too few points, a large model's combinations are missed; none is wrong, as all are verified."""
    probe, work = local.probes[0], 1
    for site, rank in zip(local.test.sites.values(), probe.sites.values(), strict=True):
        steps = sum(len(each[0].as_written.program.steps) * len(each) for each in site.schedules)
        work += steps * (1 + rank.order) ** 2 * (len(site.unknowns) + len(site.system.rates))
    return 2 + int(3 * probe.point.arithmetic.work_limit / work)


def _small_solutions(equations: RowSpace) -> list[tuple[int, ...]]:
    rows = [[equations.arithmetic.fraction(entry) for entry in row] for row in equations.kernel()]
    basis = [[entry for entry in row if entry is not None] for row in rows if None not in row]
    return [vector for vector in sparse_vectors(basis) if max(map(abs, vector)) <= MAX_COEFFICIENT]


def _sums_in(test: RankTest, blind: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    """Sums such as gamma + mu or 1 - p, which often act as one parameter."""
    sums = [node for node in nodes_in(test.expressions) if node.is_Add]
    unknowns = set(test.unknowns.symbols)
    usable = [
        each
        for each in sums
        if (symbols := symbols_in([each])) <= unknowns
        and not symbols.isdisjoint(blind)
        and not irrational_parts([each])
    ]
    return [each for each in sorted(usable, key=_complexity)[:MAX_SUMS] if sympy.cancel(each) != 0]


def _symmetric_functions(symbols: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
    functions = [symbol**2 for symbol in symbols] + [a / b for a, b in combinations(symbols, 2)]
    for size in range(2, MAX_PERMUTED + 1):
        for group in combinations(symbols, size):
            functions += [sum(map(math.prod, combinations(group, degree))) for degree in range(1, size + 1)]
    return sorted(functions, key=_complexity)


def _independent(
    candidates: Iterable[sympy.Expr], given: Sequence[sympy.Symbol], local: LocalVerdicts
) -> list[sympy.Expr]:
    point = local.probes[0].point
    span = RowSpace(point.arithmetic, len(point.unknowns), point.jets(given)[:, 1:])
    return [each for each in candidates if span.extend(point.jets([each])[:, 1:])]


def _complexity(function: sympy.Expr) -> tuple[bool, int, int, int, str]:
    """Functions of parameters alone come first, and those within one stratum or site before the others."""
    names = [symbol.name for symbol in function.free_symbols]
    labels = {labels_of(name.removesuffix("(0)")) for name in names} - {()}
    has_states = any(name.endswith("(0)") for name in names)
    return has_states, len(names), len(labels), sympy.count_ops(function), str(function)
