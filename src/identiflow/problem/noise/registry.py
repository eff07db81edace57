"""Every noise family, by its `kind`, and how a study names one."""

import operator
from collections.abc import Mapping
from functools import partial, reduce
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import PlainSerializer, PlainValidator

from identiflow.errors import InputError, suggest
from identiflow.problem.noise.binomial import BinomialNoise
from identiflow.problem.noise.family import NoiseFamily
from identiflow.problem.noise.laplace import LaplaceNoise, LogLaplaceNoise
from identiflow.problem.noise.levels import LevelFormula
from identiflow.problem.noise.negative_binomial import NegativeBinomialNoise
from identiflow.problem.noise.normal import LognormalNoise, NormalNoise, PowerNoise, RelativeNoise
from identiflow.problem.noise.poisson import PoissonNoise
from identiflow.problem.noise.resampled import ResampledNoise
from identiflow.problem.noise.student import StudentNoise

FAMILIES: dict[str, type[NoiseFamily]] = {
    family.model_fields["kind"].default: family
    for family in (
        NormalNoise,
        RelativeNoise,
        PowerNoise,
        LognormalNoise,
        StudentNoise,
        LaplaceNoise,
        LogLaplaceNoise,
        PoissonNoise,
        NegativeBinomialNoise,
        BinomialNoise,
        ResampledNoise,
    )
}

DEFAULT = NormalNoise()


def read_noise(entry: Any, resampling: bool = False) -> NoiseFamily:
    """Read a study's noise, a kind or a mapping of keys. Unless `resampling`, it must be a likelihood."""
    if isinstance(entry, NoiseFamily):
        return entry
    if not isinstance(entry, str | Mapping):
        raise InputError(f"expected a kind of noise or a mapping of 'key: value'; got {entry!r:.60}")
    keys = {"kind": entry} if isinstance(entry, str) else {k: v for k, v in entry.items() if v is not None}
    kind = str(keys.get("kind", DEFAULT.kind))
    if kind not in FAMILIES:
        raise InputError(f"'{kind:.60}' is not a kind of noise", hint=suggest(kind, _kinds(resampling)))
    if kind not in _kinds(resampling):
        raise InputError(f"`{kind}` is not a likelihood", hint="Use it as analyses.monte_carlo.noise.")
    family = FAMILIES[kind]
    for key in (key for key in keys if key not in family.model_fields):
        others = [name for name, other in FAMILIES.items() if key in other.model_fields]
        hint = f"It is for: {', '.join(others)}." if others else suggest(key, family.model_fields)
        raise InputError(f"{kind} noise has no {key}", hint=hint)
    return family.model_validate(keys)


def recorded(record: Mapping[str, Any]) -> NoiseFamily:
    """Take a noise back from a result file, where it may have further entries and a level of 0."""
    family = FAMILIES[record["kind"]]
    noise = family.model_construct(**{key: record[key] for key in family.model_fields if key in record})
    return noise.with_levels(
        {k: LevelFormula(record[k]) for k in noise.levels if isinstance(record.get(k), str)}
    )


def _kinds(resampling: bool) -> tuple[str, ...]:
    return tuple(kind for kind, family in FAMILIES.items() if family.is_likelihood or resampling)


def _entry(resampling: bool) -> Any:
    kinds = _kinds(resampling)
    forms = reduce(operator.or_, (FAMILIES[kind] for kind in kinds), Literal[kinds])
    reader = PlainValidator(partial(read_noise, resampling=resampling), json_schema_input_type=forms)
    return Annotated[NoiseFamily, reader, PlainSerializer(NoiseFamily.record)]


# The types of a study's keys: a noise that is fitted or simulated, and one that Monte Carlo draws.
if TYPE_CHECKING:
    NoiseEntry = NoiseFamily
    DrawnEntry = NoiseFamily
else:
    NoiseEntry, DrawnEntry = _entry(resampling=False), _entry(resampling=True)
