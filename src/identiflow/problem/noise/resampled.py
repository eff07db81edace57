"""The residual bootstrap, which assumes no distribution."""

from typing import ClassVar, Literal

import numpy as np

from identiflow.problem.noise.family import Datum, NoiseFamily, Values


class ResampledNoise(NoiseFamily):
    """The fit's own residuals, centred and drawn with replacement. For Monte Carlo only."""

    kind: Literal["residuals"] = "residuals"

    words: ClassVar = "resampled residuals"
    is_likelihood: ClassVar = False

    def draw(self, datum: Datum, rng: np.random.Generator) -> Values:
        residuals = datum.observed - datum.mean
        return datum.mean + rng.choice(residuals - residuals.mean(), size=len(residuals))
