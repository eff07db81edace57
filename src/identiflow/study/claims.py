"""Published statements, written as data so that results can be compared with them."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from identiflow.errors import InputError, suggest
from identiflow.model.document import at
from identiflow.model.schema import Text
from identiflow.model.validation import Schema, validate

if TYPE_CHECKING:
    from identiflow.study.load import Study

Cell = bool | int | float | str
Take = Literal["min", "max", "median", "count"]
Size = Annotated[float, Field(ge=0)]

MONTE_CARLO_VALUES = tuple(f"monte_carlo.{column}" for column in ("are", "mse", "lower", "upper"))
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Tolerance(Schema):
    """How far our number may lie from the published one. The parts add up."""

    decimals: Annotated[int, Field(ge=-15, le=15)] | None = None
    """It was rounded to this many decimals."""
    digits: Annotated[int, Field(ge=1, le=17)] | None = None
    """It was rounded to this many significant digits."""
    relative: Size = 0
    """A share of the published value."""
    monte_carlo: Size = 0
    """Standard errors of the difference between two Monte Carlo runs of our size."""


class Reason(Schema):
    """Why some of a claim's values differ from ours. It is a conjecture unless it names its test."""

    text: Text
    """The explanation, in words."""
    shown_by: Text = ""
    """The test that shows all that the text says, such as `tests/test_flu.py::test_rounding`."""
    rows: list[Cell] = Field(default_factory=list)
    """The rows that it covers. By default all."""
    columns: list[Cell] = Field(default_factory=list)
    """The columns that it covers. By default all."""
    ours: Literal["higher", "lower"] | None = None
    """It covers only values where ours lies on this side of the published one."""


class ClaimSpec(Schema):
    """A published statement, or a table of them.

    A value is found by its *coordinates*: `scenario`, `value`, and the columns that pick rows of a table.
    """

    claim: Text
    """The statement in words."""
    source: Text = ""
    """Where it is printed."""
    scenario: Text | None = None
    """May be left out if the study has only one."""
    value: str | None = None
    """A result file without its ending, then a column or keys: `estimates.estimate`, `fit.mse`."""
    where: dict[str, Cell] = Field(default_factory=dict)
    """Keep the rows that have these values; `not` before a word keeps the others."""
    largest: dict[str, Annotated[int, Field(ge=1)]] = Field(default_factory=dict, max_length=1)
    """Of those, keep this many with the largest values in a column."""
    take: Take | None = None
    """Reduce several rows to one number."""
    over: dict[str, Cell] = Field(default_factory=dict)
    """Divide by the value found with these coordinates changed."""
    minus: dict[str, Cell] = Field(default_factory=dict)
    """Subtract the value found with these coordinates changed."""
    rows: str | None = None
    """A coordinate; `published` then has an entry for each of its values."""
    columns: dict[str, Annotated[list[Cell], Field(min_length=1)]] = Field(default_factory=dict, max_length=1)
    """A coordinate and its values; each entry of `published` is then a list, with null for a gap."""
    published: Any
    """A number; `< 1`, `>= 1` or `1 to 2`; a word, or `not` and a word; or a list of names, as a set."""
    within: Tolerance = Tolerance()
    reason: Text | dict[str, Text] = ""
    """A conjecture why ours differs, for the whole claim or by row. It appears only where ours does."""
    reasons: list[Reason] = Field(default_factory=list)
    """Reasons with their evidence. A value that differs gets the first that covers it, or else `reason`."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.over and self.minus:
            raise InputError("give `over` or `minus`, not both")
        if bool(self.rows) != isinstance(self.published, Mapping):
            raise InputError(
                "`rows` and a mapping under `published` go together",
                hint="Write, for example, `rows: quantity` and `published: {beta: 0.5}`.",
            )
        columns = next(iter(self.columns.values()), [])
        for reason in self.all_reasons:
            for row in reason.rows:
                if not self.rows or not _among(row, self.published):
                    raise InputError(f"there is a reason for '{row}', which is not a row of `published`")
            for column in reason.columns:
                if not _among(column, columns):
                    raise InputError(f"there is a reason for '{column}', which is not one of `columns`")
        return self

    @property
    def all_reasons(self) -> list[Reason]:
        """The entries of `reasons`, followed by those of `reason` as conjectures."""
        if isinstance(self.reason, dict):
            plain = [Reason(text=text, rows=[row]) for row, text in self.reason.items()]
        else:
            plain = [Reason(text=self.reason)]
        return [reason for reason in (*self.reasons, *plain) if reason.text.strip()]


def _among(label: Cell, labels: Iterable[Cell]) -> bool:
    """The keys of a YAML mapping are text, so 0.1 must find the row '0.10'."""

    def meaning(cell: Cell) -> float | str:
        return float(cell) if re.fullmatch(_NUMBER, str(cell)) else str(cell)

    return meaning(label) in map(meaning, labels)


@dataclass(frozen=True)
class Pick:
    """Where a value is among the results."""

    scenario: str
    value: str
    where: Mapping[str, Cell]

    def moved(self, coordinates: Mapping[str, Cell]) -> Self:
        """The pick with these coordinates added. `scenario` and `value` replace its own."""
        where = {**self.where, **coordinates}
        scenario, value = where.pop("scenario", self.scenario), where.pop("value", self.value)
        return replace(self, scenario=str(scenario), value=str(value), where=where)


@dataclass(frozen=True)
class Span:
    """The numbers that an inequality allows."""

    text: str
    lower: float = -math.inf
    upper: float = math.inf
    closed: bool = True

    def holds(self, number: float) -> bool:
        """Whether the number satisfies the inequality."""
        return self.lower <= number <= self.upper if self.closed else self.lower < number < self.upper


Published = bool | float | str | Span | frozenset[str]


@dataclass(frozen=True)
class Claim:
    """One published value: a whole statement, or one cell of a table."""

    spec: ClaimSpec
    row: str
    column: str
    pick: Pick
    published: Published

    @property
    def reasons(self) -> list[Reason]:
        """The study's reasons that cover this row and column, in the order in which they are tried."""
        return [
            reason
            for reason in self.spec.all_reasons
            if (not reason.rows or _among(self.row, reason.rows))
            and (not reason.columns or _among(self.column, reason.columns))
        ]


