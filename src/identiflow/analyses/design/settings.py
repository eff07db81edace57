"""The keys under `analyses.design` in a study."""

from typing import TYPE_CHECKING, ClassVar

from identiflow.study.settings import StepSettings, check_names

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario


class DesignSettings(StepSettings):
    """What further measurements are meant to achieve."""

    NAMES: ClassVar = {"targets": "quantities"}

    targets: tuple[str, ...] | None = None
    """The quantities that further measurements should narrow. By default all of them."""

    def check(self, scenario: "Scenario") -> None:
        keys = ("analyses", "design", "targets")
        check_names(scenario, keys, self.targets, scenario.quantities, "estimated or derived")


SETTINGS = DesignSettings
