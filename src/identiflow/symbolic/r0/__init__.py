"""R0 as the spectral radius of the next-generation matrix (van den Driessche and Watmough 2002)."""

from identiflow.symbolic.r0.derivation import ReproductionNumber, reproduction_number

__all__ = ["ReproductionNumber", "reproduction_number"]
