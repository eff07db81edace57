"""What release 0.1.0 wrote still opens, and its studies, calls and rule names still work.

release/archive.zip was written by `identiflow archive` at commit 3a1b51c. To keep it small, software/, the
report, the figures and the crate's description were then taken out, with their lines in SHA256SUMS.
release/config.zip has the bundled studies and models of that commit.
"""

import re
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import identiflow
from identiflow.archive.verify import altered_files, reproduce
from identiflow.model.build import load_model
from identiflow.study.claims import load_claims
from identiflow.study.load import load_study
from identiflow.workflow.layout import PROJECT

RULES = """all download engine ingest fit_chunk fit sensitivity_chunk sensitivity structural fisher
monte_carlo_chunk monte_carlo profile_chunk profile design predictions verdicts figures comparison
reproduction report index"""


def unpacked(name, folder):
    zipfile.ZipFile(Path(__file__).with_name("release") / name).extractall(folder)
    return folder


@pytest.fixture
def archive(tmp_path):
    return unpacked("archive.zip", tmp_path)


def test_its_archive_is_intact_and_every_table_opens(archive):
    assert altered_files(archive) == []
    for file in archive.glob("results/flu/counts/*.csv"):
        table = identiflow.read_results(archive / "results/flu", file.stem)
        assert list(table.columns) == ["scenario", *pd.read_csv(file).columns]
        assert (table["scenario"] == "counts").sum() == len(pd.read_csv(file))


def test_the_python_calls_give_its_numbers(archive):
    study, results = archive / "inputs/flu.yaml", archive / "results/flu"
    cases = identiflow.read_data(archive / "inputs/cases.csv", time="date", value="cases")
    assert list(cases["value"]) == list(identiflow.read_results(results, "data")["value"])

    estimates = identiflow.fit(study, scenario="counts", effort="quick")
    then = identiflow.read_results(results, "estimates").set_index("quantity")
    assert set(then.columns) - {"scenario"} <= set(estimates.columns)
    assert estimates["estimate"].to_dict() == pytest.approx(then["estimate"].to_dict(), rel=2e-3)

    curve = identiflow.predict(study, then["estimate"], scenario="counts")
    assert list(curve.columns) == ["observable", "time", "observed", "predicted"]
    fitted = identiflow.read_results(results, "fitted")["fitted"]
    assert list(curve["predicted"]) == pytest.approx(list(fitted), rel=1e-4)


def test_its_rules_are_still_there():
    files = [PROJECT / "Snakefile", *PROJECT.glob("workflow/rules/*.smk")]
    assert set(RULES.split()) <= {n for f in files for n in re.findall(r"(?m)^rule (\w+):", f.read_text())}


def test_its_bundled_models_and_studies_load(tmp_path):
    config = unpacked("config.zip", tmp_path) / "config"
    assert len([load_model(file) for file in config.glob("models/*.yaml")]) == 12
    studies = [load_study(file) for file in config.glob("studies/*.yaml")]
    assert len(studies) == 12
    assert sum(len(load_claims(study)) for study in studies) == 859  # as the release counts them


@pytest.mark.slow
def test_its_archive_is_run_again_with_the_same_conclusions(archive):
    """A later version may add checks or mend a method, so only the conclusions must agree."""
    comparison = reproduce(archive, 1, lambda line: None)
    held = (
        r"counts/(data|estimates|fitted|intervals|verdicts|structural|fisher)\.csv|fit\.json|comparison\.csv"
    )
    unopened = "is missing|no longer|has no|other columns|cannot be read"
    assert [line for line in comparison.differences if re.search(f"{held}|{unopened}", line)] == []
    assert comparison.identical + comparison.close + len(comparison.differences) >= 40


@pytest.mark.slow
def test_a_run_over_its_results_replaces_them(archive):
    study = archive / "inputs/flu.yaml"
    study.write_text(study.read_text().replace("counts: {}", "counts: {steps: [profile]}"))
    verdicts = identiflow.run(study, directory=archive, effort="quick", cores=1, progress=lambda line: None)
    assert set(verdicts.query("scenario == 'counts'")["verdict"]) == {"identifiable"}
    assert (archive / "results/.superseded/flu/counts/fisher.csv").is_file()
