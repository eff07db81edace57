"""Selecting rows, and what a series does about repeats, gaps and falls."""

import numpy as np
import pytest

from identiflow.data.counts import new_counts, running_totals
from identiflow.data.series import DataFile, distinct_values, read_series
from identiflow.data.source import Source
from identiflow.errors import InputError

REGIONS = "t,region,code,n\n1,Norte,05,3\n1,Sur,7,4\n2,Norte,05,5\n2,Sur,7,6\n"
COLUMNS = {"time": "t", "value": "n"}


def numbered(*values):
    return "t,n\n" + "".join(f"{t},{value}\n" for t, value in enumerate(values, 1))


@pytest.mark.parametrize(
    "where", [{"region": " norte"}, {"code": 5}, {2: ["Norte"]}, {"code": "05", "region": "Norte"}]
)
def test_where(rows, where):
    assert rows(REGIONS, **COLUMNS, where=where) == {"1": 3, "2": 5}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, r"(?s):3: 1 has 2 rows.*'region' \('Norte' and 'Sur'\).*`duplicates: sum`"),
        ({"where": {"region": "Nort"}}, "Did you mean 'Norte'"),
        ({"where": {"region": ["Sur", "Este"]}}, "no row has 'Este'"),
        ({"where": {"region": "Sur", "code": 5}}, "all the conditions at once"),
        ({"window": [3, 9]}, "The rows run from 1 to 2"),
        ({"window": ["2020-01-01", None]}, "window: '2020-01-01' is not a number"),
    ],
)
def test_selections_that_fail(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(REGIONS, **COLUMNS, **keys)


def test_sums(read, rows):
    assert rows(REGIONS, **COLUMNS, duplicates="sum") == {"1": 7, "2": 11}
    assert rows(REGIONS.replace("6", "NA"), **COLUMNS, duplicates="sum") == {"1": 7, "2": None}
    assert "between 1 and 2 rows" in read(REGIONS + "3,Sur,7,1\n", **COLUMNS, duplicates="sum").warnings[0]
    with pytest.raises(InputError, match="count cases twice"):
        read(REGIONS + "1,Total,,7\n2,Total,,11\n", **COLUMNS, duplicates="sum")


@pytest.mark.parametrize(
    ("window", "kept"),
    [(["2020-01-26", "2020-02-02"], [2, 3]), (["2020-02", "2020-02"], [3, 4]), ([2020, "2020-W04"], [1, 2])],
)
def test_windows_include_both_ends(rows, window, kept):
    text = "d,n\n2020-01-19,1\n2020-01-26,2\n2020-02-02,3\n2020-02-09,4\n2021-01-03,x\n"
    assert list(rows(text, window=window).values()) == kept


@pytest.mark.parametrize(
    ("times", "period"),
    [
        (["0", "7", "14", "28"], "7"),
        (["0.1", "0.2", "0.3", "0.4"], "0.1"),
        (["2020-01-01", "2020-01-15", "2020-01-29"], "2 weeks"),
        (["2020-01-01", "2020-02-01", "2020-03-01"], "1 month"),
        (["2020-01-31", "2020-02-29", "2020-03-31"], "1 month"),
        (["2019-01-01", "2020-01-01", "2021-01-01"], "1 year"),
        (["2020-W01", "2020-W03", "2020-W05"], "1 week"),
    ],
)
def test_period(read, times, period):
    series = read("t,n\n" + "".join(f"{time},1\n" for time in times))
    assert (str(series.period), series.irregular) == (period, None)


def test_months_dated_by_their_last_day(read):
    text = "t,n\n2020-01-31,1\n2020-02-29,1\n2020-03-31,1\n"
    assert read(text, dated_by="end").beginnings.astype(str).tolist() == [
        "2020-01-01",
        "2020-02-01",
        "2020-03-01",
    ]
    assert "`dated_by: end`" in read(text).warnings[0]


def test_gaps_are_named_or_filled(read, rows):
    text = "t,n\n1,3\n2,\n5,4\n6,1\n"
    assert [warning[:30] for warning in read(text).warnings] == [
        "There is no value at 2.",
        "The file has no row for 2 peri",
    ]
    assert rows(text, absent="zero") == {"1": 3, "2": None, "3": 0, "4": 0, "5": 4, "6": 1}


def test_line_lists(read, rows):
    text = "id,onset\n1,2024-01-06\n2,2024-01-07\n3,\n4,2024-01-07\n5,2024-01-22\n"
    keys = {"time": "onset", "line_list": True}
    daily = rows(text, **keys)
    assert (len(daily), daily["2024-01-07"], daily["2024-01-08"]) == (17, 2, 0)
    assert list(rows(text, **keys, period="week").values()) == [3, 0, 0, 1]
    sundays = {"2023-12-31": 1, "2024-01-07": 2, "2024-01-14": 0, "2024-01-21": 1}
    assert rows(text, **keys, period=7, weeks="sunday") == sundays
    assert rows(text, **keys, period="month") == {"2024-01-01": 4}
    assert read(text, **keys).warnings == ("1 row without a time left out: line 4.",)
    assert rows("onset\n3 Jan 2024\n3 Jan 2024\n", line_list=True) == {"2024-01-03": 2}
    assert rows("t\n0.2\n1\n2.5\n", line_list=True) == {"1": 2, "2": 0, "3": 1}
    with pytest.raises(InputError, match="Ocx"):
        read("onset\nJan 3 2024\nOcx 3 2024\n", line_list=True)


@pytest.mark.parametrize(
    ("totals", "kept"),
    [
        ([1, 5, 9, 7, 8, 12], [1, 5, None, 7, 8, 12]),
        ([4, 5, 6, 0, 8], [4, 5, 6, None, 8]),
        ([1, 9, 8], [1, None, 8]),
    ],
)
def test_falling_totals(read, rows, totals, kept):
    text = numbered(*totals)
    with pytest.raises(InputError, match="`falls: missing`"):
        read(text, counts="cumulative")
    assert list(rows(text, counts="cumulative", falls="missing").values()) == kept
    assert list(rows(text, counts="cumulative", falls="keep").values()) == totals


def test_totals_read_as_new_counts_are_questioned(read):
    assert "`counts: cumulative`" in read(numbered(*range(12))).warnings[0]
    assert not read(numbered(*range(12)), counts="new").warnings


def test_year_to_date_without_the_end_of_a_year(read):
    series = read("w,n\n201950,80\n201951,90\n202001,4\n202002,9\n", counts="year_to_date")
    np.testing.assert_array_equal(new_counts(series), [np.nan, 10, 4, 5])
    with pytest.raises(InputError, match="total at the end of 2019 is missing"):
        running_totals(series)


def test_a_code_for_an_unknown_time_leaves_the_row_out(read, rows):
    text = "d,n\n2023-01-02,2\n2023-01-09,7\nDatum okänt,5\n"
    assert read(text, missing=["datum okant"]).warnings == ("1 row without a time left out: line 4.",)
    assert list(rows("t,n\n97,1\n98,99\n99,3\n999,4\n", missing=[99, 999])) == ["97", "98", "99"]


def test_more_than_a_few_skipped_rows_are_a_warning(read):
    assert not read(numbered(3, 5) + "Total,8\n" + "A footnote\n" * 9).warnings
    assert "Skipped" in read(numbered(3, 5) + "later,about 5\n" * 4).warnings[0]


@pytest.mark.parametrize("form", ["2023-03-0{}", "2023-W0{}", "2023030{}"])
def test_swapped_columns_are_named_as_that(read, form):
    with pytest.raises(InputError, match=r"(?s)swapped.*`time: 'd'` and `value: 'n'`"):
        read(f"n,d\n5,{form.format(1)}\n5,{form.format(2)}\n")


@pytest.mark.parametrize("slip", ["Nigera", "Nigeria*", "Nigeria (revised)", "<h1>Nigeria</h1>"])
def test_a_label_that_nearly_matches_is_mentioned(read, slip):
    text = "t,place,n\n1,Nigeria,3\n1,Niger,1\n2,Nigeria,5\n2,Niger,1\n" + f"3,{slip},8\n"
    series = read(text, **COLUMNS, where={"place": "Nigeria"})
    (warning,) = series.warnings
    assert f"'{slip}' in 'place' (line 6)" in warning
    assert any("'Niger'" in note for note in series.notes)


def test_measurements_are_not_held_to_be_counts(tmp_path):
    (path := tmp_path / "d.csv").write_text(numbered(-3, -2.5, *range(12)))
    series = read_series(path, Source(), holds="measurements")
    assert (series.values[:2].tolist(), series.warnings) == ([-3, -2.5], ())
    path.write_text(numbered(3, -999))
    assert "`missing: [-999]`" in read_series(path, Source(), holds="measurements").warnings[0]


def test_one_pass_over_a_file_serves_every_value_of_a_column(tmp_path):
    (path := tmp_path / "d.csv").write_text(REGIONS + "3,NORTE,05,1\nTotal,All,,19\n")
    file = DataFile(path)
    assert distinct_values(file, Source(**COLUMNS), "region") == ["Norte", "Sur"]
    assert distinct_values(file, Source(**COLUMNS, where={"code": 7}), "region") == ["Sur"]
    path.unlink()
    for region, values in (("Norte", [3, 5, 1]), ("Sur", [4, 6])):
        assert read_series(file, Source(**COLUMNS, where={"region": region})).values.tolist() == values
