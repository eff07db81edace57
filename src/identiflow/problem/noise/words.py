"""Noise models in words."""

from collections.abc import Mapping
from typing import Any

from identiflow.prose import number

_KINDS = {
    "normal": "normal noise",
    "relative": "relative normal noise",
    "power": "normal noise with a power-law variance",
    "lognormal": "lognormal noise",
    "poisson": "Poisson noise",
    "negative_binomial": "negative-binomial noise",
    "residuals": "resampled residuals",
}


def noise_kind(noise: Mapping[str, Any]) -> str:
    exponent = f" (exponent {noise['exponent']:g})" if noise["kind"] == "power" else ""
    weight = noise.get("weight")
    weighted = (
        ""
        if not weight
        else " with variance in proportion to the series' mean"
        if weight == "mean"
        else f" with weight {weight:g}"
    )
    return _KINDS[noise["kind"]] + exponent + weighted


def noise_level(noise: Mapping[str, Any]) -> str:
    """Empty for a noise that has no level."""
    if noise.get("sd") is not None:
        relative = noise["kind"] == "relative" or noise.get("exponent") == 1
        return f"sd {number(100 * noise['sd'])}%" if relative else f"sd {number(noise['sd'])}"
    if noise["kind"] != "negative_binomial":
        return ""
    return f"dispersion {number(noise.get('dispersion') or float('inf'))}"