def load_claims(study: "Study") -> tuple[Claim, ...]:
    """Every published value that a study lists, with each table split into its cells."""
    claims = []
    for position, written in enumerate(study.document.get("claims") or []):
        spec = validate(ClaimSpec, written)
        with at(study.document, "claims", position):
            claims += [_checked(claim, study) for claim in _cells(spec, study)]
    return tuple(claims)


def _cells(spec: ClaimSpec, study: "Study") -> Iterator[Claim]:
    only = next(iter(study.scenarios)) if len(study.scenarios) == 1 else ""
    origin = Pick(spec.scenario or only, spec.value or "", {}).moved(spec.where)
    for row, entry in spec.published.items() if spec.rows else [("", spec.published)]:
        pick = origin.moved({spec.rows: row}) if spec.rows else origin
        if not spec.columns:
            yield Claim(spec, row, "", pick, _published(entry))
        for coordinate, values in spec.columns.items():
            if not isinstance(entry, list) or len(entry) != len(values):
                raise InputError(
                    f"{f'the row {row!r}' if row else '`published`'} needs a list of {len(values)} entries",
                    hint="Give one for each of `columns`, with null for a gap.",
                )
            for value, cell in zip(values, entry, strict=True):
                if cell is not None:
                    yield Claim(spec, row, str(value), pick.moved({coordinate: value}), _published(cell))


def _published(entry: object) -> Published:
    if isinstance(entry, list) and all(isinstance(member, str) for member in entry):
        return frozenset(entry)
    if isinstance(entry, bool):
        return entry
    if isinstance(entry, int | float) and math.isfinite(entry):
        return float(entry)
    if not isinstance(entry, str):
        raise InputError(
            f"{entry!r:.60} cannot be a published value",
            hint="Give a number, an inequality, a word or a list of names; several numbers need `columns`.",
        )
    if match := re.fullmatch(rf"([<>])(=?) *({_NUMBER})", entry):
        limit, closed = float(match[3]), bool(match[2])
        return (
            Span(entry, upper=limit, closed=closed) if match[1] == "<" else Span(entry, limit, closed=closed)
        )
    if match := re.fullmatch(rf"({_NUMBER}) to ({_NUMBER})", entry):
        return Span(entry, *sorted((float(match[1]), float(match[2]))))  # type: ignore[arg-type]
    if re.match(r"[<>=≤≥\d]", entry):
        raise InputError(f"'{entry}' is not understood", hint="Write 0.5, '< 0.5', '>= 0.5' or '0.5 to 0.6'.")
    return entry


def _checked(claim: Claim, study: "Study") -> Claim:
    spec = claim.spec
    for pick in (claim.pick, claim.pick.moved(spec.over or spec.minus)):
        if pick.scenario not in study.scenarios:
            problem = f"there is no scenario '{pick.scenario}'" if pick.scenario else "a scenario is needed"
            raise InputError(problem, hint=suggest(pick.scenario, study.scenarios))
        if not re.fullmatch(r"\w+\..+", pick.value):
            raise InputError(
                "`value` must name a result file and a column or key",
                hint="Write, for example, `estimates.estimate` or `fit.mse`.",
            )
    computed = spec.over or spec.minus or spec.take
    if computed and not isinstance(claim.published, float | Span):
        raise InputError("`take`, `over` and `minus` give a number, so a number or an inequality is needed")
    if any(reason.ours for reason in claim.reasons) and not isinstance(claim.published, float | Span):
        raise InputError("only a number or an inequality has a `higher` and a `lower` side")
    if spec.within.monte_carlo and (computed or claim.pick.value not in MONTE_CARLO_VALUES):
        raise InputError(
            "this value has no Monte Carlo error", hint=f"These have one: {', '.join(MONTE_CARLO_VALUES)}."
        )
    return claim
