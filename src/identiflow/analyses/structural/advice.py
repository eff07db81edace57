"""The rows of the tables that say what would help, and which site informs which parameter."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
import sympy

from identiflow.analyses.structural.question import Question
from identiflow.analyses.structural.remedies import SEPARATOR
from identiflow.symbolic.local_verdicts import LocalVerdicts
from identiflow.symbolic.rank import Probe, RankTest
from identiflow.symbolic.remedies import observables_to_add, sets_to_fix
from identiflow.symbolic.site_rank import SiteRank
from identiflow.symbolic.terms import exact, nodes_in, symbols_in

MAX_SETS_TO_FIX = 1000
LARGE_SET, MAX_LARGE_SETS = 12, 10  # of sets with more members than that, far fewer are listed


class Remedy(NamedTuple):
    """A row of remedies.csv."""

    action: str  # fix, or observe
    quantities: str
    left_to_fix: int | None
    resolves: str
    caveat: str


def most_sets(probe: Probe) -> int:
    """Return how many sets of quantities to fix are listed at most."""
    return MAX_LARGE_SETS if len(probe.blind) > LARGE_SET else MAX_SETS_TO_FIX


def fixes(local: LocalVerdicts, influence: Mapping[str, float]) -> Iterator[Remedy]:
    """Yield the smallest sets of unknowns whose fixing makes the others locally identifiable."""
    probe, unknowns, special = local.probes[0], local.test.unknowns.symbols, _special_values(local.test)
    preferred = sorted(unknowns, key=lambda symbol: (symbol in special, influence.get(symbol.name, np.inf)))
    for chosen in islice(sets_to_fix(probe, preferred), most_sets(probe)):
        caveats = [
            f"Fixing {s} at its value of {special[s]:g} may not be enough." for s in chosen if s in special
        ]
        caveats += ["More may need fixing, as the rank is undetermined."] if probe.cause else []
        yield Remedy(
            "fix",
            SEPARATOR.join(symbol.name for symbol in unknowns if symbol in chosen),
            None if probe.cause else 0,
            "" if probe.cause else SEPARATOR.join(s.name for s in probe.moved if s not in chosen),
            " ".join(caveats),
        )


def _special_values(test: RankTest) -> dict[sympy.Symbol, float]:
    """Declared values that remove terms, as 0 does, and 1 in 1 - p. Fixing there may pin nothing down."""
    terms = {symbol: [symbol] for symbol in test.unknowns.symbols}
    for node in nodes_in(test.expressions):
        if node.is_Add and len(symbols := symbols_in([node])) == 1:
            terms.get(symbols.pop(), []).append(node)
    return {
        symbol: value
        for symbol in terms
        if (value := test.unknowns.parameters[symbol.name].value) is not None
        and any(each.xreplace({symbol: exact(value)}) == 0 for each in terms[symbol])
    }


def further_observations(question: Question, current: Probe, rng: np.random.Generator) -> Iterator[Remedy]:
    """Yield what observing each unused observable at every site would resolve, and then useful pairs."""

    def probe_with(names: tuple[str, ...]) -> Probe:
        test = RankTest(question.systems(names), question.unknowns)
        return test.probe(test.arithmetic(rng), rng)

    if current.cause or not len(current.blind):
        return
    for names, probe in observables_to_add(list(question.unused), probe_with, current):
        if probe.cause:
            yield Remedy("observe", SEPARATOR.join(names), None, "", f"Undetermined, because {probe.cause}.")
        else:
            resolves = [symbol.name for symbol in current.moved if symbol not in probe.moved]
            yield Remedy("observe", SEPARATOR.join(names), len(probe.blind), SEPARATOR.join(resolves), "")


def site_information(question: Question, local: LocalVerdicts) -> Iterator[tuple[str, str, str]]:
    """Yield, for each site of a study that has sites, how it informs each unknown that its model holds."""
    for name, site in question.sites.items():
        held = symbols_in(site.system.expressions)
        for symbol in (symbol for symbol in question.unknowns.symbols if name and symbol in held):
            first, second = (_informs(probe.sites[name], symbol) for probe in local.probes)
            yield name, symbol.name, first if first == second else "undetermined"


def _informs(site: SiteRank, symbol: sympy.Symbol) -> str:
    if symbol not in site.unknowns:
        return "no"
    column, arithmetic = site.unknowns.index(symbol), site.seen.arithmetic
    own: np.ndarray = np.array(
        [arithmetic.number(int(each == symbol)) for each in site.unknowns], arithmetic.dtype
    )
    if own in site.seen:
        return "alone"
    if arithmetic.pivot(site.possible.rows[:, column]) is None:
        return "no"
    is_seen = arithmetic.pivot(site.shrunk.rows[:, column]) is not None
    return "in_combination" if is_seen and own not in site.possible else "undetermined"
