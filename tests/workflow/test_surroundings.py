"""Runs in awkward places: someone else's folder, a long TMPDIR, no home, another Snakemake."""

import shutil
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
import snakemake.script
from packaging.requirements import Requirement

from identiflow.engine.cache import cache_folder
from identiflow.workflow import forking, workspace

LEAVES_A_MARK = "open('code-was-run', 'w').close()\n"


def test_a_run_needs_no_home_or_short_tmpdir_and_executes_nothing_from_its_folder(folder, tmp_path):
    for module in ("statistics", "random", "signal", "snakemake", "numpy"):
        (folder / f"{module}.py").write_text(LEAVES_A_MARK)
    (folder / "profiles/default").mkdir(parents=True)
    (folder / "profiles/default/config.yaml").write_text(f"__use_yte__: true\ncores: ?{LEAVES_A_MARK}")
    (long := tmp_path / ("scratch" * 15)).mkdir()
    environment = {
        "TMPDIR": str(long),
        "HOME": str(folder / "cases.csv"),  # in which not even root can make a folder
        "XDG_CACHE_HOME": "",
        "IDENTIFLOW_CACHE": str(cache_folder().parent),
    }
    folder.edit("fit.yaml", "steps:", "analyses: {fit: {starts: 4}}\nsteps:")
    output = folder.identiflow("run", "fit.yaml", "--cores", "1", env=environment)
    assert "seconds to start" not in output
    assert "fit/report" in folder.done
    assert not (folder / "code-was-run").exists()


def test_pickled_chunks_are_kept_where_they_were_made_and_dropped_from_a_copy(folder, tmp_path, monkeypatch):
    def chunk_is_kept(place):
        monkeypatch.chdir(place)
        workspace.open_plan({"studies": "fit.yaml"}, is_main_process=True)
        return (place / chunk).exists()

    chunk = Path("results/fit/main/chunks/fit-1-of-2.pickle")
    chunk_is_kept(folder.path)
    chunk.parent.mkdir(parents=True)
    chunk.touch()
    assert chunk_is_kept(folder.path)
    assert not chunk_is_kept(shutil.copytree(folder.path, tmp_path / "copy"))


@pytest.mark.parametrize(
    ("file", "options", "variable", "message"),
    [
        (".snakemake/pip-deployments/x.py", [], "", "could make the run execute code"),
        (".numba_config.yaml", [], "", "could make the run execute code"),
        ("mine/config.yaml", [], "mine", "could make the run execute code"),
        ("slurm/config.yaml", ["--profile", "slurm"], "", "Write ./slurm for the folder"),
    ],
)
def test_what_other_programs_would_load_is_refused(folder, monkeypatch, file, options, variable, message):
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).touch()
    monkeypatch.setenv("SNAKEMAKE_PROFILE", variable)
    assert message in folder.identiflow("run", "fit.yaml", *options, fails=True)


def test_only_the_tested_snakemake_is_installed_and_changed(monkeypatch):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (wanted,) = (each for each in map(Requirement, project["dependencies"]) if each.name == "snakemake")
    major, minor, _ = forking.TESTED_SNAKEMAKE.split(".")
    following = f"{major}.{int(minor) + 1}.0"
    assert f"{major}.{minor}.9" in wanted.specifier
    assert following not in wanted.specifier

    workflow = SimpleNamespace(scheduling_settings=SimpleNamespace(max_jobs_per_timespan=None))
    monkeypatch.delattr(snakemake.script, "PythonScript")
    assert "PythonScript" in forking.speed_up(workflow, [])
    monkeypatch.setattr(snakemake, "__version__", following)
    assert "has not been tested" in forking.speed_up(workflow, [])


@pytest.mark.slow
def test_with_another_snakemake_jobs_start_in_its_own_way_and_a_silent_one_shows_its_error(
    finished, tmp_path
):
    finished.use_copy_of_project(project := tmp_path / "project")
    file = project / "src/identiflow/workflow/forking.py"
    file.write_text(file.read_text().replace(f'"{forking.TESTED_SNAKEMAKE}"', '"1.0."'))
    (project / "scripts/index.py").write_text("raise ImportError('the real cause')")
    output = finished.identiflow("run", "flu.yaml", fails=True)
    assert "has not been tested" in output
    assert "flu/report" in finished.done
    assert "index: the job ended without saying why" in output
    assert "ImportError: the real cause" in output
    assert "memory" not in output
