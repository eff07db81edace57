"""How observations scatter around the model: for fitting, and for drawing simulated data."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from identiflow.errors import InputError
from identiflow.model.schema import Number
from identiflow.model.validation import Schema

NoiseKind = Literal["normal", "relative", "power", "lognormal", "poisson", "negative_binomial", "residuals"]
Positive = Annotated[Number, Field(gt=0)]


class Noise(Schema):
    """A noise model. Its kind alone may be written instead."""

    kind: NoiseKind = "normal"
    """`power` has standard deviation sd·m^exponent; `residuals` resamples the fit's (Monte Carlo only)."""
    sd: Positive | None = None
    """Estimated when not given."""
    dispersion: Positive | None = None
    """Of the negative binomial, whose variance is m + m²/dispersion. Estimated when not given."""
    exponent: Annotated[Number, Field(ge=0)] | None = None
    """Of `power` noise: 0 is absolute, 1 is relative."""
    weight: Positive | Literal["mean"] | None = None
    """Divides the variance; `mean` is 1/(series mean). Weighted series share one estimated sd."""
    objective: Literal["likelihood", "gls"] = "likelihood"
    """`gls` minimises Σ (residual/sd)² alone, without the log-variance term of relative or power noise."""

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        gaussian = ("normal", "relative", "power", "lognormal")
        suits = {
            "sd": gaussian,
            "weight": gaussian,
            "dispersion": ("negative_binomial",),
            "exponent": ("power",),
        }
        for key, kinds in suits.items():
            if getattr(self, key) is not None and self.kind not in kinds:
                raise InputError(f"{self.kind} noise has no {key}", hint=f"It is for: {', '.join(kinds)}.")
        if self.kind == "power" and self.exponent is None:
            raise InputError("power noise needs its exponent", hint="Write {kind: power, exponent: 0.5}.")
        if self.objective == "gls" and self.kind not in ("relative", "power"):
            raise InputError("the gls objective is for relative or power noise")
        return self

    @property
    def level_name(self) -> Literal["sd", "dispersion"] | None:
        """The key that sets how large this noise is, if it has one."""
        if self.kind in ("poisson", "residuals"):
            return None
        return "dispersion" if self.kind == "negative_binomial" else "sd"

    @property
    def level(self) -> float | None:
        return getattr(self, self.level_name) if self.level_name else None

    @property
    def level_is_unknown(self) -> bool:
        return self.level_name is not None and self.level is None

    @property
    def power(self) -> float:
        """The standard deviation is sd·m to this power."""
        return 1.0 if self.kind == "relative" else self.exponent or 0.0

    def at_level(self, level: float) -> Self:
        return self.model_copy(update={self.level_name: level}) if self.level_name else self


def _spell_out(entry: Any) -> Any:
    return {"kind": entry} if isinstance(entry, str) else entry


NoiseEntry = Annotated[Noise, BeforeValidator(_spell_out, json_schema_input_type=Noise | NoiseKind)]
