"""What every noise family provides. No other code asks for a family by its name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from identiflow.errors import InputError
from identiflow.model.validation import Schema
from identiflow.problem.noise.formulas import Cost, Operand, Root
from identiflow.problem.noise.levels import Level, LevelFormula, Levels, LevelSearch
from identiflow.prose import number

Values = NDArray[np.float64]  # with an entry for each row of a series


@dataclass(frozen=True)
class Datum:
    """An observation with all that its distribution depends on.

    In `cost` and `information` the fields are values of a graph. Elsewhere they are arrays over a series.
    """

    observed: Operand
    mean: Operand  # the model's value
    levels: Mapping[str, Operand]  # by key, such as "sd"
    weight: Operand  # divides the variance
    trials: Operand
    gap: Operand  # the periods since the row before; infinite in the first row
    parity: Operand  # cos(π·gap), the sign that a negative correlation has after the gap
    smoothing: Operand  # how far the optimiser has rounded off any kink; 0 for the likelihood itself
    previous: "Datum | None" = None  # the row before, for a family whose errors are correlated
    noise_free: bool = False  # `observed` is the true curve, so the expected cost is wanted


class NoiseFamily(Schema):
    """A distribution of observations around the model's value, with the keys that a study gave it.

    A family defines `cost`, `information`, `draw`, `quantile` and `standard_deviation`, and sets the class
    variables that apply to it.
    """

    kind: str
    objective: Literal["likelihood", "gls"] = "likelihood"
    """`gls` minimises Σ (residual/sd)² alone, without the log-variance term of relative or power noise."""

    words: ClassVar[str]  # its name in a sentence
    level_name: ClassVar[str | None] = None  # the key that sets how large it is
    lowest_mean: ClassVar[float | None] = None  # a smaller model value counts as this
    for_counts: ClassVar[bool] = False
    needs_trials: ClassVar[bool] = False  # an observation is a share of the series' `trials`
    is_likelihood: ClassVar[bool] = True  # if not, it can only be drawn, and only around a fit
    allows_gls: ClassVar[bool] = False
    has_kink: ClassVar[bool] = False  # its cost is smooth only where `Datum.smoothing` is above 0
    fits_noise_free: ClassVar[bool] = True  # its cost at the true curve is the expected one, up to a constant
    if_overdispersed: ClassVar[str] = "Leave the noise's level to be estimated."
    if_impossible: ClassVar[str] = "Use `falls: missing`."

    @model_validator(mode="after")
    def _suits_its_objective(self) -> Self:
        if self.objective == "gls" and not self.allows_gls:
            raise InputError("the gls objective is for relative or power noise")
        return self

    def check_drawable(self) -> None:
        """Raise `InputError` unless all its levels are given."""
        for key in self.unknown:
            hint = f"Write noise: {{kind: {self.kind}, {key}: …}}."
            raise InputError(f"drawing {self.kind} noise needs its {key}", hint=hint)

    def check_drawable_at(self, datum: Datum) -> None:
        """Raise `InputError` if an expression gives a level that is none, for a true curve."""
        for key, formula in self.formulas.items():
            levels = np.atleast_1d(datum.levels[key])
            valid = levels > 0 if key == self.level_name else np.abs(levels) < 1
            if not valid.all():
                problem = f"its {key}, {formula.text}, comes to {number(levels[~valid][0])}"
                raise InputError(problem, hint="Change the expression, or the values of its parameters.")

    def check_fits_noise_free(self) -> None:
        """Raise `InputError` unless its fit to the true curve shows what noisy data would."""
        add_noise = "add noise under `simulate`."
        if not self.fits_noise_free:
            raise InputError(f"noise-free data cannot stand for {self.words}", hint=add_noise.capitalize())
        # Without a dispersion, counts are left with Poisson noise.
        for key in [*self.formulas, *([] if self.for_counts else self.unknown)]:
            raise InputError(
                f"noise-free data need a given {key}, or every interval would collapse to a point",
                hint=f"Write noise: {{kind: {self.kind}, {key}: <number>}}, or {add_noise}",
            )

    def cost(self, datum: Datum) -> Cost:
        """Give −2 log p of the observation with its constants, and the curvature that the optimiser uses."""
        raise NotImplementedError

    def information(self, datum: Datum) -> list[Root]:
        """Give the vectors whose outer products add up to the observation's Fisher information."""
        raise NotImplementedError

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        """Draw a series of observations."""
        raise NotImplementedError

    def quantile(self, datum: Datum, probability: float | Values) -> Values:
        """Give the value that each observation stays at or below with this probability."""
        raise NotImplementedError

    def standard_deviation(self, datum: Datum) -> Values:
        """Give each observation's standard deviation, to first order where the noise is on a log scale."""
        raise NotImplementedError

    def residuals(self, datum: Datum) -> Values:
        """Give residuals that are uncorrelated and have variance 1 if the model and its noise are right."""
        return (datum.observed - datum.mean) / self.standard_deviation(datum)

    def search(self, key: str, datum: Datum) -> LevelSearch:
        """Say how the level `key` is estimated from these observations when it is unknown."""
        raise NotImplementedError

    def outside(self, values: Values) -> NDArray[np.bool_]:
        """Mark the values that this noise cannot give."""
        return (values < 0) & self.for_counts

    def within_support(self, values: Values) -> Values:
        """Adapt values drawn from another noise to this one: no count is below 0, and NaN is hopeless."""
        return np.maximum(values, 0.0) if self.for_counts else np.where(self.outside(values), np.nan, values)

    def weight_for(self, values: Values) -> float | None:
        """Give the series' weight, or None if it has none. Weighted series share an unknown level."""
        return None

    @property
    def levels(self) -> Levels:
        """All its levels by key, with None for an unknown one."""
        return {self.level_name: getattr(self, self.level_name)} if self.level_name else {}

    @property
    def level(self) -> float | None:
        """The level that sets its size, if that is a number."""
        level = self.levels.get(self.level_name or "")
        return None if isinstance(level, LevelFormula) else level

    @property
    def unknown(self) -> list[str]:
        """The keys of the levels that are to be estimated."""
        return [key for key, level in self.levels.items() if level is None]

    @property
    def formulas(self) -> dict[str, LevelFormula]:
        """The levels that are written as expressions, by key."""
        return {key: level for key, level in self.levels.items() if isinstance(level, LevelFormula)}

    @property
    def parameters(self) -> list[str]:
        """The estimated parameters that its levels depend on."""
        return list(dict.fromkeys(name for level in self.formulas.values() for name in level.parameters))

    @property
    def is_serial(self) -> bool:
        """Whether an error depends on the one before it."""
        return False

    @property
    def is_least_squares(self) -> bool:
        """Whether its fit minimises the plain sum of squared errors."""
        return False

    @property
    def power(self) -> float:
        """The power of the model's value that the level is multiplied by."""
        return 0.0

    @property
    def is_relative(self) -> bool:
        """Whether its level is a share of the model's value."""
        return self.power == 1

    @property
    def spread_follows_mean(self) -> bool:
        """Whether a fit learns from the size of the errors, and so is biased by a wrong level."""
        return self.for_counts or self.power != 0

    @property
    def description(self) -> str:
        """Its name in a sentence, with any keys that change its shape."""
        return self.words

    @property
    def level_description(self) -> str:
        """Its size in words, such as "sd 2"; empty if it has none or that is unknown."""
        level = self.levels.get(self.level_name or "")
        if level is None:
            return ""
        if isinstance(level, LevelFormula):
            return f"{self.level_name} {level.text}"
        return f"{self.level_name} {number(100 * level) + '%' if self.power == 1 else number(level)}"

    def with_levels(self, levels: Mapping[str, Level]) -> Self:
        """Give the same noise with these levels."""
        return self.model_copy(update=levels)

    def at_level(self, level: float) -> Self:
        """Give the same noise at another size, if it has one."""
        return self.with_levels({self.level_name: level}) if self.level_name else self

    def record(self) -> dict[str, Any]:
        """Give its keys as plain values, which `registry.recorded` takes back."""
        return self.model_dump(exclude_none=True)
