"""Encodings, delimiters, and what surrounds the table."""

import pytest

from identiflow.data import limits
from identiflow.errors import InputError

EXPECTED = {"1": 3, "2": 5, "3": 12}
LAYOUTS = {
    "commas": "day,cases\n1,3\n2,5\n3,12\n",
    "tabs and CRLF": "day\tcases\r\n1\t3\r\n2\t5\r\n3\t12",
    "CR": "day;cases\r1;3\r2;5\r3;12\r",
    "bars": "day|cases\n1|3\n2|5\n3|12\n",
    "aligned": "  day   cases\n    1       3\n    2       5\n    3      12\n",
    "quoted": '"day","cases"\n"1","3"\n"2","5"\n"3","12"\n',
    "stray spaces": " Day , CASES \n 1 , 3\n 2 , 5 \n 3 ,12\n",
    "Excel's hint": "sep=;\nday;cases\n1;3\n2;5\n3;12\n",
    "titles": "Cases by day, 2020\nMinistry of Health,\n\nday,cases\n1,3\n2,5\n3,12\n",
    "title with the names": "cases by day\n\nday cases\n1 3\n2 5\n3 12\n",
    "comments": '# a "note\nday,cases\n1,3\n#9,9\n2,5\n3,12\n',
    "header in a comment": "# day cases\n1 3\n2 5\n3 12\n",
    "totals and footnotes": "day,cases\n1,3\n,\n2,5\n\n3,12\nTotal,20\nSource: bulletin, page 3, table 2\n",
    "repeated header": "day,cases\n1,3\n2,5\nday,cases\n3,12\n",
    "trailing delimiters": "day,cases\n1,3,\n2,5,\n3,12,\n",
    "worded times": "day,cases\nDay 1,3\nDay 2,5\nDay 3,12\n",
    "newest first": "day,cases\n3,12\n2,5\n1,3\n",
    "write.table": '"day" "cases"\n"7" 1 3\n"8" 2 5\n"9" 3 12\n',
    "write.table with commas": '"day","cases"\n"7",1,3\n"8",2,5\n"9",3,12\n',
    "write.csv": '"","day","cases"\n"7",1,3\n"8",2,5\n"9",3,12\n',
}


@pytest.mark.parametrize("keys", [{"time": "day", "value": "cases"}, {}], ids=["named", "unnamed"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(rows, layout, keys):
    assert rows(LAYOUTS[layout], **keys) == EXPECTED


@pytest.mark.parametrize(
    "text", ["1,3\n2,5\n3,12\n", "1;3,0\n2;5,0\n3;12,0\n", "Outbreak\n1.0e+00 3\n2 5\n3 1.2e1\n"]
)
def test_the_first_row_of_a_file_without_a_header_is_kept(rows, text):
    assert rows(text, time=1, value=2) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "place"),
    [
        *((name, "São Gonçalo") for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *((name, "São Gonçalo") for name in ("cp1252", "cp850", "mac_roman")),
        ("cp1251", "Москва"),
        ("big5", "高雄市"),
        ("shift_jis", "東京都"),
    ],
)
def test_encodings(rows, encoding, place):
    text = f"day,place,cases\n1,{place},3\n1,other,4\n2,{place},5\n3,{place},12\n"
    assert rows(text.encode(encoding), time="day", value="cases", where={"place": place}) == EXPECTED


def test_a_comment_mark_may_begin_a_name_or_a_line_within_a_cell(rows):
    text = '# of cases,day,note\n3,1,"a\n# b"\n5,2,\n12,3,\n'
    assert rows(text, time="day", value="# of cases") == EXPECTED


def test_a_cell_may_hold_line_breaks_and_lines_are_still_counted(read):
    with pytest.raises(InputError, match=r"cases.csv:4: 'x' is not a number"):
        read('day,note,cases\n1,"two\nlines",3\n2,,x\n', time="day", value="cases")


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("", {}, "no rows"),
        ("day,cases\n", {}, "no rows under the header"),
        ("day,cases\n", {"where": {"day": 1}}, "no rows under the header"),
        ("day,cases\n1,3\n2,1,234\n3,5\n", {}, ":3: the row has 3 cells"),
        ("day,cases\n1,3,5\n2,1,2\n", {"time": "day", "value": "cases"}, ":2: the row has 3 cells"),
        ("day a b\n1 3 4\n2 5\n3 1 1\n", {"time": "day", "value": "a"}, ":3: the row has 2 cells"),
        (
            'day,cases,note\n1,3,"open\n2,5,\n',
            {"time": 1, "value": 2},
            ":2: a quotation mark is never closed",
        ),
        ("day,cases\nc. 1,3\n2,5\n3,1\n", {}, ":2: 'c. 1' is not a number"),
        ("c. 1,3\n2,5\n3,1\n", {}, ":1: 'c. 1' is not a number"),
        ("day,cases\n1,3\n", {"value": "case"}, "Did you mean 'cases'"),
        ("day,n,n\n1,3,4\n", {"time": "day", "value": "n"}, "columns 2 and 3 are all called 'n'"),
        ("day,a,b\n1,3,4\n", {"time": "day"}, "`value` must say which column"),
        ("1,3\n2,4\n", {"time": "day", "value": 2}, "there is no header"),
        ("<!DOCTYPE html>\n<html>", {}, "web page"),
        (b"\xd0\xcf\x11\xe0\0\0", {}, "cannot be read as a workbook"),
        (bytes(range(256)), {}, "not a text file"),
        (b"d\xeda,cases\n1,3\n", {"encoding": "utf-8"}, "not valid utf-8"),
    ],
)
def test_refusals(read, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(content, **keys)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("TEXT_BYTES", "larger than"),
        ("LINE_CHARACTERS", "line is longer"),
        ("ROWS", "rows are"),
        ("LABELS", "more distinct times"),
        ("TIMES", "3 times"),
    ],
)
def test_limits(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=message):
        read(LAYOUTS["commas"])
