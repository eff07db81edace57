"""The tolerances by which an archive is verified."""

import json
import shutil

import pandas as pd
import pytest

from identiflow.archive.compare import AGREEMENTS, Comparison, compare_study


@pytest.fixture
def runs(original, tmp_path):
    return [shutil.copytree(original / "results/flu", tmp_path / name) for name in ("old", "new")]


def differences(runs):
    comparison = Comparison()
    compare_study(*runs, comparison)
    return "\n".join(comparison.differences)


def change(file, column, how):
    table = pd.read_csv(file)
    table.assign(**{column: how(table[column])}).to_csv(file, index=False)


def test_rounding_in_every_table_is_allowed(runs):
    for file in runs[0].rglob("*.csv"):
        table = pd.read_csv(file)
        if file.name != "reproduction.csv":
            numbers = table.select_dtypes(float)
            table.assign(**numbers.where(numbers == numbers.round(), numbers * (1 + 1e-9))).to_csv(
                file, index=False
            )
    for file in runs[0].glob("*/*.json"):
        file.write_text(file.read_text() + "\n")
    assert differences(runs) == ""


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("counts/data.csv", "value"),
        ("counts/estimates.csv", "estimate"),
        ("counts/starts.csv", "objective"),
        ("counts/fitted.csv", "fitted"),
        ("counts/sensitivity.csv", "total"),
        ("counts/monte_carlo.csv", "are"),
        ("counts/intervals.csv", "upper"),
        ("counts/interventions.csv", "averted_percent"),
        ("comparison.csv", "aic"),
    ],
)
def test_a_changed_number_is_named(runs, table, column):
    change(runs[0] / table, column, lambda values: values * 1.2)
    assert f"{table}: {column}" in differences(runs)


def test_values_that_the_data_leave_open_may_differ(runs):
    for run in runs:
        change(
            run / "counts/verdicts.csv",
            "verdict",
            lambda v: v.where(v.index != 0, "practically_nonidentifiable"),
        )
    change(runs[0] / "counts/estimates.csv", "estimate", lambda values: values.where(values.index != 0, 1.9))
    assert differences(runs) == ""
    change(runs[0] / "counts/estimates.csv", "estimate", lambda values: values.where(values.index != 1, 0.9))
    assert "estimates.csv: estimate of gamma" in differences(runs)


def test_a_missed_deadline_is_allowed_but_not_another_global_verdict(runs):
    for run, verdict in zip(runs, ("identifiable", "undetermined"), strict=True):
        change(run / "algebra/structural.csv", "global", lambda _, verdict=verdict: verdict)
    assert differences(runs) == ""
    change(runs[1] / "algebra/structural.csv", "global", lambda _: "nonidentifiable")
    assert "structural.csv: global of beta" in differences(runs)


def test_a_missing_or_cut_table_is_named(runs):
    (runs[0] / "counts/fisher.csv").unlink()
    pd.read_csv(runs[0] / "counts/starts.csv").head(2).to_csv(runs[0] / "counts/starts.csv", index=False)
    assert "fisher.csv: is missing" in differences(runs)
    assert "starts.csv: has 2 rows" in differences(runs)


def test_only_an_archive_from_another_version_may_lack_a_table_or_a_column(runs):
    record = json.loads((runs[0] / "provenance.json").read_text())
    del record["results"]["counts/fisher.csv"]
    (runs[0] / "provenance.json").write_text(json.dumps(record))
    (runs[0] / "counts/fisher.csv").unlink()
    table = pd.read_csv(runs[0] / "counts/intervals.csv")
    table.drop(columns="upper").iloc[:, ::-1].to_csv(runs[0] / "counts/intervals.csv", index=False)
    assert "fisher.csv: is missing" in differences(runs)
    assert "intervals.csv: has other columns" in differences(runs)

    record["identiflow"]["source"] = "earlier"
    (runs[0] / "provenance.json").write_text(json.dumps(record))
    assert differences(runs) == ""
    change(runs[0] / "counts/intervals.csv", "lower", lambda values: values * 1.2)
    assert "intervals.csv: lower" in differences(runs)


def test_a_table_without_a_rule_is_an_error_and_not_a_pass(runs, monkeypatch):
    monkeypatch.delitem(AGREEMENTS, "fisher.csv")
    change(runs[0] / "counts/fisher.csv", "relative_error", lambda values: 2 * values)
    with pytest.raises(KeyError, match=r"fisher\.csv"):
        differences(runs)
