"""The keys of a model file."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from identiflow.errors import InputError
from identiflow.model.expressions import parse_number
from identiflow.model.names import stem
from identiflow.model.priors import PriorEntry
from identiflow.model.validation import Schema

MAX_STATES = 500
MAX_PARAMETERS = 5_000
MAX_STRATA = 6
MAX_LABELS = 200  # of one stratum
MAX_STAGES = 100
MAX_TIMES = 500  # of one event, or of the changes of one parameter

TimeUnit = Literal["day", "week", "month", "year", "model unit"]
ObservableKind = Literal["incidence", "cumulative", "prevalence"]
TrajectoryKind = Literal["final", "peak", "peak_time", "total"]


def formula_text(value: Any) -> str:
    """The text of a number or an expression, as YAML gave it."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(
            f"expected a number or an expression; got {value!r:.60}",
            hint="Inside {…} or […], quote an expression that holds a comma.",
        )
    return str(value)


Formula = Annotated[str, BeforeValidator(formula_text, json_schema_input_type=str | float)]
Number = Annotated[
    float,
    BeforeValidator(lambda value: parse_number(formula_text(value)), json_schema_input_type=str | float),
]
Positive = Annotated[Number, Field(gt=0)]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]


def checked_label(label: str) -> str:
    """Refuse a label of a stratum or a site that could not stand between the brackets of a name."""
    if not label or label != label.strip() or len(label) > 100 or re.search(r"[\[\],\x00-\x1f]", label):
        raise InputError(
            f"'{label:.60}' cannot be a label", hint="Use up to 100 characters, without commas or brackets."
        )
    return label


def _as_list(entry: Any) -> Any:
    return entry if isinstance(entry, list | tuple) else [entry]


Label = Annotated[Text, AfterValidator(checked_label), WithJsonSchema({"type": ["string", "number"]})]
Names = Annotated[tuple[str, ...], BeforeValidator(_as_list, json_schema_input_type=str | list[str])]
Times = Annotated[
    tuple[Formula, ...],
    Field(max_length=MAX_TIMES),
    BeforeValidator(_as_list, json_schema_input_type=str | float | list[str | float]),
]
StageCount = Annotated[int, Field(ge=1, le=MAX_STAGES, strict=True)]


class StratumSpec(Schema):
    """A division of the population, such as by age. Its list of values alone may be written instead."""

    values: tuple[Label, ...] = Field(min_length=1)
    states: tuple[str, ...] | None = None
    """The states that are divided; by default all."""

    @model_validator(mode="after")
    def _values_are_distinct(self) -> Self:
        if len(self.values) > MAX_LABELS:
            raise InputError(f"has more than the limit of {MAX_LABELS} values")
        if twice := [label for label in self.values if self.values.count(label) > 1]:
            raise InputError(f"'{twice[0]}' is listed twice")
        return self


StratumEntry = Annotated[
    StratumSpec,
    BeforeValidator(
        lambda entry: {"values": entry} if isinstance(entry, list) else entry,
        json_schema_input_type=StratumSpec | list[str | float],
    ),
]


class ParameterTraits(Schema):
    """What each element of a parameter takes over unchanged from the parameter as it was written."""

    range: tuple[Number, Number] | None = None
    """Lowest and highest plausible value. A parameter with a range is estimated by default."""
    prior: PriorEntry | None = None
    """What was known before these data, for the posterior. By default uniform over the range."""
    description: Text = ""
    unit: Text = ""

    @model_validator(mode="after")
    def _range_is_ordered(self) -> Self:
        if self.range and self.range[0] >= self.range[1]:
            raise InputError(
                f"the range [{self.range[0]:g}, {self.range[1]:g}] is empty",
                hint="Put the lower end first; for a known constant, give a bare number.",
            )
        return self


