"""The last import of the process from which jobs are forked: work that each of them would repeat."""

import gc
import sys

if "numba" in sys.modules:
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()  # Numba's tables of types and functions, needed to load its cache

gc.freeze()  # or a job's first collection would visit, and so copy, all that it inherits
