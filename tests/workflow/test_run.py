import hashlib
import json
import zipfile

import pandas as pd
import pytest

FAILS_TO_SOLVE = """\
scenarios:
  good: {}
  bad:
    model:
      parameters: {k: {range: [1, 2]}}
      equations: {x: k * x^2}
      initial: {x: 100}
      observables: {cases: {prevalence: x}}
"""


def test_a_run_ends_with_its_findings_and_where_the_report_is(original):
    lines = [line.split() for line in original.output.splitlines()]
    assert ["parameters", "in", "identifiable"] in [line[:3] for line in lines]
    assert ["counts", "2", "0", "0", "0"] in [line[:5] for line in lines]
    assert "(100%) done" in original.output
    assert "published values: 1 agree" in original.output
    assert lines[-1] == ["results/flu/report.html"]
    assert "An outbreak" in (original / "results/flu/report.html").read_text()
    assert "flu/report.html" in (original / "results/index.html").read_text()
    assert list((original / "results/flu/counts/figures").glob("*.svg"))


def test_the_data_table_gives_each_row_the_last_day_that_it_covers(original):
    table, file = pd.read_csv(original / "results/flu/counts/data.csv"), pd.read_csv(original / "cases.csv")
    assert list(table.columns) == ["observable", "time", "value", "date"]
    assert list(table["time"]) == list(range(1, 26))
    assert list(table["value"]) == list(file["cases"])
    assert list(table["date"]) == list(file["date"])


def test_provenance_records_inputs_settings_and_results(original):
    def digest(name):
        return hashlib.sha256((original / name).read_bytes()).hexdigest()

    record = json.loads((original / "results/flu/provenance.json").read_text())
    assert record["inputs"] == [
        {"path": n, "sha256": digest(n)} for n in ("flu.yaml", "model.yaml", "cases.csv")
    ]
    assert record["results"] == {
        name.removeprefix("flu/"): digest(f"results/{name}") for name in original.tables()
    }
    assert (record["results_format"], record["packages"]["pandas"]) == (1, pd.__version__)
    counts = record["scenarios"]["counts"]
    assert (counts["seed"], counts["analyses"]["fit"]["starts"]) == (1, 6)
    assert str(original.path) not in json.dumps(record)


def test_tables_do_not_depend_on_cores_or_chunks(original, folder):
    folder.snakemake(config=["chunk_size=2"])
    for step in ("fit", "sensitivity", "monte_carlo", "profile"):
        assert f"flu/counts/{step}-3-of-3" in folder.done
    assert folder.tables() == original.tables()
    assert not list((folder / "results").rglob("*-of-*"))


def test_snakemake_writes_its_own_report(finished):
    finished.snakemake("--report", "snakemake.zip")
    names = zipfile.ZipFile(finished / "snakemake.zip").namelist()
    assert any(name.endswith(".svg") for name in names)
    assert any(name.endswith("comparison.csv") for name in names)


def test_a_failing_scenario_spares_the_others_and_can_be_mended(folder):
    study = (folder / "fit.yaml").read_text()
    (folder / "fit.yaml").write_text(study + FAILS_TO_SOLVE)
    output = folder.snakemake(studies="fit.yaml", config=["effort=quick"], fails=True)
    assert "error: multistart of fit/bad: the model could not be solved" in output
    assert "Report on what did finish: results/fit/report.html" in output
    assert 'File "' not in output
    assert (folder / "results/fit/good/verdicts.csv").is_file()
    assert (folder / "results/fit/report.html").is_file()
    assert not (folder / "results/fit/provenance.json").exists()

    (folder / "fit.yaml").write_text(study + "scenarios: {good: {}}")
    folder.identiflow("run", "fit.yaml", "--effort", "quick")
    assert folder.done == {"fit/comparison", "fit/report", "index"}
    assert not (folder / "results/fit/bad").exists()
    assert (folder / "results/.superseded/fit/bad/data.csv").is_file()


def test_every_study_is_checked_before_any_job_starts(folder):
    folder.edit("fit.yaml", "value: cases", "value: casse")
    output = folder.identiflow("run", "flu.yaml", "fit.yaml", fails=True)
    assert "Did you mean 'cases'?" in output
    assert len(output.splitlines()) <= 3
    assert not (folder / "results").exists()


@pytest.mark.parametrize(
    ("config", "message"),
    [([], "flu.yaml:5: analyses.fit.strats: unknown key"), (["efort=quick"], "Did you mean 'effort'?")],
)
def test_plain_snakemake_names_a_mistake_in_a_few_lines(folder, config, message):
    folder.edit("flu.yaml", "starts", "strats")
    output = folder.snakemake("--dry-run", config=config, fails=True)
    assert message in output
    assert len(output.splitlines()) <= 8


def test_options_after_two_dashes_go_to_snakemake(folder):
    output = folder.identiflow("run", "fit.yaml", "--directory", "out", "--", "--dry-run")
    assert "results/fit/main/fit.json" in output
    assert not (folder / "out/results").exists()
