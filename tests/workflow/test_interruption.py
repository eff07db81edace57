"""After any interruption the same command finishes with the same tables, and redoes no finished chunk."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

RUN = ("run", "fit.yaml", "--cores", "1", "--chunk-size", "200")
STARTS = "analyses: {fit: {starts: 1600}}\n"


@pytest.fixture(scope="module")
def prepared(new_folder):
    def make(path=None):
        folder = new_folder(path)
        folder.edit("fit.yaml", "steps:", STARTS + "steps:")
        return folder

    return make


@pytest.fixture(scope="module")
def undisturbed(prepared):
    folder = prepared()
    folder.identiflow("run", "fit.yaml", "--chunk-size", "1600")
    return folder.tables()


def interrupt(folder, act):
    """`act` on a run while a chunk is at work. Returns its output, and the chunks finished before."""
    with folder.start(sys.executable, "-m", "identiflow", *RUN, start_new_session=True) as run:
        while run.poll() is None:
            finished = {f"fit/main/{file.stem}" for file in folder.path.glob("results/fit/main/chunks/fit-*")}
            if len(finished) >= 2 and (job := _running_chunk(run, finished)):
                act(run, job)
                output = run.communicate()[0]
                assert run.returncode != 0
                assert "Traceback" not in output, output
                return output, finished
            time.sleep(0.01)
        pytest.fail(f"the run ended before it could be interrupted:\n{run.communicate()[0]}")


def _running_chunk(run, finished):
    for process in psutil.Process(run.pid).children(recursive=True):
        try:
            logs = [file.path for file in process.open_files() if "/logs/fit/main/fit-" in file.path]
        except psutil.Error:
            continue
        if logs and not any(logs[0].endswith(f"{name}.log") for name in finished):
            return process
    return None


def assert_resumes(folder, finished, undisturbed):
    folder.identiflow(*RUN)
    assert folder.done.isdisjoint(finished)
    assert folder.tables() == undisturbed
    assert not list(folder.path.rglob(".partial-*"))


def test_killing_everything_leaves_no_lock_in_the_way(prepared, undisturbed):
    folder = prepared()
    _, finished = interrupt(folder, lambda run, job: os.killpg(run.pid, signal.SIGKILL))
    assert list((folder / ".snakemake/locks").iterdir())
    assert_resumes(folder, finished, undisturbed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda run, job: job.kill(), "fit of fit/main: the job was killed by SIGKILL"),
        (lambda run, job: psutil.Process(run.pid).children()[0].kill(), "Snakemake was killed"),
        (lambda run, job: os.killpg(run.pid, signal.SIGINT), "Stopped."),
    ],
    ids=["job killed", "snakemake killed", "ctrl-c"],
)
def test_the_message_says_how_to_go_on(prepared, undisturbed, act, message):
    folder = prepared()
    output, finished = interrupt(folder, act)
    assert message in output
    assert "Run the same command again" in output
    assert_resumes(folder, finished, undisturbed)


def assert_all_end(processes):
    deadline = time.monotonic() + 60
    while alive := [each for each in processes if _is_alive(each)]:
        assert time.monotonic() < deadline, alive
        time.sleep(0.05)


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    "stop",
    [
        "SIGTERM",
        *(pytest.param(each, marks=pytest.mark.slow) for each in ("SIGHUP", "SIGKILL", "closed pipe")),
    ],
)
def test_no_process_outlives_the_command_and_holds_the_lock(prepared, stop):
    folder = prepared()
    with folder.start(sys.executable, "-m", "identiflow", *RUN, start_new_session=True) as run:
        next(line for line in run.stdout if "steps" in line)
        processes = psutil.Process(run.pid).children(recursive=True)
        if stop == "closed pipe":
            run.stdout.close()
        else:
            run.send_signal(signal.Signals[stop])
        run.wait(60)
        assert_all_end(processes)
        if stop in ("SIGTERM", "SIGHUP"):
            assert run.returncode == 128 + signal.Signals[stop]
            assert "Stopped. Run the same command again" in run.stdout.read()
    assert not (folder / "results/fit/report.html").exists()
    if stop != "SIGKILL":  # after which the next run releases the lock, as is tested above
        assert not list(folder.path.glob(".snakemake/locks/*"))


@pytest.mark.slow
def test_the_lock_of_a_living_run_is_respected(prepared):
    folder, said = prepared(), []

    def run_beside_it(run, job):
        os.killpg(run.pid, signal.SIGSTOP)
        try:
            said.append(folder.identiflow(*RUN, fails=True))
        finally:
            os.killpg(run.pid, signal.SIGKILL)

    interrupt(folder, run_beside_it)
    assert "another run is at work" in said[0]


@pytest.fixture
def small_disk(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=20m", "tmpfs", tmp_path]
    if sys.platform != "linux" or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.slow
def test_a_full_disk(prepared, undisturbed, small_disk):
    folder = prepared(small_disk)

    def fill(run, job):
        job.suspend()
        with pytest.raises(OSError, match="No space"):
            (folder / "ballast").write_bytes(bytes(21 << 20))
        job.resume()

    output, finished = interrupt(folder, fill)
    assert "No space left on device" in output
    assert "Run the same command again" in output
    assert len(output.partition("error:")[2].splitlines()) <= 6
    (folder / "ballast").unlink()
    assert_resumes(folder, finished, undisturbed)
