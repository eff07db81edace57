"""The registry of steps: the one place where each is named. docs/extending.md shows how to add one."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

Part = Literal["settings", "tables", "evidence", "figures", "page"]


@dataclass(frozen=True)
class Step:
    """An analysis that a study can ask for. Its code is the folder `analyses/<name>`."""

    name: str
    needs: tuple[str, ...] = ()  # the steps that it brings in
    follows: tuple[str, ...] = ()  # others, whose settings it reads, or whose results if they are run
    leads: bool = False  # its section comes early in the report, since it answers the reader's question

    def part(self, name: Part) -> Any:
        """Import one of the five modules that every step's folder has. A missing one is an error.

        `settings` has the class SETTINGS; `tables` has TABLES; `evidence` has WITNESSES and `checks`;
        `figures` has FIGURES; and `page` has `methods`, REFERENCES and whatever its template calls.
        """
        return import_module(f"identiflow.analyses.{self.name}.{name}")


# In the order in which a paper's methods would give them.
STEPS = (
    Step("structural", follows=("sensitivity",)),
    Step("fit", follows=("profile",), leads=True),
    Step("profile", needs=("fit",)),
    Step("monte_carlo", follows=("fit",)),
    Step("calibration", needs=("fit", "profile", "monte_carlo")),
    Step("fisher", needs=("fit",)),
    Step("sensitivity"),
    Step("design", needs=("fit",), follows=("profile",), leads=True),
    Step("predictions", needs=("profile",), leads=True),
    Step("posterior", needs=("structural", "fit", "profile"), follows=("predictions",), leads=True),
    Step("timeline", needs=("fit", "profile"), follows=("structural",), leads=True),
)
