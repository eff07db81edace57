"""Workbooks, MATLAB files and R data files."""

from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
from scipy.io import savemat

from identiflow.data import limits
from identiflow.data.series import read_series
from identiflow.data.source import Source
from identiflow.errors import InputError


def read(path, **keys):
    series = read_series(path, Source(**keys))
    return series.times.astype(str).tolist(), series.values.tolist()


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About these data"])
    for title, value in (("North", 1.234), ("South", 5)):
        sheet = book.create_sheet(title)
        for row in (
            ["Weekly report"],
            [],
            ["date", title],
            [datetime(2024, 1, 2), 12],
            ["2024-01-03", value],
        ):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


@pytest.mark.parametrize("keys", [{"value": "north"}, {"sheet": "North"}, {"sheet": 2}])
def test_workbook(workbook, keys):
    assert read(workbook, **keys) == (["2024-01-02", "2024-01-03"], [12, 1.234])


def test_sheets_that_fit_equally_are_not_chosen_between(workbook):
    with pytest.raises(InputError, match="several tables: 'North' and 'South'"):
        read(workbook)


def test_a_workbook_is_measured_unpacked(workbook, monkeypatch):
    monkeypatch.setattr(limits, "BINARY_BYTES", workbook.stat().st_size + 1)
    with pytest.raises(InputError, match="unpacked, it is larger"):
        read(workbook)


def test_matlab(tmp_path):
    path, expected = tmp_path / "data.mat", (["1.0", "2.0"], [3, 4])
    matrix, structure = np.array([[1, 3], [2, 4]]), {"day": [1, 2], "n": [3, 4]}
    savemat(path, {"t": [1, 2], "y": [[3], [4]], "other": [1, 2, 3], "matrix": matrix, "s": structure})
    assert read(path, time="t", value="y") == read(path, sheet="matrix") == expected
    assert read(path, time="day", value="n") == expected
    with pytest.raises(InputError, match="t has 2 values and other has 3"):
        read(path, time="t", value="other")


def test_r_data_frames(tmp_path):
    frame = pd.DataFrame({"day": [1, 2, 3], "n": [3, 4, 5], "place": pd.Categorical(["a", "a", "b"])})
    frame["n"] = frame["n"].astype("Int32").mask(frame["day"] == 2)
    rdata.write_rds(tmp_path / "one.rds", frame)
    rdata.write_rda(tmp_path / "two.RData", {"cases": frame, "other": frame[["day"]]})
    for name in ("one.rds", "two.RData"):
        np.testing.assert_equal(
            read(tmp_path / name, time="day", value="n", where={"place": "a"}), (["1.0", "2.0"], [3, np.nan])
        )


def test_r_dates(tmp_path):
    # saveRDS(list(day = as.Date(c("2024-01-02", "2024-01-03")), n = c(3, 4)), ascii = TRUE, version = 2)
    dates = "782 2 19724 19725 1026 1 262153 5 class 16 1 262153 4 Date 254"
    names = "1026 1 262153 5 names 16 2 262153 3 day 262153 1 n 254"
    (tmp_path / "d.rds").write_text(f"A 2 262914 131840 531 2 {dates} 14 2 3 4 {names} ".replace(" ", "\n"))
    assert read(tmp_path / "d.rds") == (["2024-01-02", "2024-01-03"], [3, 4])


@pytest.mark.parametrize("name", ["a.xlsx", "a.mat", "a.rds"])
def test_damaged_files(tmp_path, name):
    (tmp_path / name).write_bytes(b"PK\x03\x04 cut short" if name == "a.xlsx" else b"cut short")
    with pytest.raises(InputError, match=f"{name}: this cannot be read as"):
        read(tmp_path / name)
