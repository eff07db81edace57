"""What a model's parameters stand for at each site: an estimated parameter, or a number."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import sympy

from identiflow.engine.graph import Value
from identiflow.engine.jit import Array, Indices
from identiflow.model.conditions import Conditions
from identiflow.model.model import Model

KNOWN = -1  # in place of a column


def bind_parameters(
    model: Model, estimated: Sequence[str], values: Sequence[Value]
) -> dict[sympy.Expr, Value]:
    """The value of each parameter's symbol: the given one if it is estimated, and otherwise its own."""
    known = {name: parameter.value for name, parameter in model.parameters.items()}
    merged = known | dict(zip(estimated, values, strict=True))
    return {sympy.Symbol(name): value for name, value in merged.items() if value is not None}


@dataclass(frozen=True)
class Variables:
    """The parameters that compiled code reads from memory, as they are estimated or differ between sites.

    The others are `literals`, which are compiled in. The first `seeded` names are estimated at some site.
    """

    names: tuple[str, ...]
    seeded: int
    columns: Indices  # by site and name: the position in a point, or KNOWN
    constants: Array  # by site and name: the value where it is known
    literals: Mapping[str, float]

    @classmethod
    def of(
        cls,
        model: Model,
        estimated: Sequence[str],
        sites: Sequence[Conditions],
        used: Sequence[Collection[str]],
        own: Mapping[str, Sequence[float]],
    ) -> Self:
        """Resolve the names `used` at each site. `own` holds the engine's variables, with their values."""
        position = {name: column for column, name in enumerate(estimated)}

        def meaning(name: str, site: Conditions) -> tuple[int, float]:
            if name in site.constants:
                return KNOWN, site.constants[name]
            if (alias := site.aliases.get(name, name)) in position:
                return position[alias], 0.0
            if name not in model.parameters or (value := model.parameters[name].value) is None:
                raise ValueError(f"{alias} is not estimated and has no value")
            return KNOWN, value

        table = {
            name: [
                meaning(name, site) if name in here else (KNOWN, 1.0)
                for site, here in zip(sites, used, strict=True)
            ]
            for name in sorted(set().union(*used))
        }
        seeded = [name for name, row in table.items() if max(row)[0] != KNOWN]
        literals = {name: float(row[0][1]) for name, row in table.items() if set(row) == {(KNOWN, row[0][1])}}
        table |= {name: [(KNOWN, value) for value in values] for name, values in own.items()}
        names = list(dict.fromkeys([*seeded, *(name for name in table if name not in literals)]))
        columns, constants = np.array([table[name] for name in names], dtype=float).T
        return cls(tuple(names), len(seeded), columns.astype(np.int64), constants, literals)

    def columns_at(self, site: int) -> Indices:
        """The positions in a point of the parameters that the solution at a site depends on, in order."""
        return np.unique(self.columns[site][self.columns[site] != KNOWN])
