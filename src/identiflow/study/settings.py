"""The settings of each analysis, and the counts that `effort` supplies."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from identiflow.model.schema import Number
from identiflow.model.validation import Schema
from identiflow.study.noise import NoiseEntry, Positive

Effort = Literal["quick", "standard", "thorough"]
Step = Literal[
    "fit", "sensitivity", "structural", "fisher", "monte_carlo", "profile", "design", "predictions"
]
Optimiser = Literal["levenberg_marquardt", "nelder_mead", "slsqp"]
DrawOn = Literal["increments", "totals"]
Count = Annotated[int, Field(ge=1, le=10_000_000)]

STEPS: tuple[Step, ...] = get_args(Step)

# analysis: (its count, that count by effort)
EFFORT_COUNTS: dict[str, tuple[str, dict[Effort, int]]] = {
    "fit": ("starts", {"quick": 20, "standard": 200, "thorough": 1000}),
    "sensitivity": ("samples", {"quick": 256, "standard": 2048, "thorough": 8192}),
    "monte_carlo": ("replicates", {"quick": 20, "standard": 200, "thorough": 1000}),
}


class FitSettings(Schema):
    starts: Count = 200
    """Latin-hypercube starting points. By default set by the effort."""
    keep: Positive | Literal["likelihood"] | None = None
    """Keep fits within this share of the best squared error, or inside the pointwise likelihood threshold.
    By default 0.01 for plain least squares, and `likelihood` otherwise."""
    optimiser: Optimiser = "levenberg_marquardt"
    max_iterations: Count = 1000


class SensitivitySettings(Schema):
    samples: Annotated[Count, Field(ge=8)] = 2048
    """Sobol base samples, best a power of two. By default set by the effort."""


class StructuralSettings(Schema):
    initial: Literal["declared", "unknown"] = "declared"
    """With `unknown`, each initial state is a free quantity, named like S(0)."""
    known_initial: tuple[str, ...] = ()
    """States whose initial value counts as known, at a generic value, when the others are unknown."""
    deadline: Annotated[Number, Field(ge=0)] = 20
    """Seconds allowed for the global test; 0 leaves it out."""
    memory_mb: Count = 900
    """Memory allowed for the global test."""


class MonteCarloSettings(Schema):
    replicates: Count = 200
    """Simulated data sets for each level. By default set by the effort."""
    noise: NoiseEntry | dict[str, NoiseEntry] | None = None
    """The noise to draw, for all series or by observable. By default the fitted one (a bootstrap)."""
    levels: tuple[Annotated[Number, Field(ge=0)], ...] = ()
    """Values of the noise's sd or dispersion."""
    draw_on: DrawOn = "increments"
    """Where a cumulative series gets its noise."""
    start: Literal["truth", "near", "random"] | dict[str, Number] = "truth"
    """Where refits start; a mapping gives values, and parameters left out start at the truth."""
    spread: Positive = 0.1
    """`near` starts are uniform within this share of the truth."""
    optimiser: Optimiser = "levenberg_marquardt"
    audit: Annotated[int, Field(ge=0)] = 10
    """Replicates of each level that are fitted again from dispersed starts."""


class ProfileSettings(Schema):
    quantities: tuple[str, ...] | None = None
    """By default every estimated parameter, derived value and R0."""
    confidence: Annotated[Number, Field(gt=0, lt=1)] = 0.95
    challengers: Annotated[int, Field(ge=0)] = 2
    """Random starts from which each limit is fitted again, in case another valley lies lower there."""


class DesignSettings(Schema):
    targets: tuple[str, ...] | None = None
    """The quantities that further measurements should narrow. By default all of them."""


class PredictionSettings(Schema):
    horizon: Annotated[Number, Field(ge=0)] | None = None
    """Model time to predict beyond the last observation. By default a quarter of the observed span."""


class Analyses(Schema):
    """Settings only: leaving an analysis out here does not switch it off."""

    fit: FitSettings = FitSettings()
    sensitivity: SensitivitySettings = SensitivitySettings()
    structural: StructuralSettings = StructuralSettings()
    monte_carlo: MonteCarloSettings = MonteCarloSettings()
    profile: ProfileSettings = ProfileSettings()
    design: DesignSettings = DesignSettings()
    predictions: PredictionSettings = PredictionSettings()
