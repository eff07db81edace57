"""What the settings of all steps have in common. Each step's own are in `analyses/<step>/settings.py`."""

from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import Field

from identiflow.errors import InputError, suggest
from identiflow.model.document import at
from identiflow.model.names import by_element, elements_named
from identiflow.model.validation import Schema
from identiflow.problem.observations import Observations

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

Effort = Literal["quick", "standard", "thorough"]
DrawOn = Literal["increments", "totals"]
Count = Annotated[int, Field(ge=1, le=10_000_000)]


class Workload(NamedTuple):
    """The independent items of a step, which can be shared out among jobs, and what each costs in fits."""

    items: int
    fits_each: float


class StepSettings(Schema):
    """The keys under `analyses.<step>` in a study, and what they mean for the plan of a run."""

    # The counts that the effort of a run supplies, where the study gives none.
    BY_EFFORT: ClassVar[Mapping[str, Mapping[Effort, int]]] = {}
    # The keys that list names, or are keyed by them, and what those are names of.
    NAMES: ClassVar[Mapping[str, Literal["quantities", "parameters", "series", "states"]]] = {}

    def expanded(self, scenario: "Scenario") -> Self:
        """The settings with each bare name, such as `rho`, replaced by its elements, such as `rho[child]`."""
        pools: dict[str, Collection[str]] = {
            "quantities": scenario.quantities,
            "parameters": scenario.parameters,
            "series": scenario.data,
            "states": scenario.model.states,
        }
        update: dict[str, Any] = {}
        for key, pool in self.NAMES.items():
            given = getattr(self, key)
            if isinstance(given, Mapping):
                update[key] = by_element(given, pools[pool])
            elif isinstance(given, tuple) and len(set(given)) == len(given):  # or else `check` refuses it
                found = (each for name in given for each in elements_named(name, pools[pool]) or [name])
                update[key] = tuple(dict.fromkeys(found))
        return self.model_copy(update=update)

    def runs_unasked(self, scenario: "Scenario", named: Collection[str] | None) -> bool:
        """Whether the step runs though the study does not name it. `named` is the study's `steps`, if any."""
        return named is None

    def also_needs(self, scenario: "Scenario") -> tuple[str, ...]:
        """The steps that these settings bring in, beyond those that the registry lists."""
        return ()

    def check(self, scenario: "Scenario") -> None:
        """Raise `InputError` if the settings do not suit the rest of the scenario."""

    def check_data(self, scenario: "Scenario", observations: Observations) -> None:
        """Raise `InputError` if the settings of a step that is run do not suit the data."""

    def workload(self, scenario: "Scenario") -> Workload:
        """How much work there is to share out. By default the step is one job."""
        return Workload(1, 1)


def check_names(
    scenario: "Scenario",
    keys: tuple[str, ...],
    names: Iterable[str] | None,
    known: Collection[str],
    role: str,
) -> None:
    """Refuse a name under these keys of the study that is listed twice, or is not among the `known`."""
    listed = list(names or ())
    for name in listed:
        with at(scenario.document, *keys, *([name] if isinstance(names, Mapping) else [])):
            if name not in known:
                raise InputError(f"'{name}' is not {role}", hint=suggest(name, known))
            if listed.count(name) > 1:
                raise InputError(f"'{name}' is listed twice")
