import os
import subprocess
import sys

PROGRAM = """
import numpy as np
from identiflow.engine.graph import Graph
from identiflow.engine.machine_code import Kernel, compile_kernels
{}
(x,) = Graph().array("x", 1)
out = np.zeros(8)
compile_kernels({{"f": Kernel(("x", "out"), {{"out": [x * x + 1]}})}}).run("f", np.arange(8.0), out)
assert list(out) == [i * i + 1 for i in range(8)]
"""
PLAIN_PROCESSOR = """
import llvmlite.binding as llvm
llvm.get_host_cpu_name, llvm.get_host_cpu_features = lambda: "", llvm.FeatureMap
"""


def start(cache, setup=""):
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM.format(setup)], env=os.environ | {"IDENTIFLOW_CACHE": str(cache)}
    )


def test_concurrent_jobs_share_one_file_and_a_damaged_one_is_replaced(tmp_path):
    assert [job.wait() for job in [start(tmp_path) for _ in range(4)]] == [0] * 4
    (compiled,) = tmp_path.glob("*/*")
    whole = compiled.read_bytes()
    compiled.write_bytes(whole[:-50])
    assert start(tmp_path).wait() == 0
    assert compiled.read_bytes() == whole


def test_another_processor_gets_its_own_code(tmp_path):
    assert [start(tmp_path).wait(), start(tmp_path, PLAIN_PROCESSOR).wait()] == [0, 0]
    assert len(list(tmp_path.iterdir())) == 2


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    assert start(tmp_path / "file" / "cache").wait() == 0
