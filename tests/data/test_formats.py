"""Every format other than plain text. The scripts in files/ say what the files there hold."""

import bz2
import gzip
import json
import lzma
import zipfile
from datetime import datetime
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from identiflow.data import limits
from identiflow.data.series import read_series
from identiflow.data.source import Source
from identiflow.errors import InputError

FILES = Path(__file__).parent / "files"
DAYS = ["2020-01-01", "2020-01-02", "2020-01-03"]
DATED, NUMBERED = (DAYS, [3, 4, 5]), (["1.0", "2.0", "3.0"], [3, 4, 5])
CSV = b"date,n\n2020-01-01,3\n2020-01-02,4\n2020-01-03,5\n"
RECORDS = [{"date": day, "n": n} for day, n in zip(*DATED, strict=True)]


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


def test_matlab_7_3():
    for keys in ({"time": "t", "value": "y"}, {"sheet": "matrix"}, {"time": "day", "value": "n"}):
        assert read(FILES / "cases.mat", **keys) == NUMBERED


def test_matlab_7_3_is_measured_unpacked(tmp_path):
    (path := tmp_path / "large.mat").write_bytes((FILES / "cases.mat").read_bytes())
    with h5py.File(path, "a") as file:
        file.create_dataset("zeros", (10**9,), float, compression="gzip")
    with pytest.raises(InputError, match="unpacked, it is larger"):
        read(path)


@pytest.mark.parametrize("name", ["cases.xls", "cases.ods", "cases.parquet"])
def test_other_tables(name):
    assert read(FILES / name, time="date", value="n", where={"place": "north"}) == DATED


def test_parquet_types():
    assert "time_zone" in read_series(FILES / "cases.parquet", Source(time="zoned", value="n")).warnings[0]
    assert read(FILES / "cases.parquet", time="zoned", value="n", time_zone="Asia/Taipei") == DATED
    assert read(FILES / "cases.parquet", time="elapsed", value="n")[0] == ["0.5", "1.0", "1.5"]


def sheet_of(path, rows, merged=(), **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, value in cells.items():
        book.active[name] = value
    for span in merged:
        book.active.merge_cells(span)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_a_merged_label_holds_for_its_rows_but_a_merged_count_does_not(tmp_path):
    rows = [[], [None, "t", "place", "n"], *([None, t, "A", 10] for t in (1, 1, 1, 2, 2, 2))]
    path = sheet_of(tmp_path, rows, ["B3:B5", "B6:B8", "C3:C5", "C6:C8", "D3:D5"])
    keys = {"time": 2, "value": "n", "where": {"place": "A"}, "duplicates": "sum"}
    np.testing.assert_equal(read(path, **keys), (["1.0", "2.0"], [np.nan, 30]))


def test_what_the_reader_of_sheets_is_spared(tmp_path):
    rows = [["t", "n"], [1, 3], [2, "#DIV/0!"]]
    with pytest.raises(InputError, match="errors such as"):
        read(sheet_of(tmp_path, rows), zero=[""])
    with pytest.raises(InputError, match="1,048,576 rows and 702 columns"):
        read(sheet_of(tmp_path, rows, ZZ1048576="x"))


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        *((name, DAYS) for name in ("date", "zoned", "parts")),
        ("month", ["2019-12-01", "2020-01-01", "2020-02-01"]),
        ("quarter", ["2019-10-01", "2020-01-01", "2020-04-01"]),
        ("hours", ["0.5", "1.0", "1.5"]),
    ],
)
def test_r_times(time, expected):
    assert read(FILES / "classes.rds", time=time, value="series") == (expected, [3, 4, 5])


def test_r_values():
    path = FILES / "classes.rds"
    np.testing.assert_equal(read(path, time="date", value="n")[1], [3, np.nan, 5])
    np.testing.assert_equal(read(path, time="date", value="long")[1], [3, np.nan, 5e9])
    assert read(path, time="date", value="n", where={"place": "south"}) == (DAYS[:1], [3])
    assert "class 'per_thousand'" in read_series(path, Source(time="date", value="odd")).warnings[0]
    assert not read_series(path, Source(time="date", value="series")).warnings


def test_r_durations_keep_their_unit():
    series = read_series(FILES / "classes.rds", Source(time="weeks", value="series"))
    assert (series.times.tolist(), series.time_unit) == ([1, 2, 3], "week")
    with pytest.raises(InputError, match="durations in weeks"):
        read(FILES / "classes.rds", time="weeks", value="n", time_unit="day")


def test_r_instants_without_a_zone_need_one():
    with pytest.raises(InputError, match="2019-12-31 16:00 UTC depends"):
        read(FILES / "classes.rds", time="local", value="series")
    assert read(FILES / "classes.rds", time="local", value="series", time_zone="Asia/Taipei") == DATED


def test_r_objects():
    path = FILES / "several.RData"
    assert read(path, time="date", value="n") == read(path, time="day", value="ill") == DATED
    assert read(path, sheet="counts") == NUMBERED


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"source": "ECDC", "records": RECORDS}, indent=1),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps({"date": DAYS, "n": [3, 4, 5]}),
        json.dumps(list(zip(*DATED, strict=True))),
        json.dumps([{"date": record["date"], "cases": {"new": record["n"]}} for record in RECORDS]),
        pd.DataFrame({"date": 86_400_000 * np.arange(18_262, 18_265), "n": [3, 4, 5]}).to_json(
            orient="records"
        ),
    ],
)
def test_json(tmp_path, text):
    (tmp_path / "d.json").write_text(text)
    assert read(tmp_path / "d.json") == DATED


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files_are_measured_unpacked(tmp_path, monkeypatch, module):
    (path := tmp_path / "d.csv.gz").write_bytes(module.compress(CSV + b"\n" * 1000))
    assert read(path) == DATED
    monkeypatch.setattr(limits, "TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, it is larger"):
        read(path)


def test_zip_archives(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "d.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/a.csv", CSV + b"\n" * 100_000)
        archive.writestr("README.txt", "About")
    assert read(path) == DATED
    with zipfile.ZipFile(path, "a") as archive:
        archive.write(FILES / "cases.ods", "b.ods")
    assert read(path, sheet="b.ods", time="date", value="n") == DATED
    with pytest.raises(InputError, match=r"several files: 'data/a\.csv' and 'b\.ods'"):
        read(path)
    monkeypatch.setattr(limits, "TEXT_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacked, it is larger"):
        read(path, sheet="a.csv")


@pytest.mark.parametrize(
    "name", ["cases.xls", "cases.ods", "cases.parquet", "cases.mat", "classes.rds", "d.csv.gz", "d.json"]
)
def test_files_that_were_cut_short(tmp_path, name):
    made = {"d.csv.gz": gzip.compress(CSV), "d.json": json.dumps(RECORDS).encode()}
    whole = made.get(name) or (FILES / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match=f"{name}.*this (cannot be read as|is not valid)"):
        read(tmp_path / name)


def test_data_frames():
    frame = pd.DataFrame({"date": pd.to_datetime(DAYS), "n": [3, 4, 5]})
    assert read(frame) == read(frame.set_index("date")["n"]) == read(frame.iloc[::-1]) == DATED
    assert read(frame.set_index("date").T, time="columns") == DATED
    months = pd.DataFrame(
        {"n": pd.array([1, None], "Int64")}, pd.period_range("2020-01", periods=2, freq="M")
    )
    np.testing.assert_equal(read(months), (["2020-01-01", "2020-02-01"], [1, np.nan]))
    with pytest.raises(InputError, match="DataFrame:2: 'x' is not a number"):
        read(frame.assign(n=[3, "x", 5]))
