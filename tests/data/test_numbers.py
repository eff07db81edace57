import pytest

from identiflow.errors import InputError


def table(cells, delimiter=";"):
    return f"t{delimiter}n\n" + "".join(f'{t}{delimiter}"{cell}"\n' for t, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "keys", "expected"),
    [
        (["1,5", "1,234"], {}, [1.5, 1.234]),
        (["1.5", "1,234"], {}, [1.5, 1234]),
        (["1.234,5", "1.234"], {}, [1234.5, 1234]),
        (["1,234,567", "1,234"], {}, [1234567, 1234]),
        (["0,125", "1,234"], {}, [0.125, 1.234]),
        (["1 234", "12\u00a0345", "1'234", "12,34,567", "３"], {}, [1234, 12345, 1234, 1234567, 3]),
        (["1,234", "12"], {"decimal": "."}, [1234, 12]),
        (["1,234", "12"], {"decimal": ","}, [1.234, 12]),
        (["3E+1", "", "NA", "n/a", "-", "NaN"], {}, [30, None, None, None, None, None]),
        (["3", "-999.0", "<5"], {"missing": [-999, "<5"]}, [3, None, None]),
    ],
)
def test_spellings(rows, cells, keys, expected):
    assert list(rows(table(cells), **keys).values()) == expected


def test_three_decimals_throughout_a_csv_are_decimals(rows):
    assert list(rows(table(["1.234", "2.500"], ",")).values()) == [1.234, 2.5]


def test_other_columns_and_rows_show_the_decimal_mark(rows):
    assert rows("t;n;rate\n1;1.234;0,5\n", time="t", value="n") == {"1": 1234}
    assert rows("t;n\n1;1.234\n2;1.234.567\n", window=[1, 1]) == {"1": 1234}


@pytest.mark.parametrize(
    ("cells", "delimiter", "message"),
    [
        (["12", "1,234"], ",", r"(?s):3: '1,234' could be 1234 or 1.234.*`decimal: '.'`"),
        (["12", "1.234"], ",", "could be 1.234 or 1234"),
        (["1.234", "2.345"], ";", "could be"),
        (["1.5", "2.5", "1,5"], ";", ":4: '1,5' is not a number when the decimal mark is '.'"),
        (["1", "<5"], ",", r"missing: \['<5'\]"),
        (["1", "inf"], ",", "not a number"),
        (["1", "1e999"], ",", "not a number"),
        (["1", "1_000"], ",", "not a number"),
        (["1", "12%"], ",", "not a number"),
        (["1", "-999"], ",", "is negative"),
    ],
)
def test_doubts_are_refused(read, cells, delimiter, message):
    with pytest.raises(InputError, match=message):
        read(table(cells, delimiter))


@pytest.mark.parametrize(("total", "expected"), [("2.191", 1204), ("988.204", 1.204)])
def test_a_row_of_totals_settles_the_decimal_mark(rows, total, expected):
    assert rows(f"t;n\n1;987\n2;1.204\nTotal;{total}\n") == {"1": 987, "2": expected}


def test_codes_for_zero(rows):
    assert list(rows(table(["-", "", "3", "NA", "nil"]), zero=["-", "", "NIL"]).values()) == [
        0,
        0,
        3,
        None,
        0,
    ]


def test_a_few_fractions_among_counts_are_questioned(read):
    assert "such as 1.25 on line 4" in read(table(["80", "410", "1.25", "860"])).warnings[0]
    assert not read(table(["0", "0", "0", "1.25", "2.5", "3"])).warnings
