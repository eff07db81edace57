"""The keys of a study file."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from identiflow.data.source import Source
from identiflow.errors import InputError
from identiflow.model.schema import Formula, ModelSpec, Number, ParameterEntry, Positive, Text
from identiflow.model.validation import Schema
from identiflow.problem.noise.registry import DEFAULT, NoiseEntry
from identiflow.study.chosen_steps import Analyses, StepName
from identiflow.study.claims import ClaimSpec
from identiflow.study.settings import DrawOn

MAX_SIMULATED_TIMES = 1_000_000


class Simulation(Schema):
    """Data simulated at the parameters' `value`s."""

    first: Number = Field(alias="from")
    last: Number = Field(alias="to")
    step: Positive = 1.0
    noise: NoiseEntry | None = None
    """Noise-free when left out."""
    draw_on: DrawOn = "increments"

    @model_validator(mode="after")
    def _is_drawable(self) -> Self:
        if self.last < self.first:
            raise InputError("`to` lies before `from`")
        if (self.last - self.first) / self.step > MAX_SIMULATED_TIMES:
            raise InputError(f"more than {MAX_SIMULATED_TIMES:,} times", hint="Use a larger step.")
        if self.noise:
            self.noise.check_drawable()
        return self

    @property
    def times(self) -> NDArray[np.float64]:
        steps = int((self.last - self.first) / self.step + 1e-9)  # 0.3 / 0.1 falls just short of 3
        return self.first + self.step * np.arange(steps + 1, dtype=float)


class DataSpec(Source):
    """The data for one observable: a file, or a simulation."""

    simulate: Simulation | None = None
    noise: NoiseEntry = Field(DEFAULT, description="The likelihood used in fitting.")

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.file is not None and self.simulate is not None:
            raise InputError("give `file` or `simulate`, not both")
        if self.simulate and self.simulate.noise is None:
            self.noise.check_fits_noise_free()
        return self


class Intervention(Schema):
    """A change of parameters from some time on."""

    start: float | str | None = Field(None, alias="from")
    """Model time, or a date if the data have dates. By default the start."""
    set: dict[str, Formula] = Field(min_length=1)
    """New values, as expressions in the parameters."""
    description: Text = ""


class ScenarioSpec(Schema):
    """What a scenario holds once it is merged with its study."""

    title: Text = ""
    description: Text = ""
    seed: Annotated[int, Field(ge=0)] = 1
    model: str | ModelSpec
    """A bundled model's name, a path relative to this file, or the model itself."""
    parameters: dict[str, ParameterEntry] = Field(default_factory=dict)
    """Overrides of the model's parameters."""
    estimate: tuple[str, ...] | None = None
    """By default every parameter with a range. The others stay at their `value`."""
    start: float | str | None = None
    """When the initial values hold: a model time, or a date if the data have dates."""
    data: dict[str, DataSpec] = Field(min_length=1)
    """By observable."""
    steps: Annotated[tuple[StepName, ...], Field(min_length=1)] | None = None
    """The analyses to run; by default all. One that needs another brings it in."""
    analyses: Analyses = Analyses()
    interventions: dict[str, Intervention] = Field(default_factory=dict)


class StudyHeading(Schema):
    """The keys that belong to a study and are not passed on to its scenarios."""

    title: Text = ""
    description: Text = ""
    format: Literal[1] = 1
    """Version of the file format."""
    extends: str | None = None
    """Another study file, which this one overrides as a scenario would."""
    scenarios: dict[str, dict[str, Any] | None] = Field(default_factory=dict)
    """Variants, each overriding any part of the study. By default there is one, called main."""
    claims: list[ClaimSpec] = Field(default_factory=list)
    """Published values to compare the results with."""


class StudySpec(ScenarioSpec, StudyHeading):
    """An identifiability study."""
