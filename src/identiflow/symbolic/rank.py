"""Local identifiability from all sites together: the sum of what each reveals at one random point."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import sympy

from identiflow.symbolic.arithmetic import Arithmetic, Modular, Reals
from identiflow.symbolic.phase import Point
from identiflow.symbolic.row_space import RowSpace
from identiflow.symbolic.scaling import Scaling, find_scalings
from identiflow.symbolic.site_rank import SiteRank, SiteTest
from identiflow.symbolic.system import ObservedSystem, Unknowns

Verdict = Literal["identifiable", "nonidentifiable", "undetermined"]

ATTEMPTS = 4  # a random point can lie outside the domain of a root, or on a pole


@dataclass(frozen=True)
class Probe:
    """What the observations reveal near one point, by site. A function of the unknowns is locally
    identifiable if its gradient lies in `seen`, and is not if its gradient lies outside `possible`."""

    point: Point
    sites: Mapping[str, SiteRank]

    @cached_property
    def seen(self) -> RowSpace:
        """The span of the gradients of the functions that are certainly identifiable."""
        if not any(site.cause for site in self.sites.values()):
            return self.possible
        shrunk = self._total((site.unknowns, site.shrunk) for site in self.sites.values())
        if shrunk.rank == self.possible.rank:
            return self.possible
        return self._total((site.unknowns, site.seen) for site in self.sites.values())

    @cached_property
    def possible(self) -> RowSpace:
        """A span that holds the gradient of every identifiable function."""
        return self._total((site.unknowns, site.possible) for site in self.sites.values())

    def _total(self, spans: Iterable[tuple[Sequence[sympy.Symbol], RowSpace]]) -> RowSpace:
        rows = (row for columns, span in spans for row in span.rows_by(columns, self.point.unknowns))
        return RowSpace(self.point.arithmetic, len(self.point.unknowns), rows)

    @cached_property
    def cause(self) -> str | None:
        """Why `seen` may not be all there is, worded to follow "because"; None if the rank is settled."""
        if self.seen.rank == self.possible.rank:
            return None
        name, cause = next((name, site.cause) for name, site in self.sites.items() if site.cause)
        return f"{cause} (at {name})" if name else cause

    @cached_property
    def blind(self) -> np.ndarray:
        """A basis, in rows, of the directions that are known to leave the observations unchanged."""
        return self.possible.kernel()

    @cached_property
    def moved(self) -> list[sympy.Symbol]:
        """The unknowns that are certainly not identifiable."""
        columns = zip(self.point.unknowns, self.blind.T, strict=True)
        return [symbol for symbol, column in columns if self.point.arithmetic.pivot(column) is not None]

    def slopes(self, gradients: np.ndarray) -> np.ndarray:
        """Return, for each blind direction, a row of the functions' derivatives along it."""
        reduce = self.point.arithmetic.reduce
        return reduce(reduce(self.blind[:, None, :] * gradients).sum(axis=2))

    def verdicts(self, functions: Sequence[sympy.Expr]) -> list[Verdict]:
        """Return the local verdict at this point on each function of the unknowns."""
        return [
            "identifiable"
            if row in self.seen
            else "undetermined"
            if row in self.possible
            else "nonidentifiable"
            for row in self.point.jets(functions)[:, 1:]
        ]


class RankTest:
    """The rank test for a study: a system for each site, and the unknowns that they have between them."""

    def __init__(self, systems: Mapping[str, ObservedSystem], unknowns: Unknowns) -> None:
        self.unknowns = unknowns
        self.sites = {name: SiteTest(system, unknowns) for name, system in systems.items()}

    @cached_property
    def expressions(self) -> list[sympy.Expr]:
        """The expressions of all sites that bear on what is observed."""
        return [each for site in self.sites.values() for each in site.system.expressions]

    @cached_property
    def scalings(self) -> list[Scaling]:
        """The scalings of the unknowns that no site notices."""
        return find_scalings([site.system for site in self.sites.values()], self.unknowns.symbols)

    @cached_property
    def inexact_parts(self) -> list[str]:
        """The names of what a finite field cannot compute in these systems; empty if the test is exact."""
        return sorted({part for site in self.sites.values() for part in site.system.inexact_parts})

    def arithmetic(self, rng: np.random.Generator) -> Arithmetic:
        """Return the cheapest kind of number that can compute these systems."""
        return Reals() if self.inexact_parts else Modular(rng)

    def probe(self, arithmetic: Arithmetic, rng: np.random.Generator, like: Probe | None = None) -> Probe:
        """Run the test at a random point. The result at another point, `like`, makes it quicker."""
        for attempt in range(ATTEMPTS):
            point = Point.draw(self.unknowns, arithmetic, rng, near_values=attempt % 2 == 1)
            sites = {
                name: site.at(point, rng, like.sites[name] if like else None)
                for name, site in self.sites.items()
            }
            if not any(self.sites[name].failed_to_start(site) for name, site in sites.items()):
                break
        return Probe(point, sites)
