"""Starting a job in a tenth of the time, by forking it from a process that has done the imports.

Most jobs take less time than importing NumPy, SymPy and Numba does. Each still gets a process of its own,
and runs the script that Snakemake has prepared. Jobs on a cluster, in a Conda environment or in a
container start in the ordinary way.
"""

import multiprocessing
import os
import runpy
import sys
import threading
from collections.abc import Iterable
from multiprocessing.connection import wait
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

from snakemake.script import PythonScript

from identiflow.workflow.fingerprints import imported_modules

_IMPORTED_ON_FIRST_USE = {
    "identiflow.analyses.fit.multistart": "scipy.stats.qmc",
    "identiflow.analyses.sensitivity.indices": "SALib.sample.sobol",
    "identiflow.report.figures": "seaborn",
}
# Read when NumPy is imported, which is too early for Snakemake to set them as it usually does.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def fork_scripts(scripts: Iterable[Path]) -> None:
    """From now on this process forks its `script:` jobs, with what these scripts import already loaded."""
    modules = {module for script in scripts for module in imported_modules(script)}
    modules |= {later for module, later in _IMPORTED_ON_FIRST_USE.items() if module in modules}
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    context = multiprocessing.get_context("forkserver")
    # Each fork imports Snakemake's console command again, unless it was started by `python -m`.
    modules.add("snakemake.iocontainers" if sys.modules["__main__"].__spec__ else "snakemake.cli")
    context.set_forkserver_preload(["snakemake.logging", *sorted(modules), "identiflow.workflow.preloaded"])
    ordinarily, reaping = PythonScript.execute_script, threading.Lock()

    def execute_script(script: Any, file: str, edit: bool = False) -> None:
        if script.conda_env or script.container_img or script.env_modules or script.bench_record:
            return ordinarily(script, file, edit)
        process = context.Process(target=runpy.run_path, args=(file, None, "__main__"))
        with reaping:  # `start` collects the exit status of other processes, which can be read only once
            process.start()
        wait([process.sentinel])
        with reaping:
            process.join()
        if process.exitcode:
            raise CalledProcessError(process.exitcode, file)

    PythonScript.execute_script = execute_script
