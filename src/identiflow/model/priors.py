"""Priors as a file gives them: a kind of distribution with named arguments, or with its central 95%."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from identiflow.errors import InputError
from identiflow.model.expressions import parse_number
from identiflow.model.validation import Schema
from identiflow.prose import listed, number

PriorKind = Literal[
    "uniform",
    "log_uniform",
    "normal",
    "lognormal",
    "gamma",
    "beta",
    "exponential",
    "cauchy",
    "laplace",
    "log_laplace",
    "weibull",
]
Argument = Annotated[
    float, BeforeValidator(lambda value: parse_number(str(value)), json_schema_input_type=str | float)
]
PositiveArgument = Annotated[Argument, Field(gt=0)]

TAIL = 0.025  # the probability on each side of an `interval`

# The sets of arguments that each kind takes.
_FORMS: dict[PriorKind, tuple[str, ...]] = {
    "uniform": ("",),
    "log_uniform": ("",),
    "normal": ("mean sd", "interval"),
    "lognormal": ("median sd", "interval"),
    "gamma": ("mean sd", "shape rate", "interval"),
    "beta": ("mean sd", "a b", "interval"),
    "exponential": ("mean", "rate"),
    "cauchy": ("location scale", "interval"),
    "laplace": ("location scale", "interval"),
    "log_laplace": ("median scale", "interval"),
    "weibull": ("shape scale", "interval"),
}
# The 97.5% point of the standard form of each symmetric kind.
_REACH = {
    "normal": 1.959963984540054,
    "cauchy": math.tan(math.pi * (0.5 - TAIL)),
    "laplace": -math.log(2 * TAIL),
}


class Prior(Schema):
    """What was known of a quantity before these data. It is cut to a parameter's range."""

    kind: PriorKind
    """`uniform` and `log_uniform` take no arguments: they spread over the parameter's range."""
    interval: tuple[Argument, Argument] | None = None
    """The central 95%, as a paper prints it, in place of the other arguments."""
    mean: Argument | None = None
    """Of a normal, gamma, beta or exponential prior."""
    median: PositiveArgument | None = None
    """Of a lognormal or a log-Laplace prior."""
    sd: PositiveArgument | None = None
    """The standard deviation; for a lognormal prior, that of the logarithm."""
    shape: PositiveArgument | None = None
    """Of a gamma or a Weibull prior."""
    rate: PositiveArgument | None = None
    """Of a gamma or an exponential prior."""
    a: PositiveArgument | None = None
    """Of a beta prior, whose mean is a/(a + b)."""
    b: PositiveArgument | None = None
    location: Argument | None = None
    """Of a Cauchy or a Laplace prior."""
    scale: PositiveArgument | None = None
    """Of those or of a Weibull prior; for a log-Laplace prior, that of the logarithm."""

    @model_validator(mode="after")
    def _arguments_suit_the_kind(self) -> Self:
        forms = [form.split() for form in _FORMS[self.kind]]
        if set(self._given) not in map(set, forms):
            wanted = ", or ".join(listed(f"`{key}`" for key in form) or "no arguments" for form in forms)
            got = listed(f"`{key}`" for key in self._given) or "none"
            raise InputError(f"a prior of the kind {self.kind} takes {wanted}; got {got}")
        low, high = self.support
        if self.interval and self.interval[0] >= self.interval[1]:
            raise InputError("the interval is empty", hint="Put the lower end first.")
        for value in (*(self.interval or ()), *([] if self.mean is None else [self.mean])):
            if not low < value < high:
                where = "between 0 and 1" if high == 1 else "above 0"
                raise InputError(f"a prior of the kind {self.kind} lies {where}, and {value:g} does not")
        if self.kind == "beta" and self.mean and self.sd and self.sd**2 >= self.mean * (1 - self.mean):
            most = math.sqrt(self.mean * (1 - self.mean))
            raise InputError(f"a beta prior with this mean has an sd below {most:.3g}")
        return self

    @property
    def support(self) -> tuple[float, float]:
        """The values between which it has any density."""
        if self.kind in ("uniform", "normal", "cauchy", "laplace"):
            return -math.inf, math.inf
        return 0.0, 1.0 if self.kind == "beta" else math.inf

    @property
    def needs_range(self) -> bool:
        """Whether it is a distribution only once it is cut to a range."""
        return self.kind in ("uniform", "log_uniform")

    @property
    def description(self) -> str:
        """It in words, such as "normal with mean 2 and sd 1"."""
        name = self.kind.replace("_", "-")
        for person in ("Cauchy", "Laplace", "Weibull"):
            name = name.replace(person.lower(), person)
        if self.interval:
            return f"{name} with 95% from {number(self.interval[0])} to {number(self.interval[1])}"
        arguments = listed(f"{key} {number(value)}" for key, value in self._given.items())
        return f"{name} with {arguments}" if arguments else name

    def standard_arguments(self) -> tuple[float, float]:
        """Give its two arguments in one form, however it was written.

        They are the shape and rate of a gamma or an exponential prior, a and b of a beta prior, the mean and
        sd of the logarithm for a lognormal one (its location and scale for a log-Laplace one), the shape and
        scale of a Weibull prior, and otherwise the location and scale.
        """
        if self.interval:
            return _from_interval(self.kind, *self.interval)
        match self.kind, self._given:
            case ("lognormal", {"median": median, "sd": sd}) | (
                "log_laplace",
                {"median": median, "scale": sd},
            ):
                return math.log(median), sd
            case "gamma", {"mean": mean, "sd": sd}:
                return (mean / sd) ** 2, mean / sd**2
            case "beta", {"mean": mean, "sd": sd}:
                size = mean * (1 - mean) / sd**2 - 1
                return mean * size, (1 - mean) * size
            case "exponential", given:
                return 1.0, given.get("rate") or 1 / given["mean"]
        first, second = self._given.values() or (0.0, 1.0)
        return first, second

    @property
    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in self if key != "kind" and value is not None}


