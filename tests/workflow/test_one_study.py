"""A study is checked once, the same way however it is started, and then only its frozen copy is read."""

import hashlib
import html
import json
import re
import shutil
import sys
import zipfile

import pandas as pd
import pytest

from identiflow.archive.inputs import copy_inputs
from identiflow.workflow.launch import run_plan
from identiflow.workflow.planning import make_plan
from identiflow.workflow.thawing import thaw

FORGOTTEN_POPULATION = """\
title: As it was
model: sir
data: {cases: {file: "{a} b.csv", time: date, value: cases, noise: poisson}}
steps: [fit]
analyses: {fit: {starts: 4}}
claims: [{claim: Observations, source: Counted, value: fit.n_observations, published: 25}]
"""


def test_files_that_are_edited_or_deleted_during_a_run_change_nothing(folder):
    """Through plain Snakemake, with a warning to pass on, and with braces in the data file's name."""
    (folder / "cases.csv").rename(folder / "{a} b.csv")
    (folder / "flu.yaml").write_text(FORGOTTEN_POPULATION)
    before = {name: (folder / name).read_bytes() for name in ("flu.yaml", "{a} b.csv")}
    command = ["--snakefile", folder.project / "Snakefile", "--cores", "1", "--config", "studies=flu.yaml"]
    with folder.start(sys.executable, "-m", "snakemake", *command) as run:
        warning = next(line for line in run.stdout if line.startswith("warning: "))
        (folder / "flu.yaml").write_text("title: Something else")
        (folder / "{a} b.csv").unlink()
        output = run.communicate()[0]
    assert run.returncode == 0, output
    assert "warning: " not in output
    assert "is the bundled model's own" in warning

    report = html.unescape((folder / "results/flu/report.html").read_text())
    assert "<h1>As it was</h1>" in report
    assert warning.removeprefix("warning: flu: ").strip() in re.sub("</?code>", "`", report)
    assert list(pd.read_csv(folder / "results/flu/reproduction.csv")["outcome"]) == ["agrees"]
    inputs = json.loads((folder / "results/flu/provenance.json").read_text())["inputs"]
    assert {each["path"]: each["sha256"] for each in inputs if "path" in each} == {
        name: hashlib.sha256(content).hexdigest() for name, content in before.items()
    }
    assert "it holds flu.yaml and {a} b.csv as at the run" in folder.identiflow("archive")
    archive = zipfile.ZipFile(folder / "flu-archive.zip")
    assert {name: archive.read(f"inputs/{name}") for name in before} == before
    assert "software/config/models/sir.yaml" in archive.namelist()


@pytest.mark.slow
def test_identiflow_run_checks_once_and_a_failure_is_reported_from_the_frozen_copy(folder):
    blows_up = "{parameters: {k: {range: [1, 2]}}, equations: {x: k * x^2}, initial: {x: 100}"
    with (folder / "fit.yaml").open("a") as study:
        study.write("title: As it was\nscenarios:\n  good: {}\n")
        study.write(f"  bad: {{model: {blows_up}, observables: {{cases: {{prevalence: x}}}}}}}}\n")
    plan = make_plan({"studies": str(folder / "fit.yaml"), "effort": "quick"}, folder.path)
    for name in ("fit.yaml", "model.yaml", "cases.csv"):
        (folder / name).unlink()
    with pytest.raises(ValueError, match="Report on what did finish"):
        run_plan(plan, folder.path, 1, lambda line: None)
    assert "<h1>As it was</h1>" in (folder / "results/fit/report.html").read_text()


def test_both_ways_of_starting_refuse_a_population_of_zero_in_the_same_words(folder):
    folder.edit("model.yaml", "N: 1000", "N: 0")
    refusal = folder.identiflow("run", "flu.yaml", fails=True)
    assert "model.yaml:5: parameters.N: is 0" in refusal
    assert refusal in folder.snakemake("--dry-run", fails=True)
    assert not (folder / "results").exists()


FILES_EVERYWHERE = {
    "models/ages.yaml": """\
strata: {age: [young, old]}
parameters:
  beta: {range: [0.1, 2]}
  N: {by: age, file: ../tables/sizes.csv, column: size}
inputs: {warmth: {}}
equations: {I: beta * warmth * I * (1 - I / N)}
initial: {I: 1}
observables: {cases: {prevalence: sum(I)}}
""",
    "tables/sizes.csv": "age,size\nyoung,600\nold,400\n",
    "warmth.csv": "day,warmth\n0,1\n30,2\n",
    "north.csv": "day,cases\n1,3\n2,5\n",
    "south.csv": "day,cases\n1,2\n2,6\n",
    "towns.yaml": """\
model: models/ages.yaml
inputs: {warmth: {file: warmth.csv, time: day, value: warmth}}
data: {cases: {file: north.csv, noise: poisson}}
sites: {north: {}, south: {data: {cases: {file: "FOLDER/south.csv"}}}}
steps: [fit]
""",
}


def test_files_are_frozen_and_archived_wherever_a_study_names_them(tmp_path, monkeypatch):
    def frozen_from(study):
        return make_plan({"studies": str(study)}).studies["towns"]

    monkeypatch.chdir(tmp_path)
    for name, text in FILES_EVERYWHERE.items():
        (tmp_path / "own" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "own" / name).write_text(text.replace("FOLDER", str(tmp_path / "own")))
    frozen = frozen_from(tmp_path / "own/towns.yaml")
    shutil.rmtree(tmp_path / "own")

    assert {file.name for file in frozen.files} == {f"own/{name}" for name in FILES_EVERYWHERE}
    assert str(tmp_path) not in json.dumps(frozen.scenarios["main"].document)
    assert thaw(frozen).scenarios["main"].parameters["N[old]"].value == 400
    copy = frozen_from(copy_inputs([frozen], tmp_path / "inputs")["towns"])
    assert copy.scenarios["main"].fingerprints == frozen.scenarios["main"].fingerprints
