from datetime import date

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