PriorEntry = Annotated[
    Prior,
    BeforeValidator(
        lambda entry: {"kind": entry} if isinstance(entry, str) else entry,
        json_schema_input_type=Prior | Literal["uniform", "log_uniform"],
    ),
]


def _from_interval(kind: PriorKind, low: float, high: float) -> tuple[float, float]:
    if kind in ("lognormal", "log_laplace"):
        return _from_interval("normal" if kind == "lognormal" else "laplace", math.log(low), math.log(high))
    if kind == "weibull":
        shape = math.log(math.log(TAIL) / math.log(1 - TAIL)) / math.log(high / low)
        return shape, high / (-math.log(TAIL)) ** (1 / shape)
    if kind in _REACH:
        return (low + high) / 2, (high - low) / (2 * _REACH[kind])
    from scipy.special import betainc, gammainc, gammaincinv

    if kind == "gamma":
        shape = _root(lambda shape: gammainc(shape, gammaincinv(shape, 1 - TAIL) * low / high) - TAIL)
        return shape, float(gammaincinv(shape, 1 - TAIL)) / high

    def b_for(a: float) -> float:
        return _root(lambda b: betainc(a, b, high) - (1 - TAIL), 1e-9, 1e30)

    a = _root(lambda a: betainc(a, b_for(a), low) - TAIL)
    return a, b_for(a)


def _root(function: Callable[[float], float], lowest: float = 1e-3, highest: float = 1e12) -> float:
    """Find where a monotone function of a positive number is zero."""
    from scipy.optimize import brentq

    try:
        return math.exp(brentq(lambda x: function(math.exp(x)), math.log(lowest), math.log(highest)))
    except ValueError:
        raise InputError(
            "no prior of this kind has that interval", hint="Give its other arguments."
        ) from None
