"""The keys of a model file."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from identiflow.errors import InputError
from identiflow.model.expressions import parse_number
from identiflow.model.validation import Schema

MAX_STATES = 500
MAX_PARAMETERS = 5_000

TimeUnit = Literal["day", "week", "month", "year"]
ObservableKind = Literal["incidence", "cumulative", "prevalence"]


def _formula(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(
            f"expected a number or an expression; got {value!r:.60}",
            hint="Inside {…} or […], quote an expression that holds a comma.",
        )
    return str(value)


Formula = Annotated[str, BeforeValidator(_formula, json_schema_input_type=str | float)]
Number = Annotated[
    float, BeforeValidator(lambda value: parse_number(_formula(value)), json_schema_input_type=str | float)
]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]


class Parameter(Schema):
    """A model parameter. A bare number stands for a known constant."""

    range: tuple[Number, Number] | None = None
    """Lowest and highest plausible value. A parameter with a range is estimated by default."""
    value: Number | None = None
    """Its value when it is not estimated, and the truth in simulated data."""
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

    @property
    def value_is_out_of_range(self) -> bool:
        return bool(
            self.range and self.value is not None and not self.range[0] <= self.value <= self.range[1]
        )


def spell_out_parameter(entry: Any) -> Any:
    if isinstance(entry, list):
        raise InputError(
            "a parameter is a number or a mapping", hint=f"For a range, write {{range: {entry}}}."
        )
    return entry if isinstance(entry, dict | Parameter) else {"value": entry}


ParameterEntry = Annotated[
    Parameter, BeforeValidator(spell_out_parameter, json_schema_input_type=Parameter | str | float)
]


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
        if self.incidence is not None:
            return "incidence"
        return "prevalence" if self.cumulative is None else "cumulative"


class ModelSpec(Schema):
    """A compartmental model."""

    format: Literal[1] = 1
    """Version of the file format."""
    title: Text = ""
    description: Text = ""
    """Assumptions and source, shown in the report."""
    time_unit: TimeUnit = "day"
    parameters: dict[str, ParameterEntry] = Field(max_length=MAX_PARAMETERS)
    definitions: dict[str, Formula] = Field(default_factory=dict, max_length=MAX_PARAMETERS)
    """Named expressions, for use in the others."""
    equations: dict[str, Formula] = Field(min_length=1, max_length=MAX_STATES)
    """d(state)/dt for each state."""
    initial: dict[str, Formula] = Field(default_factory=dict)
    """Initial values, as expressions in parameters. Other states start at 0."""
    observables: dict[str, ObservableSpec] = Field(min_length=1)
    infected: tuple[str, ...] = ()
    """The infected states; with new_infections they yield R0."""
    new_infections: dict[str, Formula] = Field(default_factory=dict)
    """The rate at which newly infected individuals enter each infected state."""
    disease_free: dict[str, Formula] = Field(default_factory=dict)
    """The disease-free equilibrium, where the equations leave it open."""
    derived: dict[str, Formula] = Field(default_factory=dict)
    """Functions of the parameters, reported like them."""
