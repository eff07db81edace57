from datetime import date

import numpy as np
import pandas as pd
import pytest

import identiflow


def test_read_data(tmp_path):
    (tmp_path / "d.csv").write_text("d,n\n2024-01-01,1\n2024-01-02,3\n2024-01-03,\n")
    with pytest.warns(UserWarning, match="no value at 2024-01-03"):
        table = identiflow.read_data(tmp_path / "d.csv", window=(date(2024, 1, 2), None))
    assert table["time"].tolist() == [pd.Timestamp("2024-01-02"), pd.Timestamp("2024-01-03")]
    assert table["value"].sum() == 3 and "UTF-8" in table.attrs["notes"][0]
    with pytest.raises(identiflow.InputError, match="Did you mean 'value'"):
        identiflow.read_data(tmp_path / "d.csv", values="n")


def test_read_results_joins_scenarios(tmp_path):
    for scenario in ("a", "b"):
        (tmp_path / scenario).mkdir()
        (tmp_path / scenario / "intervals.csv").write_text("quantity,lower\nNA,1\n")
    assert identiflow.read_results(tmp_path, "intervals").values.tolist() == [["a", "NA", 1], ["b", "NA", 1]]
    with pytest.raises(identiflow.InputError, match="Did you mean 'intervals'"):
        identiflow.read_results(tmp_path, "interval")


@pytest.mark.parametrize(
    ("keys", "message"),
    [({}, "several scenarios"), ({"scenario": "a", "parameters": {"bta": 1}}, "Did you mean 'beta'")],
)
def test_mistakes(tmp_path, keys, message):
    (tmp_path / "d.csv").write_text("d,n\n1,1\n2,3\n")
    (tmp_path / "s.yaml").write_text(
        "model: sir\nparameters: {N: 9000}\ndata: {cases: {file: d.csv}}\nscenarios: {a: {}, b: {}}"
    )
    with pytest.raises(identiflow.InputError, match=message):
        identiflow.predict(tmp_path / "s.yaml", **keys)


COUNTS = pd.DataFrame({"y": [1.204, 3.5, 2.0, 5.296]}, index=pd.date_range("2024-01-01", periods=4))
MEAN = {
    "model": {
        "parameters": {"a": {"range": (0.1, np.float64(10))}},
        "equations": {"x": 0},
        "initial": {"x": 1},
        "observables": {"y": {"prevalence": "a"}},
    },
    "data": {"y": {"file": COUNTS, "noise": {"sd": 1}}},
    "steps": ["profile"],
}


def test_a_study_may_be_a_dict_and_its_data_a_dataframe(tmp_path):
    assert identiflow.fit(MEAN, effort="quick").loc["a", "estimate"] == pytest.approx(3, abs=1e-3)
    assert identiflow.predict(MEAN, {"a": 2})["observed"].tolist() == COUNTS["y"].tolist()
    assert identiflow.read_data(COUNTS)["time"].tolist() == list(COUNTS.index)
    verdicts = identiflow.run(MEAN, directory=tmp_path, effort="quick", cores=1, progress=str, name="mean")
    assert verdicts.loc[0, ["lower", "upper"]].tolist() == pytest.approx([3 - 0.98, 3 + 0.98], abs=0.005)
    assert (tmp_path / "results/mean/report.html").is_file()


def test_paths_in_a_dict_start_from_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "y.csv").write_text("day,y\n1,4\n2,3\n")
    study = MEAN | {"data": {"y": {"file": "y.csv"}}}
    assert identiflow.predict(study, {"a": 2})["observed"].tolist() == [4, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sead": 1}, "^sead: unknown key"),
        ({"data": {"y": COUNTS}}, "^data.y: a DataFrame stands for a file"),
    ],
)
def test_a_mistake_in_a_dict_names_its_key_and_no_file(change, message):
    with pytest.raises(identiflow.InputError, match=message):
        identiflow.fit(MEAN | change)