class Parameter(ParameterTraits):
    """One number of an expanded model, known or to be estimated."""

    value: float | None = None
    date: str | None = None
    """A date that was given instead of a value. Each site turns it into its own model time."""

    @classmethod
    def spanning(cls, versions: Sequence[Self]) -> Self:
        """The parameter whose range spans those of its versions by site, with any value they share."""
        ends = [end for each in versions for end in each.range or ()]
        update: dict[str, Any] = {"range": (min(ends), max(ends)) if ends else None}
        if len({(each.value, each.date) for each in versions}) > 1:
            update |= {"value": None, "date": None}
        return versions[0].model_copy(update=update)

    @property
    def value_is_out_of_range(self) -> bool:
        """Whether it has a value that no search within its range could find."""
        return bool(
            self.range and self.value is not None and not self.range[0] <= self.value <= self.range[1]
        )


class ParameterSpec(ParameterTraits):
    """A model parameter. A bare number stands for a known constant."""

    value: Annotated[Any, WithJsonSchema({"type": ["number", "string", "array", "object", "null"]})] = None
    """Its value when it is not estimated, and the truth in simulated data. With `by` or `changes`, it may be
    a mapping by label or a list in order."""
    by: Names = ()
    """The strata by which it differs, with one twice for a matrix. In a study, also `site` or a label."""
    file: str | None = None
    """A CSV table of its values, relative to this file."""
    column: Text | None = None
    """The column of that table which holds the values."""
    changes: Times = ()
    """The times or dates at which it takes a new value."""
    between: Literal["step", "linear"] = "step"
    """With `linear`, it has a value at each of those times, and straight lines join them."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.file is not None and self.value is not None:
            raise InputError("give `value` or `file`, not both")
        if self.column is not None and self.file is None:
            raise InputError("`column` needs a `file`")
        if self.between == "linear" and len(self.changes) < 2:
            raise InputError("`between: linear` needs two or more times under `changes`")
        return self


def _spell_out_parameter(entry: Any) -> Any:
    if isinstance(entry, list):
        raise InputError(
            "a parameter is a number or a mapping",
            hint=f"For a range, write {{range: {entry!s:.60}}}; for a value in each stratum, {{value: […]}}.",
        )
    return entry if isinstance(entry, dict) else {"value": entry}


ParameterEntry = Annotated[
    ParameterSpec, BeforeValidator(_spell_out_parameter, json_schema_input_type=ParameterSpec | str | float)
]


class InputSpec(Schema):
    """A measured function of time, such as temperature. The study gives its file."""

    description: Text = ""
    unit: Text = ""


class FlowSpec(Schema):
    """A movement from one state to another: without `from` a birth, and without `to` a death."""

    source: str | None = Field(None, alias="from")
    target: str | None = Field(None, alias="to")
    rate: Formula
    """The whole flow, not the rate per head."""
    every_stage: bool | None = None
    """Whether it leaves every stage of a state with `stages`, as deaths do, and not only the last."""
    description: Text = ""

    @model_validator(mode="after")
    def _leads_somewhere(self) -> Self:
        if self.source == self.target:
            raise InputError("leads back to its own state" if self.source else "give `from`, `to` or both")
        return self


class EventSpec(Schema):
    """A jump of some states at given times, such as a vaccination campaign."""

    at: Annotated[Times, Field(min_length=1)]
    """A time, a date or an expression in parameters; or a list of those."""
    set: dict[str, Formula] = Field(min_length=1)
    """The new value of each state, from the values just before."""
    description: Text = ""


class DelaySpec(Schema):
    """A gamma-distributed delay, whose standard deviation is mean/√stages."""

    mean: Formula
    stages: StageCount = 1


class ObservableSpec(Schema):
    """Something that could be measured. Give exactly one of the three kinds."""

    incidence: Formula | None = None
    """A rate, integrated over each reporting period."""
    cumulative: Formula | None = None
    """A rate, integrated from the start."""
    prevalence: Formula | None = None
    """A value at the time of observation."""
    initial: Formula | None = None
    """A cumulative observable's value at the start; 0 by default."""
    delay: DelaySpec | None = None
    """The delay after which it is seen."""
    description: Text = ""
    unit: Text = ""

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        if [self.incidence, self.cumulative, self.prevalence].count(None) != 2:
            raise InputError("give exactly one of incidence, cumulative and prevalence")
        if self.initial is not None and self.cumulative is None:
            raise InputError("only a cumulative observable has an initial value")
        return self

    @property
    def kind(self) -> ObservableKind:
        """Which of the three it is."""
        if self.incidence is not None:
            return "incidence"
        return "prevalence" if self.cumulative is None else "cumulative"


