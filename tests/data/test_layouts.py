"""Tables that are not one row for each time: wide, stacked, or with labels written once."""

from pathlib import Path

import pytest

from identiflow.data.guess import guess_source
from identiflow.data.source import Source
from identiflow.errors import InputError

FILES = Path(__file__).parent / "files"
COLUMNS = {"time": "t", "value": "n"}
WIDE = "Province,Country,Lat,3/11/20,3/12/20,3/13/20\n,Peru,1.5,2,7,9\nA,Chile,3,1,4,6\nB,Chile,4,1,1,2\n"
ONCE = "place,t,n\nNorth,1,3\n,2,5\nSouth,1,4\n,2,6\nTotal,,18\n"


@pytest.mark.parametrize(
    "text", [WIDE, "Cases, 2020\n\n" + WIDE + "Source: JHU\n", WIDE.replace(",3/", ",X3.")]
)
def test_a_column_for_each_date(rows, text):
    assert rows(text, time="columns", where={"country": "Peru"}) == {
        "2020-03-11": 2,
        "2020-03-12": 7,
        "2020-03-13": 9,
    }
    assert list(rows(text, time="columns", where={2: "Chile"}, duplicates="sum").values()) == [2, 5, 8]


def test_a_column_for_each_week_with_totals(rows):
    text = 'Dengue\n"Município";"Ign";"Semana 01";"Semana 02";"Total"\n'
    text += '"Rio";-;-;1.204;1.204\n"Niterói";-;9;2.000;2.009\n'
    assert rows(text, time="columns", where={1: "Niteroi"}, zero=["-"]) == {"1": 9, "2": 2000}


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (WIDE, {}, "`time: columns`"),
        (WIDE, {"time": "columns"}, "They differ in"),
        (WIDE, {"time": "columns", "value": "Lat"}, "picks the row"),
        (WIDE.replace("3/12", "3/32"), {"time": "columns", "where": {2: "Peru"}}, "'3/32/20' is not a date"),
        ("place,Jan,Feb\nA,1,2\nB,3,4\n", {"time": "columns"}, "need their year"),
    ],
)
def test_wide_tables_that_are_refused(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_a_column_may_be_called_columns(rows):
    assert rows("columns,n\n1,3\n2,5\n", time="columns") == {"1": 3, "2": 5}


def test_a_label_or_year_that_is_written_once_holds_for_the_rows_below(rows):
    assert rows(ONCE, **COLUMNS, where={"place": "South"}) == {"1": 4, "2": 6}
    text = "year,week,n\n2019,51,3\n,52,4\n2020,1,5\n,2,6\n,,18\n"
    weeks = {"2019-12-15": 3, "2019-12-22": 4, "2019-12-29": 5, "2020-01-05": 6}
    assert rows(text, time=[1, 2], value=3) == weeks


def test_blanks_that_may_mean_something_else_are_asked_about(rows):
    text, keys = "t,place,n\n1,A,1\n1,,2\n2,A,3\n2,,4\n", COLUMNS | {"duplicates": "sum"}
    with pytest.raises(InputError, match=r"`fill_down: \['place'\]`"):
        rows(text, **keys, where={"place": "A"})
    assert rows(text, **keys, where={"place": "A"}, fill_down=["place"]) == {"1": 3, "2": 7}
    assert rows(text, **keys, where={"place": "A"}, fill_down=[]) == {"1": 1, "2": 3}
    assert rows(text, **keys, where={"place": ""}) == {"1": 2, "2": 4}
    text = "t,age,n\n1,young,1\n,old,2\n2,young,3\n,old,4\n"
    with pytest.raises(InputError, match=r"`fill_down: \['t'\]`"):
        rows(text, **keys)
    assert rows(text, **keys, fill_down=["t"]) == {"1": 3, "2": 7}


def test_a_year_left_out_of_one_row_is_refused(read):
    with pytest.raises(InputError, match=r":4: '\(blank\) 3'"):
        read("year,week,n\n2019,1,3\n2019,2,3\n,3,4\n", time=[1, 2], value=3)


@pytest.mark.parametrize(
    ("between", "name"),
    [("\nDeaths\nt,n\n", "Deaths"), ("Deaths\nt,dead\n", "Deaths"), ("day,dead\n", "day, dead")],
)
def test_a_second_table_is_not_joined_to_the_first(rows, between, name):
    text = f"Cases\nt,n\n1,3\n2,5\n{between}3,1\n4,0\n"
    with pytest.raises(InputError, match=f"a second table, '{name}', begins here"):
        rows(text, **COLUMNS)
    assert rows(text, **COLUMNS, window=[1, 2]) == {"1": 3, "2": 5}


@pytest.mark.parametrize("between", ["Page 2\nCases\nt,n\n", "Deaths\n"])
def test_a_heading_between_rows_is_a_warning(read, between):
    series = read(f"Cases\nt,n\n1,3\n2,5\n{between}3,1\n", **COLUMNS)
    assert len(series.values) == 3 and "may begin another" in series.warnings[-1]


@pytest.mark.parametrize("end", ["", ","])
def test_an_unquoted_thousands_mark_is_refused(read, end):
    with pytest.raises(InputError, match=r":3: the row has more cells .* 1,250"):
        read(f"t,n,notes\n1,950{end}\n2,1,250{end}\n3,2,310{end}\n", **COLUMNS)


def test_a_column_that_some_rows_leave_out_is_no_split_number(rows):
    assert rows("t,n,tests\n1,9\n2,1,250\n3,2,1310\n", **COLUMNS) == {"1": 9, "2": 1, "3": 2}


@pytest.mark.parametrize(
    ("name", "length", "total"), [("dash_zero_tabnet.csv", 8, 38), ("title_two_columns.csv", 12, 49)]
)
def test_titles_above_dashes_that_mean_zero(read, name, length, total):
    content = (FILES / name).read_bytes()
    assert "add `zero: ['-']`" in read(content, time=1, value=2).warnings[0]
    assert guess_source(FILES / name, Source(zero=["-"]), "day").series.values.sum() == total
    series = read(content, time=1, value=2, zero=["-"])
    assert (len(series.values), series.values.sum(), series.warnings) == (length, total, ())


@pytest.mark.parametrize(
    ("text", "values"), [(WIDE, [2, 7, 9]), ("place,t,n\nA,1,3\n,2,5\n,3,1\nB,1,4\n,2,6\n,3,2\n", [4, 6, 2])]
)
def test_a_guess_sees_the_layout(tmp_path, text, values):
    (tmp_path / "d.csv").write_text(text)
    assert guess_source(tmp_path / "d.csv", Source(), "day").series.values.tolist() == values
