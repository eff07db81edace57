"""The compiled core: a stiff integrator with exact sensitivities, likelihoods and a bounded optimiser.

What depends on the model is straight-line code (`graph`, `kernels`), which Numba's LLVM compiles in a
fraction of a second (`machine_code`). What does not is written for Numba and compiled once per machine.
Every value is a vector of doubles, whose *lanes* hold several parameter sets, or several sensitivities.
"""

LANES = 8  # parameter sets that are solved at once
