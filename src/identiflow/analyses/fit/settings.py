"""The keys under `analyses.fit` in a study."""

from typing import TYPE_CHECKING, ClassVar, Literal

from identiflow.model.schema import Positive
from identiflow.study.settings import Count, StepSettings, Workload

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario

Optimiser = Literal["levenberg_marquardt", "nelder_mead", "slsqp"]


class FitSettings(StepSettings):
    """How the multistart searches, and which of its fits are kept."""

    BY_EFFORT: ClassVar = {"starts": {"quick": 20, "standard": 200, "thorough": 1000}}

    starts: Count = 200
    """Latin-hypercube starting points. By default set by the effort."""
    keep: Positive | Literal["likelihood"] | None = None
    """Keep fits within this share of the best squared error, or inside the pointwise likelihood threshold.
    By default 0.01 for plain least squares, and `likelihood` otherwise."""
    optimiser: Optimiser = "levenberg_marquardt"
    max_iterations: Count = 1000
    priors: bool = False
    """Add the priors to fits and profiles. The verdicts then speak of the data and the priors together."""

    def workload(self, scenario: "Scenario") -> Workload:
        return Workload(self.starts, 1)


SETTINGS = FitSettings
