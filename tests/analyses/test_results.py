import numpy as np
import pandas as pd
import pytest

from identiflow.files import atomic
from identiflow.results import read_json, read_table, write_json, write_table


def test_tables_come_back_unchanged_and_hold_no_formula(tmp_path):
    table = pd.DataFrame(
        {
            "quantity": ["NA", "inf", "True", "nan"],
            "reason": ["=1+1", "-a * b", "'@x", 'a, "b"'],
            "value": [-0.1 - 0.2, np.inf, np.nan, 1e-300],
        }
    )
    write_table(table, tmp_path / "t.csv")
    pd.testing.assert_frame_equal(read_table(tmp_path / "t.csv"), table, check_exact=True)
    assert list(pd.read_csv(tmp_path / "t.csv")["reason"].str[0]) == ["'", "'", "'", "a"]


def test_a_negative_number_among_words_stays_a_number(tmp_path):
    write_table(pd.DataFrame({"ours": ["-0.68", "-1e-05", "-1+1", "none"]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().split() == ["ours", "-0.68", "-1e-05", "'-1+1", "none"]


def test_json_has_no_nan(tmp_path):
    write_json({"a": [np.float64("nan"), np.int64(3)], "b": np.True_}, tmp_path / "r.json")
    assert read_json(tmp_path / "r.json") == {"a": [None, 3], "b": True}


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "t.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as partial:
        partial.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
