"""The keys of a study file."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from identiflow.data.source import Column, Source
from identiflow.errors import InputError
from identiflow.model.schema import (
    EventSpec,
    Formula,
    Label,
    ModelSpec,
    Number,
    ParameterEntry,
    Positive,
    Text,
)
from identiflow.model.validation import Schema
from identiflow.problem.noise.registry import DEFAULT, NoiseEntry
from identiflow.study.chosen_steps import Analyses, StepName
from identiflow.study.claims import ClaimSpec
from identiflow.study.settings import DrawOn

MAX_SIMULATED_TIMES = 1_000_000
MAX_SITES = 500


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
        """The model times of the simulated rows."""
        steps = int((self.last - self.first) / self.step + 1e-9)  # 0.3 / 0.1 falls just short of 3
        return self.first + self.step * np.arange(steps + 1, dtype=float)


class DataSpec(Source):
    """The data for one observable: a file, or a simulation."""

    by: dict[str, Column] = Field(
        default_factory=dict, description="The column that tells apart the values of a stratum, or `site`."
    )
    trials: Column | None = Field(
        None, description="For binomial noise, the column of numbers tested; with `simulate`, that number."
    )
    error: Column | None = Field(
        None, description="The column of each row's standard error, by which the noise's `sd` is multiplied."
    )
    simulate: Simulation | None = None
    noise: NoiseEntry = Field(DEFAULT, description="The likelihood used in fitting.")

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.file is not None and self.simulate is not None:
            raise InputError("give `file` or `simulate`, not both")
        if (self.trials is None) == self.noise.needs_trials and (self.file or self.simulate):
            raise InputError("`trials` and `noise: binomial` go together", hint="Give both or neither.")
        if (
            self.simulate
            and self.trials is not None
            and not (isinstance(self.trials, int) and self.trials > 0)
        ):
            raise InputError("with `simulate`, `trials` is the number tested at each time")
        if self.simulate and self.simulate.noise and self.simulate.noise.needs_trials and self.trials is None:
            raise InputError("to draw binomial noise, give `trials`, and fit with `noise: binomial`")
        if self.simulate and self.simulate.noise is None:
            self.noise.check_fits_noise_free()
        return self

    @model_validator(mode="after")
    def _suits_its_noise(self) -> Self:
        if self.error is not None and (self.simulate or self.noise.level_name != "sd"):
            raise InputError("`error` is for a file, and a noise that has an `sd`", hint="Remove it.")
        if self.duplicates == "replicates" and self.noise.is_serial:
            raise InputError("replicates have no order in time, so their errors cannot be autocorrelated")
        return self


class InputSource(Source):
    """The values of one input of the model: a file that is read like any data file, or a few points."""

    by: dict[str, Column] = Field(
        default_factory=dict, description="The column that tells apart the values of `site`, or of a label."
    )
    points: tuple[tuple[Number, Number], ...] = Field(
        (), description="Pairs of a model time and a value, instead of a file."
    )
    between: Literal["linear", "step"] = Field(
        "linear", description="Whether straight lines join the values, or each holds until the next."
    )
    lag: Number = Field(
        0, description="The model sees each value this much model time after it was measured."
    )
    beyond: Literal["hold", "repeat"] | None = Field(
        None, description="Outside the measured span, keep the nearest value, or repeat the nearest year."
    )

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.file is not None and self.points:
            raise InputError("give `file` or `points`, not both")
        if any(later[0] <= earlier[0] for earlier, later in pairwise(self.points)):
            raise InputError("the times of the `points` must increase", hint="Each is [time, value].")
        if self.counts != "new":
            raise InputError("an input is used as it was measured, so it takes no `counts`")
        return self


class Intervention(Schema):
    """A change of parameters from some time on, or a jump of states at that time."""

    since: float | str | None = Field(None, alias="from")
    """Model time, or a date if the data have dates. By default the start."""
    at: float | str | None = None
    """The same as `from`, which reads better for a jump."""
    set: dict[str, Formula] = Field(min_length=1)
    """New values of parameters or states, or of elements such as S[child], as expressions in the old."""
    description: Text = ""

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if self.since is not None and self.at is not None:
            raise InputError("give `from` or `at`, not both")
        return self

    @property
    def start(self) -> float | str | None:
        """When it takes place, as it was written; None for the start of the run."""
        return self.since if self.at is None else self.at


class _Beginning(Schema):
    """How a run begins. A site may say otherwise than its study."""

    start: float | str | None = None
    """When the initial values hold: a model time, or a date if the data have dates."""
    head_start: Formula | None = None
    """The initial values hold this long before `start`. It is an expression, so it can be estimated."""
    equilibrate: dict[str, Formula] | bool | None = None
    """First run to the steady state: under these values of parameters, or with `true` under their own."""


BEGINNING_KEYS = ("start", "head_start", "equilibrate")


class SiteSpec(_Beginning):
    """One place or outbreak among several that are fitted together."""

    labels: dict[str, Label] = Field(default_factory=dict)
    """Such as {disease: zika}. A parameter `by: disease` has one value for each disease."""
    parameters: dict[str, ParameterEntry] = Field(default_factory=dict)
    """Values that are known at this site."""
    data: dict[str, DataSpec] = Field(default_factory=dict)
    """Merged into the study's `data`; null leaves an observable out here."""
    inputs: dict[str, InputSource] = Field(default_factory=dict)
    """Merged into the study's `inputs`."""

    @model_validator(mode="after")
    def _labels_are_the_users(self) -> Self:
        if "site" in self.labels:
            raise InputError("`site` is the site's own name", hint="Call the label something else.")
        return self


# `merge.with_named_sites` has spelt out a list by the time that this is validated.
Sites = Annotated[
    dict[Label, SiteSpec],
    Field(max_length=MAX_SITES),
    BeforeValidator(lambda sites: sites, json_schema_input_type=dict[str, SiteSpec | None] | list[str | int]),
]


class ScenarioSpec(_Beginning):
    """What a scenario holds once it is merged with its study."""

    title: Text = ""
    description: Text = ""
    seed: Annotated[int, Field(ge=0)] = 1
    model: str | ModelSpec
    """A bundled model's name, a path relative to this file, or the model itself."""
    parameters: dict[str, ParameterEntry] = Field(default_factory=dict)
    """Overrides of the model's parameters, and new ones for the study's own expressions."""
    events: dict[str, EventSpec] = Field(default_factory=dict)
    """Overrides of the model's events, and new ones."""
    estimate: tuple[str, ...] | None = None
    """By default every parameter with a range. The others stay at their `value`."""
    sites: Sites = Field(default_factory=dict)
    """Places or outbreaks that are fitted together. A list will do if a column tells them apart."""
    data: dict[str, DataSpec] = Field(default_factory=dict)
    """By observable, or by an element such as cases[child]."""
    inputs: dict[str, InputSource] = Field(default_factory=dict)
    """The values of each input of the model."""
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
