"""One of the places or outbreaks that are fitted together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from identiflow.model.conditions import Conditions
from identiflow.model.model import Model


@dataclass(frozen=True)
class Site:
    """One run of the model, and what is observed and computed from it. A study without sites has one, ""."""

    name: str
    conditions: Conditions
    series: Mapping[str, str]  # the model's observable, by the name of each series here, such as cases[yap]
    quantities: Mapping[str, str]  # the model's own name for each computed quantity here, such as R0[yap]

    def local_names(self, names: Sequence[str]) -> list[str]:
        """Give the model's own name for each estimated parameter, or one that it lacks if unused here."""
        aliases, constants = self.conditions.aliases, self.conditions.constants
        local = {alias: name for name, alias in aliases.items()}
        return [local.get(n) or (f"{n} elsewhere" if n in constants or n in aliases else n) for n in names]

    def with_constants(self, model: Model) -> Model:
        """Give the model with the values that its known parameters have here."""
        known = {
            name: model.parameters[name].model_copy(update={"value": value, "range": None})
            for name, value in self.conditions.constants.items()
        }
        return replace(model, parameters={**model.parameters, **known})

    def with_fixed(self, values: Mapping[str, float], model: Model) -> Self:
        """Give the site at which those of these parameters that it uses are known. Names are global."""
        aliases = self.conditions.aliases
        own = {n: values[aliases.get(n, n)] for n in model.parameters if aliases.get(n, n) in values}
        constants = {**own, **self.conditions.constants}
        aliases = {name: alias for name, alias in aliases.items() if name not in own}
        return replace(self, conditions=replace(self.conditions, constants=constants, aliases=aliases))
