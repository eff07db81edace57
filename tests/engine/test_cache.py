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


CALLER = """
from callee import OFFSET, scaled
from identiflow.engine.jit import entry_point

@entry_point
def f(x):
    return scaled(x) + OFFSET

print(f(1.0), len(f.stats.cache_hits))
"""
CALLEE = """
from identiflow.engine.jit import subroutine

OFFSET = 10

@subroutine
def scaled(x):
    return {} * x
"""


def test_numba_code_is_shared_by_copies_and_compiled_again_when_changed_or_damaged(tmp_path):
    def run(folder, factor):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "caller.py").write_text(CALLER)
        (tmp_path / folder / "callee.py").write_text(CALLEE.format(factor))
        environment = os.environ | {"IDENTIFLOW_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / folder / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert run("first", 2) == ["12.0", "0"]
    assert run("copy", 2) == ["12.0", "1"]
    (compiled,) = tmp_path.glob("cache/*/*")
    compiled.write_bytes(compiled.read_bytes()[:100])
    assert run("damaged", 2) == ["12.0", "0"]
    assert run("changed", 3) == ["13.0", "0"]
