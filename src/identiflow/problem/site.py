"""One of the places or outbreaks that are fitted together."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from identiflow.model.conditions import Conditions
from identiflow.model.model import Model
from identiflow.model.trees import names_used


@dataclass(frozen=True)
class Site:
    """One run of the model, and what is observed and computed from it. A study without sites has one, ""."""

    name: str
    conditions: Conditions
    series: Mapping[str, str]  # the model's observable, by the name of each series here, such as cases[yap]
    quantities: Mapping[str, str]  # the model's own name for each computed quantity here, such as R0[yap]

    def view(self, model: Model, names: Sequence[str]) -> tuple[Model, list[str]]:
        """Give the model with this site's constants, and its own name for each estimated parameter.

        A parameter that is not used here gets a name that the model lacks.
        """
        aliases, constants = self.conditions.aliases, self.conditions.constants
        known = {k: model.parameters[k].model_copy(update={"value": v}) for k, v in constants.items()}
        own = {alias: name for name, alias in aliases.items()}
        local = [own.get(n) or (f"{n} elsewhere" if n in constants or n in aliases else n) for n in names]
        return replace(model, parameters={**model.parameters, **known}), local

    def meaning(self, quantity: str, model: Model) -> Hashable:
        """Give a key that is equal at all the sites where this computed quantity of the model is the same."""
        if quantity not in model.derived:
            return quantity, self.name
        here = {**self.conditions.aliases, **self.conditions.constants}
        return quantity, *(here.get(name, name) for name in sorted(names_used(model.derived[quantity])))

    def with_fixed(self, values: Mapping[str, float], model: Model) -> Self:
        """Give the site at which those of these parameters that it uses are known. Names are global."""
        aliases = self.conditions.aliases
        own = {n: values[aliases.get(n, n)] for n in model.parameters if aliases.get(n, n) in values}
        constants = {**own, **self.conditions.constants}
        aliases = {name: alias for name, alias in aliases.items() if name not in own}
        return replace(self, conditions=replace(self.conditions, constants=constants, aliases=aliases))