class DerivedSpec(Schema):
    """A quantity that is reported like a parameter. A bare expression stands for its `value`."""

    value: Formula | None = None
    """A function of the parameters."""
    final: Formula | None = None
    """The value of an expression in the states at the last observation."""
    peak: Formula | None = None
    """Its highest value up to then."""
    peak_time: Formula | None = None
    """The time of that highest value."""
    total: Formula | None = None
    """The integral of a rate up to the last observation."""
    prior: PriorEntry | None = None
    """Outside evidence on it, which multiplies the posterior."""
    description: Text = ""

    @model_validator(mode="after")
    def _has_one_kind(self) -> Self:
        if [self.value, self.final, self.peak, self.peak_time, self.total].count(None) != 4:
            raise InputError("give exactly one of value, final, peak, peak_time and total")
        if self.prior and self.prior.needs_range:
            raise InputError(f"a derived value has no range for a {self.prior.kind} prior to spread over")
        return self

    @property
    def trajectory_kind(self) -> TrajectoryKind | None:
        """How it is read off the solution; None for a function of the parameters alone."""
        return next((kind for kind in get_args(TrajectoryKind) if getattr(self, kind) is not None), None)

    @property
    def text(self) -> str:
        """Its expression."""
        return str(getattr(self, self.trajectory_kind or "value"))


DerivedEntry = Annotated[
    DerivedSpec,
    BeforeValidator(
        lambda entry: entry if isinstance(entry, dict) else {"value": entry},
        json_schema_input_type=DerivedSpec | str | float,
    ),
]


class ModelSpec(Schema):
    """A compartmental model."""

    format: Literal[1] = 1
    """Version of the file format."""
    title: Text = ""
    description: Text = ""
    """Assumptions and source, shown in the report."""
    time_unit: TimeUnit = "day"
    strata: dict[str, StratumEntry] = Field(default_factory=dict, max_length=MAX_STRATA)
    parameters: dict[str, ParameterEntry] = Field(max_length=MAX_PARAMETERS)
    inputs: dict[str, InputSpec | None] = Field(default_factory=dict, max_length=MAX_STATES)
    definitions: dict[str, Formula] = Field(default_factory=dict, max_length=MAX_PARAMETERS)
    """Named expressions, for use in the others."""
    flows: dict[str, FlowSpec] = Field(default_factory=dict, max_length=MAX_PARAMETERS)
    """Movements between states. The name of a flow stands for its rate in other expressions."""
    equations: dict[str, Formula] = Field(default_factory=dict, max_length=MAX_STATES)
    """d(state)/dt for each state, beside what its flows add."""
    stages: dict[str, StageCount] = Field(default_factory=dict)
    """The number of stages of a state, for an Erlang-distributed stay of the same mean."""
    events: dict[str, EventSpec] = Field(default_factory=dict, max_length=MAX_TIMES)
    initial: dict[str, Formula] = Field(default_factory=dict)
    """Initial values, as expressions in parameters. Other states start at 0."""
    observables: dict[str, ObservableSpec] = Field(min_length=1)
    infected: tuple[str, ...] = ()
    """The infected states; with new_infections they yield R0."""
    new_infections: dict[str, Formula] = Field(default_factory=dict)
    """The rate at which newly infected individuals enter each infected state. By default, the flows that
    enter them from other states."""
    disease_free: dict[str, Formula] = Field(default_factory=dict)
    """The disease-free equilibrium, where the equations leave it open."""
    derived: dict[str, DerivedEntry] = Field(default_factory=dict)
    """Functions of the parameters or of the solution, reported like parameters."""

    @model_validator(mode="after")
    def _has_states(self) -> Self:
        if not self.flows and not self.equations:
            raise InputError("the key 'equations' is missing or empty", hint="Give `flows` or `equations`.")
        return self

    @property
    def states(self) -> tuple[str, ...]:
        """The states as they were written, in the order in which flows and then equations name them."""
        ends = (stem(end) for flow in self.flows.values() for end in (flow.source, flow.target) if end)
        return tuple(dict.fromkeys([*ends, *self.equations]))
