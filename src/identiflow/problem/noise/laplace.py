"""Errors with the Laplace distribution, whose fit is that of least absolute deviations."""

import math
from typing import Any, ClassVar, Literal

from identiflow.problem.noise.family import Datum
from identiflow.problem.noise.formulas import SMALLEST_MEAN, Cost, Root, absolute, log, sqrt
from identiflow.problem.noise.location_scale import LocationScale


class LaplaceNoise(LocationScale):
    """The density is exp(−|y − m|/sd)/(2·sd): sd is the scale, and the mean absolute error."""

    kind: Literal["laplace"] = "laplace"

    words: ClassVar = "Laplace noise"
    moment_power: ClassVar = 1
    has_kink: ClassVar = True
    fits_noise_free: ClassVar = False

    def standard(self) -> Any:
        from scipy.stats import laplace

        return laplace

    def cost(self, datum: Datum) -> Cost:
        """Give twice the absolute standardised error, with its kink rounded off as far as is asked."""
        error, width = self.error(datum), datum.smoothing
        size = sqrt(error * error + width * width + SMALLEST_MEAN)  # |error|, with its kink rounded off
        summands = [2 * (size - width), math.log(4), *self.normalisation(datum)]
        # Newton's curvature all but vanishes away from the kink, so some of the reweighting one is kept.
        curvature = (width * width / (size * size) + 0.1 * width) / size
        moment = absolute(error) * datum.levels["sd"]
        return Cost(summands, [[(sqrt(curvature), error)], self.information(datum)[1]], moment)

    def information(self, datum: Datum) -> list[Root]:
        scale = self.scale(datum)
        return [[(1 / scale, self.location(datum))], [(1.0, log(scale))]]


class LogLaplaceNoise(LaplaceNoise):
    """The logarithm of the observation has the Laplace distribution around log m, with scale sd."""

    kind: Literal["log_laplace"] = "log_laplace"  # type: ignore[assignment]

    words: ClassVar = "log-Laplace noise"
    logarithmic: ClassVar = True
    lowest_mean: ClassVar = SMALLEST_MEAN
    if_impossible: ClassVar = "For counts, use `noise: negative_binomial`."
