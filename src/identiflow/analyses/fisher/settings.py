"""The keys under `analyses.fisher` in a study."""

from identiflow.study.settings import StepSettings


class FisherSettings(StepSettings):
    """The Fisher step has no settings."""


SETTINGS = FisherSettings
