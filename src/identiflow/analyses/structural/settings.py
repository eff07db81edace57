"""The keys under `analyses.structural` in a study."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import Field

from identiflow.model.schema import Number
from identiflow.study.settings import Count, StepSettings, check_names

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario


class StructuralSettings(StepSettings):
    """What the structural tests take as known, and what the global one may spend."""

    NAMES: ClassVar = {"known_initial": "states"}

    initial: Literal["declared", "unknown"] = "declared"
    """With `unknown`, each initial state is a free quantity, named like S(0)."""
    known_initial: tuple[str, ...] = ()
    """States whose initial value counts as known, at a generic value, when the others are unknown."""
    deadline: Annotated[Number, Field(ge=0)] = 20
    """Seconds allowed for the step; 0 leaves out the global test. The local test always has at least 20."""
    memory_mb: Count = 900
    """Memory allowed for the global test."""

    def check(self, scenario: "Scenario") -> None:
        """Refuse a name under `known_initial` that is not a state."""
        keys = ("analyses", "structural", "known_initial")
        check_names(scenario, keys, self.known_initial, scenario.model.states, "a state")


SETTINGS = StructuralSettings
