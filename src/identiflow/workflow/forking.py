"""The two changes that we make to Snakemake's internals, both only for speed.

Most jobs take less time than importing NumPy, SymPy and Numba does, so they are forked from a process that
has done the imports. Each still gets a process of its own, and runs the script that Snakemake has prepared.
An executor plugin cannot do this: the supported way for it to run a job is to start Snakemake anew.

With a Snakemake that was not tested, or one that lacks what we change, jobs start in its own way. So do
jobs on a cluster, in a Conda environment or in a container.
"""

import fcntl
import multiprocessing
import multiprocessing.forkserver
import os
import runpy
import signal
import sys
import tempfile
import threading
from collections.abc import Iterable
from multiprocessing.connection import wait
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any

import snakemake.script

from identiflow.workflow.fingerprints import imported_modules

TESTED_SNAKEMAKE = "9.27."  # pyproject.toml asks for the same

_DEFAULT_RATE = (100, 1)  # jobs, seconds
_LONGEST_SOCKET_FOLDER = 70  # the whole path of a socket must fit into about 100 bytes
_OTHER_WAYS = ("conda_env", "container_img", "env_modules", "bench_record")
_IMPORTED_ON_FIRST_USE = {
    "identiflow.analyses.fit.multistart": "scipy.stats.qmc",
    "identiflow.analyses.sensitivity.indices": "SALib.sample.sobol",
    "identiflow.report.figures": "seaborn",
}
# Read when NumPy is imported, which is too early for Snakemake to set them as it usually does.
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def speed_up(workflow: Any, scripts: Iterable[Path]) -> str | None:
    """Make Snakemake's `workflow` fork the jobs of these scripts. If that cannot be done, return why."""
    if not snakemake.__version__.startswith(TESTED_SNAKEMAKE):
        return f"Snakemake {snakemake.__version__} has not been tested with identiflow"
    try:
        _lift_default_rate_limit(workflow)
        _fork_scripts(scripts)
    except (AttributeError, OSError) as error:
        return str(error)
    return None


def _lift_default_rate_limit(workflow: Any) -> None:
    """Under a rate limit, each job that ends leaves a timer that wakes the scheduler every second.

    Some dozens of jobs then keep a whole core busy, and no option of Snakemake lifts the default limit.
    """
    rate = workflow.scheduling_settings.max_jobs_per_timespan
    if rate and (rate.max_jobs, rate.timespan) == _DEFAULT_RATE:
        workflow.scheduler.job_rate_limiter = None


def _fork_scripts(scripts: Iterable[Path]) -> None:
    ordinarily, reaping = snakemake.script.PythonScript.execute_script, threading.Lock()
    _start_server({module for script in scripts for module in imported_modules(script)})

    def execute_script(script: Any, file: str, edit: bool = False) -> None:
        if any(getattr(script, way, True) for way in _OTHER_WAYS):
            return ordinarily(script, file, edit)
        log = script.log[0]
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})  # a dead server must fail only this job
        process = multiprocessing.get_context("forkserver").Process(target=_run_script, args=(file, str(log)))
        with reaping:  # `start` collects the exit status of other processes, which can be read only once
            process.start()
        wait([process.sentinel])
        with reaping:
            process.join()
        if (status := process.exitcode or 0) < 0:
            doubt = ", as the system does when memory runs out" if -status == signal.SIGKILL else ""
            with Path(log).open("a", encoding="utf-8") as end:
                end.write(f"\nerror: the job was killed by {signal.Signals(-status).name}{doubt}\n")
        if status:
            raise CalledProcessError(1, file)

    snakemake.script.PythonScript.execute_script = execute_script


def _start_server(modules: set[str]) -> None:
    modules |= {later for module, later in _IMPORTED_ON_FIRST_USE.items() if module in modules}
    # Each fork imports Snakemake's console command again, unless it was started by `python -m`.
    modules.add("snakemake.iocontainers" if sys.modules["__main__"].__spec__ else "snakemake.cli")
    multiprocessing.set_forkserver_preload([__name__, *sorted(modules), "identiflow.workflow.preloaded"])
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))
    folder = tempfile.gettempdir()
    try:
        tempfile.tempdir = "/tmp" if len(os.fsencode(folder)) > _LONGEST_SOCKET_FOLDER else folder
        multiprocessing.forkserver.ensure_running()
    finally:
        tempfile.tempdir = folder


def _run_script(file: str, log: str) -> None:
    """In the forked process. It ends when Snakemake does, and even a failed import reaches its log."""
    if parent := multiprocessing.parent_process():
        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)  # SIGIO when the other end is closed
    with Path(log).open("w", encoding="utf-8") as stream:
        os.dup2(stream.fileno(), sys.stderr.fileno())
    runpy.run_path(file, run_name="__main__")
