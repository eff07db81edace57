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
        errors = np.sqrt(np.max(datum.weight) / datum.weight)  # 1 unless the rows have errors of their own
        residuals = (datum.observed - datum.mean) / errors
        return datum.mean + errors * rng.choice(residuals - residuals.mean(), size=len(residuals))
