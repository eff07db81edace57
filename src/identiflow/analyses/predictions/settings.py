"""The keys under `analyses.predictions` in a study."""

from typing import Annotated

from pydantic import Field

from identiflow.model.schema import Number
from identiflow.study.settings import StepSettings


class PredictionSettings(StepSettings):
    """How far ahead to predict."""

    horizon: Annotated[Number, Field(ge=0)] | None = None
    """Model time to predict beyond the last observation. By default a quarter of the observed span."""


SETTINGS = PredictionSettings
