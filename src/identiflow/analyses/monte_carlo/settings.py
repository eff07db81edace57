"""The keys under `analyses.monte_carlo` in a study."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import Field

from identiflow.analyses.fit.settings import Optimiser
from identiflow.errors import InputError
from identiflow.model.document import at
from identiflow.model.schema import Number, Positive
from identiflow.problem.noise.registry import DrawnEntry
from identiflow.prose import listed
from identiflow.study.noise import resolved_noise
from identiflow.study.settings import Count, DrawOn, StepSettings, Workload, check_names

if TYPE_CHECKING:
    from identiflow.study.scenario import Scenario


class MonteCarloSettings(StepSettings):
    """How data are simulated, and how they are fitted again."""

    BY_EFFORT: ClassVar = {"replicates": {"quick": 20, "standard": 200, "thorough": 1000}}
    NAMES: ClassVar = {"start": "parameters", "noise": "series"}

    replicates: Count = 200
    """Simulated data sets for each level. By default set by the effort."""
    noise: DrawnEntry | dict[str, DrawnEntry] | None = None
    """The noise to draw, for all series or by observable. By default the fitted one (a bootstrap)."""
    levels: tuple[Annotated[Number, Field(ge=0)], ...] = ()
    """Values of the noise's sd or dispersion."""
    draw_on: DrawOn = "increments"
    """Where a cumulative series gets its noise."""
    start: Literal["truth", "near", "random"] | dict[str, Number] = "truth"
    """Where refits start; a mapping gives values, and parameters left out start at the truth."""
    spread: Positive = 0.1
    """`near` starts are uniform within this share of the truth."""
    absolute_spread: Positive | None = None
    """Instead, `near` starts are uniform within this distance of the truth, and inside the ranges."""
    optimiser: Optimiser = "levenberg_marquardt"
    audit: Annotated[int, Field(ge=0)] = 10
    """Replicates of each level that are fitted again from dispersed starts."""

    def also_needs(self, scenario: "Scenario") -> tuple[str, ...]:
        """A fit is needed unless the study itself gives both the truth and the size of the noise."""
        for observable, series in scenario.data.items():
            noise = scenario.drawn_noise(observable) or series.noise
            unknown = [key for key in noise.unknown if not (self.levels and key == noise.level_name)]
            if not series.simulate or not noise.is_likelihood or unknown:
                return ("fit",)
        return ()

    def workload(self, scenario: "Scenario") -> Workload:
        return Workload(self.replicates, len(self.levels) or 1)

    def check(self, scenario: "Scenario") -> None:
        keys, parameters = ("analyses", "monte_carlo"), scenario.parameters
        start = self.start if isinstance(self.start, dict) else {}
        check_names(scenario, (*keys, "start"), start, parameters, "a parameter")
        if isinstance(self.noise, dict):
            check_names(scenario, (*keys, "noise"), self.noise, scenario.data, "an observed series")
        if self.absolute_spread and (self.start != "near" or "spread" in self.model_fields_set):
            with at(scenario.document, *keys, "absolute_spread"):
                raise InputError("`absolute_spread` needs `start: near`, and takes the place of `spread`")
        if "monte_carlo" not in scenario.steps:
            return
        with at(scenario.document, *keys):
            self._check_levels(scenario)
            for name, value in start.items():
                low, high = parameters[name].range or (value, value)
                if name in scenario.estimate and not low <= value <= high:
                    raise InputError(f"the start of '{name}' lies outside its range")

    def _check_levels(self, scenario: "Scenario") -> None:
        noises = [
            (scenario.drawn_noise(name) or series.noise, series.noise)
            for name, series in scenario.data.items()
        ]
        for name, (drawn, fitted) in zip(scenario.data, noises, strict=True):
            sizing = resolved_noise(scenario, name, fitted).parameters
            if sizing and (self.levels or (drawn.kind, drawn.formulas) != (fitted.kind, fitted.formulas)):
                raise InputError(
                    f"the noise of '{name}' depends on {listed(sizing)}, so no other noise can be drawn",
                    hint="Remove `noise` and `levels` here, so that the fitted noise is drawn.",
                )
        if self.levels and not any(drawn.level_name for drawn, _ in noises):
            raise InputError(
                f"{noises[0][0].kind} noise has no levels", hint="Remove `levels`, or set `noise: relative`."
            )
        if len(set(self.levels)) < len(self.levels):
            raise InputError("a level is listed twice")
        for drawn, fitted in noises:
            if drawn.for_counts and drawn.level_name and 0 in self.levels:
                raise InputError(f"a {drawn.level_name} must be above 0")
            if drawn.needs_trials != fitted.needs_trials and drawn.is_likelihood:
                raise InputError(f"{drawn.words} cannot be drawn for a series that has {fitted.words}")
            for key in drawn.unknown:
                varied = key == drawn.level_name
                if not (varied and self.levels) and (drawn.kind != fitted.kind or key not in fitted.levels):
                    hint = "Give `levels`, such as [0.1]." if varied else "Give it as a number."
                    raise InputError(f"drawing {drawn.kind} noise needs its {key}", hint=hint)


SETTINGS = MonteCarloSettings
