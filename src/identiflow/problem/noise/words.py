"""The noise of a result file, in words."""

from collections.abc import Mapping
from typing import Any

from identiflow.problem.noise.registry import recorded


def noise_kind(record: Mapping[str, Any]) -> str:
    """Name the noise as it would stand in a sentence, such as "Poisson noise"."""
    return recorded(record).description


def noise_level(record: Mapping[str, Any]) -> str:
    """Give its size, such as "sd 2"; empty for a noise that has none."""
    return recorded(record).level_description
