"""Folders in which the real workflow runs, as real processes."""

import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pytest
import snakemake.cli

import identiflow.cli.archive  # noqa: F401 (imported once, for every command that is forked)
from identiflow import cli

ROOT = Path(__file__).parents[2]
IDENTIFLOW = (sys.executable, "-P", "-m", "identiflow")  # like the command, without the folder on the path

MODEL = """\
title: Plain SIR
parameters:
  beta: {range: [0.1, 2], value: 0.5, description: Transmission rate}
  gamma: {range: [0.05, 1], value: 0.25}
  N: 1000
equations: {S: -beta * S * I / N, I: beta * S * I / N - gamma * I}
initial: {S: N - 5, I: 5}
observables: {cases: {incidence: beta * S * I / N}}
infected: [I]
new_infections: {I: beta * S * I / N}
disease_free: {S: N}
"""
COUNTS = [3, 2, 5, 4, 8, 7, 12, 11, 17, 21, 22, 29, 31, 38, 37, 44, 42, 45, 41, 43, 37, 35, 30, 29, 22]
FIT_ONLY = """\
model: model.yaml
data: {cases: {file: cases.csv, time: date, value: cases, noise: poisson}}
steps: [fit]
"""
STUDY = """\
title: An outbreak
model: model.yaml
data: {cases: {file: cases.csv, time: date, value: cases, noise: poisson}}
analyses:
  fit: {starts: 6}
  sensitivity: {samples: 512}
  monte_carlo: {replicates: 6}
interventions:
  distancing: {from: 10, set: {beta: 0.5 * beta}}
scenarios:
  counts: {}
  algebra: {steps: [structural]}
claims:
  - {claim: Observations, source: Counted, scenario: counts, value: fit.n_observations, published: 25}
"""


class Folder:
    """A user's folder. `done` names the jobs that the latest command ran, as <study>/<scenario>/<rule>."""

    def __init__(self, path):
        self.path, self.project, self.done = path, ROOT, set()

    def __truediv__(self, name):
        return self.path / name

    def use_copy_of_project(self, copy):
        """One that a test may change."""
        for name in ("src", "scripts", "workflow", "profiles", "config"):
            shutil.copytree(ROOT / name, copy / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / name, copy)
        self.project = copy

    def edit(self, name, old, new):
        file = self.path / name
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def start(self, *command, **options):
        environment = os.environ | {"PYTHONPATH": str(self.project / "src"), **options.pop("env", {})}
        return subprocess.Popen(
            command,
            cwd=self.path,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )

    def call(self, *command, fails=False, **options):
        """`command` is a program with its arguments, or a main function with the list of its own."""
        before = self._logs()
        if callable(command[0]):
            status, output = self._fork(*command)
        else:
            with self.start(*command, **options) as process:
                output, status = process.communicate()[0], process.returncode
        assert bool(status) == fails, output
        assert "Traceback" not in output, output
        self.done = {name for name, time in self._logs().items() if before.get(name) != time}
        return output

    def identiflow(self, *arguments, **options):
        if self.project == ROOT and "env" not in options:
            return self.call(cli.main, arguments, **options)
        return self.call(*IDENTIFLOW, *arguments, **options)

    def snakemake(self, *arguments, studies="flu.yaml", config=(), **options):
        arguments = [*arguments, "--snakefile", self.project / "Snakefile", "--cores", "2"]
        arguments += ["--config", f"studies={studies}", *config]
        if self.project == ROOT and "--dry-run" in arguments:
            return self.call(snakemake.cli.main, arguments, **options)
        return self.call(sys.executable, "-P", "-m", "snakemake", *arguments, **options)

    def pending(self, **options):
        """The jobs that a run would do."""
        return set(re.findall(r"log: logs/(.*)\.log", self.snakemake("--dry-run", **options)))

    def _fork(self, main, arguments):
        """Most commands take less time than the imports, which this process has done."""

        def command():
            os.chdir(self.path)
            os.environ["PYTHONPATH"] = str(self.project / "src")
            for number in (1, 2):
                os.dup2(output.fileno(), number)
            sys.stdout = sys.stderr = output
            sys.exit(main(list(map(str, arguments))))

        with tempfile.TemporaryFile("a+", buffering=1, encoding="utf-8") as output:
            process = multiprocessing.get_context("fork").Process(target=command)
            process.start()
            process.join()
            output.seek(0)
            return process.exitcode, output.read()

    def tables(self):
        results = self.path / "results"
        files = [
            *results.glob("[!.]*/*.csv"),
            *results.glob("[!.]*/*/*.csv"),
            *results.glob("[!.]*/*/*.json"),
        ]
        assert files
        return {file.relative_to(results).as_posix(): file.read_bytes() for file in files}

    def _logs(self):
        logs = self.path / "logs"
        return {str(f.relative_to(logs).with_suffix("")): f.stat().st_mtime_ns for f in logs.rglob("*.log")}


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory):
    """Makes a folder with model.yaml, cases.csv, flu.yaml (every step) and fit.yaml (one step)."""

    def make(path=None):
        path = path or tmp_path_factory.mktemp("a user's folder")
        rows = [f"{date(2024, 3, 1) + timedelta(day)},{count}\n" for day, count in enumerate(COUNTS)]
        (path / "cases.csv").write_text("".join(["date,cases\n", *rows]))
        (path / "model.yaml").write_text(MODEL)
        (path / "flu.yaml").write_text(STUDY)
        (path / "fit.yaml").write_text(FIT_ONLY)
        return Folder(path)

    return make


@pytest.fixture
def folder(new_folder):
    return new_folder()


@pytest.fixture(scope="session")
def original(new_folder):
    """flu.yaml after a run. Not to be changed."""
    folder = new_folder()
    folder.output = folder.identiflow("run", "flu.yaml", "--cores", "1")
    return folder


@pytest.fixture
def finished(original, tmp_path):
    """A copy of it, in another place."""
    return Folder(shutil.copytree(original.path, tmp_path / "copy"))
