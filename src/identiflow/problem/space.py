"""The parameters that are estimated: their names, their ranges and the scale on which they are searched."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from identiflow.engine.jit import Array
from identiflow.engine.scale import SearchScale
from identiflow.model.schema import Parameter


@dataclass(frozen=True)
class ParameterSpace:
    """A *point* is an array of these parameters, in their order and in natural units."""

    parameters: Mapping[str, Parameter]  # by global name, such as I0[yap]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each entry of a point."""
        return tuple(self.parameters)

    @property
    def nominal(self) -> Array:
        """The point given by the parameters' `value`s; NaN where there is none."""
        return np.array([parameter.value for parameter in self.parameters.values()], dtype=float)

    @cached_property
    def scale(self) -> SearchScale:
        """The ranges, and the scale on which they are searched."""
        lower, upper = np.array([parameter.range for parameter in self.parameters.values()], dtype=float).T
        return SearchScale.of(lower.copy(), upper.copy())

    def without(self, names: Collection[str]) -> Self:
        """Give the space of the other parameters."""
        return replace(self, parameters={k: v for k, v in self.parameters.items() if k not in names})

    def with_ranges(self, ranges: Mapping[str, tuple[float, float]]) -> Self:
        """Give the space in which these parameters have these ranges."""
        changed = {k: self.parameters[k].model_copy(update={"range": ends}) for k, ends in ranges.items()}
        return replace(self, parameters={**self.parameters, **changed})
