"""The levels of a noise, such as its sd: given as a number, written as an expression, or unknown."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import sympy
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from identiflow.errors import InputError
from identiflow.model.expressions import names_in, parse_number
from identiflow.model.schema import Formula

MEAN = sympy.Symbol("model value")  # the observable itself; no parameter can have this name
_FORMULA = TypeAdapter(Formula)


@dataclass(frozen=True)
class LevelFormula:
    """A level written as an expression. The study resolves its names, and then it can be computed."""

    text: str
    expression: sympy.Expr | None = None  # in `MEAN` and the estimated parameters, by their global names

    @property
    def parameters(self) -> list[str]:
        """The names of the estimated parameters in it."""
        if self.expression is None:
            raise ValueError(f"the names in the noise level '{self.text}' have not been resolved")
        return sorted(symbol.name for symbol in self.expression.free_symbols - {MEAN})


Level: TypeAlias = float | LevelFormula
Levels: TypeAlias = Mapping[str, Level | None]  # by key; None is unknown


@dataclass(frozen=True)
class LevelSearch:
    """How an unknown level is estimated, from `start` and as offset + size/(exp(x) + shift) for x in a range.

    With a `power`, no search is needed: the level to that power is the mean of the terms' moments.
    """

    start: float
    size: float
    lowest: float
    highest: float
    offset: float = 0.0
    shift: float = 0.0
    power: int = 0
    extremes: tuple[float, float] = (math.inf, 0.0)  # the levels that the lowest and highest x stand for

    def level(self, x: float) -> float:
        """Give the level at a position on this scale."""
        return self.offset + self.size / (math.exp(x) + self.shift)

    def position(self, level: float) -> float:
        """Give the position of a level on this scale."""
        return math.log(self.size / (level - self.offset) - self.shift)


def read_level(written: Any) -> Level:
    """Read a level from a study, as a number if it names nothing."""
    if isinstance(written, LevelFormula):
        return written
    text = _FORMULA.validate_python(written)
    return LevelFormula(text) if names_in(text) else parse_number(text)


def written_level(level: Any) -> Any:
    """Give a level as it would stand in a study."""
    return level.text if isinstance(level, LevelFormula) else level


def _positive(written: Any) -> Level:
    level = read_level(written)
    if isinstance(level, float) and level <= 0:
        raise InputError(f"expected a number above 0; got {level:g}")
    return level


def _correlation(written: Any) -> Level | bool:
    level = written if isinstance(written, bool) else read_level(written)
    if isinstance(level, float) and not -1 < level < 1:
        raise InputError(
            f"expected a number between −1 and 1; got {level:g}", hint="Write `true` to have it estimated."
        )
    return level


_AS_WRITTEN = PlainSerializer(written_level)
PositiveLevel = Annotated[Level, PlainValidator(_positive, json_schema_input_type=str | float), _AS_WRITTEN]
CorrelationLevel = Annotated[
    Level | bool, PlainValidator(_correlation, json_schema_input_type=str | float | bool), _AS_WRITTEN
]
