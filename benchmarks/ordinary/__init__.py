"""Ordinary, non-stiff epidemic models: identiflow beside a hand-written Numba solver and diffrax."""
