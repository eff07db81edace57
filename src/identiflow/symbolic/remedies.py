"""What would make a model identifiable: quantities to fix, or more to observe."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import sympy

from identiflow.symbolic.rank import Probe
from identiflow.symbolic.row_space import RowSpace

MAX_OBSERVABLES = 12  # tried one by one
MAX_PAIRED = 4  # of those that help in part, tried in pairs


def sets_to_fix(probe: Probe, preferred: Sequence[sympy.Symbol]) -> Iterator[tuple[sympy.Symbol, ...]]:
    """Yield the smallest sets whose fixing leaves no blind direction: the bases of a column matroid.

    They come in the lexicographic order of `preferred`, so the first is best by any weights in that order.
    """
    arithmetic, size = probe.point.arithmetic, len(probe.blind)
    columns = dict(zip(probe.point.unknowns, probe.blind.T, strict=True))

    def completions(
        chosen: tuple[sympy.Symbol, ...], rest: list[sympy.Symbol]
    ) -> Iterator[tuple[sympy.Symbol, ...]]:
        if len(chosen) == size:
            yield chosen
            return
        span = RowSpace(arithmetic, size, (columns[symbol] for symbol in chosen))
        rest = [symbol for symbol in rest if columns[symbol] not in span]
        # A basis can only be completed from a position on which the remaining columns still span everything.
        useful = [
            position for position in reversed(range(len(rest))) if span.extend([columns[rest[position]]])
        ]
        for position in range(min(useful) + 1):
            yield from completions((*chosen, rest[position]), rest[position + 1 :])

    if size:
        yield from completions((), list(preferred))


def observables_to_add(
    unused: Sequence[str], probe_with: Callable[[tuple[str, ...]], Probe], current: Probe
) -> Iterator[tuple[tuple[str, ...], Probe]]:
    """Yield the test with each unused observable added, and with pairs if no single one is enough."""
    left = {}  # blind directions
    for name in unused[:MAX_OBSERVABLES]:
        left[name] = len((probe := probe_with((name,))).blind)
        yield (name,), probe
    if all(left.values()):
        helpful = [name for name in left if left[name] < len(current.blind)]
        for pair in combinations(helpful[:MAX_PAIRED], 2):
            if len((probe := probe_with(pair)).blind) < min(left[name] for name in pair):
                yield pair, probe
