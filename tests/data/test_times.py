"""Dates, weeks and months. The standard library's calendar is the oracle."""

from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pytest
from babel.dates import format_date
from hypothesis import given, settings
from hypothesis import strategies as st

from identiflow.data.source import Source
from identiflow.data.times import parse_times, span_of
from identiflow.errors import InputError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def parse(labels, column="time", **keys):
    return parse_times(labels, range(1, len(labels) + 1), [column], Source(**keys))


def days(labels, **keys):
    return parse(labels, **keys).values.astype(str).tolist()


@pytest.mark.parametrize(
    "text",
    [
        *("2015-08-23", "2015/8/23", "20150823", "23082015", "23/08/2015", "8/23/2015", "23.08.2015"),
        *("2015-08-23T23:30:00-05:00", "2015-08-23 00:00:00.000", "8/23/2015 1:00 PM", "2015-W34-7"),
        *("23 Aug 2015", "August 23rd, 2015", "Sun, 23 Aug 2015", "23AUG2015", "2015年8月23日"),
        *("23 de agosto de 2015", "domingo, 23 de agosto del 2015", "23-ago.-2015"),
    ],
)
def test_spellings_of_a_date(text):
    assert days([text]) == ["2015-08-23"]


@pytest.mark.parametrize(
    ("labels", "keys", "expected"),
    [
        (["1º de março de 2020", "2/out/2020", "3 dic 2020"], {}, ["2020-03-01", "2020-10-02", "2020-12-03"]),
        (["01/02/2024", "13/02/2024"], {}, ["2024-02-01", "2024-02-13"]),
        (["01/02/2024", "01/13/2024"], {}, ["2024-01-02", "2024-01-13"]),
        (["01/02/2024"], {"date_order": "mdy"}, ["2024-01-02"]),
        (["19/10/15", "20/10/15", "21/10/15"], {}, ["2015-10-19", "2015-10-20", "2015-10-21"]),
        (["19-Oct-15", "20-Oct-15", "21-Oct-15"], {}, ["2015-10-19", "2015-10-20", "2015-10-21"]),
        (["15/10/19", "15/10/20", "15/10/21"], {}, ["2015-10-19", "2015-10-20", "2015-10-21"]),
        (["2012-W01", "2012W2", "SE 3/2012"], {}, ["2012-01-02", "2012-01-09", "2012-01-16"]),
        (["202452", "202501"], {}, ["2024-12-22", "2024-12-29"]),
        (["202452", "202501"], {"weeks": "iso"}, ["2024-12-23", "2024-12-30"]),
        (["2014-W53"], {}, ["2014-12-28"]),
        (["201553"], {}, ["2015-12-28"]),
        (["2015-W52", "2016-W01"], {}, ["2015-12-27", "2016-01-03"]),
        (["2020-12", "2021-01"], {}, ["2020-12-01", "2021-01-01"]),
        (["2020-12", "2020-13"], {"weeks": "iso"}, ["2020-03-16", "2020-03-23"]),
        (["202001"], {"column": "Mes"}, ["2020-01-01"]),
        (["Jan 2020", "febrero 2020", "2020M03"], {}, ["2020-01-01", "2020-02-01", "2020-03-01"]),
        (["45322"], {"column": "Date"}, ["2024-01-31"]),
        (["2014"], {"time_format": "year"}, ["2014-01-01"]),
        (["2014"], {"column": "Año"}, ["2014-01-01"]),
        (["2023.05", "2023.06"], {"weeks": "iso"}, ["2023-01-30", "2023-02-06"]),
        (["2023.09", "2023.1"], {"column": "month"}, ["2023-09-01", "2023-10-01"]),
        (["2023.1", "2023.10"], {"column": "month"}, ["2023-01-01", "2023-10-01"]),
        (["05.2023"], {"column": "Monat"}, ["2023-05-01"]),
        (["1706659200"], {}, ["2024-01-31"]),
        (["1706659200000"], {}, ["2024-01-31"]),
        (["1706630400"], {"time_zone": "Asia/Taipei"}, ["2024-01-31"]),
        (["2014"], {"time_format": "number"}, ["2014.0"]),
        (["202452"], {"time_format": "number"}, ["202452.0"]),
    ],
)
def test_columns(labels, keys, expected):
    assert days(labels, **keys) == expected


@pytest.mark.parametrize(
    ("labels", "keys", "message"),
    [
        (["01/02/2024", "02/02/2024"], {}, r"(?s)1 February 2024 or 2 January 2024.*`date_order: dmy`"),
        (["13/01/2024", "01/14/2024"], {}, r"(?s)'01/14/2024' is not a date with the day first.*line 1"),
        (["13/01/2024"], {"date_order": "mdy"}, "not a date with the month first"),
        (["2023-02-28", "2023-02-29"], {}, "'2023-02-29' is not a date"),
        (["20230227", "20230228", "20230229"], {}, "'20230229' is not a date"),
        (["202451", "202452", "202454"], {}, "'202454' is not a week"),
        (["2020-01", "2020-02"], {}, "`time_format: week` or `time_format: month`"),
        (["2014-W53"], {"weeks": "iso"}, "`weeks: sunday`"),
        (["2016-W52", "2016-W53"], {}, "2016 has no week 53"),
        (["2016-W00", "2016-W01"], {}, "2016 has no week 0"),
        (["2005", "2006"], {}, "`time_format: year`"),
        (["2005.25", "2005.5", "2005.75"], {}, "`time_unit: year`"),
        (["2023.05", "2023.06"], {}, "`time_format: week` or"),
        (["2022.52", "2023.1"], {"weeks": "iso"}, "number 1 or 10"),
        (["28.03", "29.03", "30.03"], {}, "without a year"),
        (["30.09", "1.1", "2.1"], {}, "without a year"),
        (["3.29", "3.3", "3.31", "4.01"], {}, "without a year"),
        (["1706630400"], {}, "`time_format: unix`"),
        (["1706630400"], {"time_format": "unix"}, "time_zone"),
        (["3 listopada 2020"], {}, "depends on the language"),
        (["Jan-20", "Feb-20"], {}, "is not a time"),
    ],
)
def test_doubts_are_refused(labels, keys, message):
    with pytest.raises(InputError, match=message):
        parse(labels, **keys)


@pytest.mark.parametrize(
    ("text", "columns", "first"),
    [
        ("year,week,n\n2019,1,3\n2019,2,4\n", ["year", "week"], "2018-12-30"),
        ("year,week,n\n2019.0,W01,3\n2019.0,W02,4\n", ["week", "year"], "2018-12-30"),
        ("iso_year,iso_week,n\n2019,1,3\n2019,2,4\n", [1, 2], "2018-12-31"),
        ("año,mes,n\n2019,2,3\n2019,3,4\n", ["ano", "mes"], "2019-02-01"),
        ("y,m,n\n2019,Feb,3\n2019,Mar,4\n", ["y", "m"], "2019-02-01"),
        ("y,m,d,n\n2019,2,3,3\n2019,2,4,4\n", ["y", "m", "d"], "2019-02-03"),
    ],
)
def test_times_in_several_columns(rows, text, columns, first):
    assert next(iter(rows(text, time=columns, value="n").items())) == (first, 3)


@pytest.mark.parametrize(
    "locale", ["cs", "de", "el", "fi", "fr", "hr", "id", "it", "nl", "pl", "ru", "tr", "uk"]
)
@pytest.mark.parametrize("form", ["long", "medium"])
def test_month_names_in_other_languages(locale, form):
    truth = [date(2021, month, 15) for month in range(1, 13)]
    assert parse([format_date(day, form, locale) for day in truth]).values.tolist() == truth


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2022-12-26 to 2023-01-01",
            "2022-12-26/2023-01-01",
            "26/12/2022 - 01/01/2023",
            "26.12.-01.01.2023",
        ),
        *("26 Dec – 1 Jan 2023", "Dec 26 - Jan 1, 2023", "26-31 Dec 2022", "December 26–31, 2022"),
    ],
)
def test_a_range_stands_at_its_first_day(text):
    assert days([text]) == ["2022-12-26"]


def test_ranges_say_what_they_cover(read):
    text = "w,n\n2-8 Jan 2023,1\n9-15 Jan 2023,2\n16-18 Jan 2023,3\n"
    series = read(text, dated_by="end")
    assert str(series.ends[0]) == "2023-01-09"
    assert series.warnings == ("Unlike most rows, these do not cover 7 days: '16-18 Jan 2023'.",)


@pytest.mark.parametrize(
    "labels", [["0", "0.25", "0.5"], ["1.14", "1.29", "1.43"], ["1.1", "1.2", "1.3"], ["100", "1900", "2000"]]
)
def test_model_times_are_not_questioned(labels):
    assert parse(labels).values.tolist() == list(map(float, labels))


def test_years_are_numbers_to_a_model_in_years():
    assert parse_times(["2005", "2006"], [1, 2], ["t"], Source(), time_unit="year").kind == "number"


def test_instants_in_utc_are_dated_in_the_zone_that_is_given(read, rows):
    text = "t,n\n2019-12-31T16:00:00Z,1\n2020-01-01T16:00:00.000Z,2\n"
    assert "time_zone" in read(text).warnings[0]
    assert rows(text, time_zone="Asia/Taipei") == {"2020-01-01": 1, "2020-01-02": 2}


def test_a_misfiled_week_is_moved_in_a_short_file():
    weeks = ["2005-W50", "2005-W51", "2006-W52", "2006-W01", "2006-W02"]
    assert parse(weeks).values.tolist() == [date(2005, 12, 12) + timedelta(weeks=n) for n in range(5)]
    assert not parse(["2019-W01", "2019-W51", "2019-W52"]).warnings


@pytest.mark.parametrize("first", [date(2019, 12, 2), date(2015, 12, 7), date(2016, 12, 5)])
@pytest.mark.parametrize("offset", [0, 6])
@pytest.mark.parametrize("direction", [1, -1])
def test_weeks_filed_under_the_calendar_year_of_a_day(first, offset, direction):
    mondays = [first + timedelta(weeks=week) for week in range(9)][::direction]
    labels = [f"{(day + timedelta(offset)).year}-W{day.isocalendar().week:02}" for day in mondays]
    times = parse(labels, weeks="iso")
    assert times.values.tolist() == mondays
    assert bool(times.warnings) == (labels != [f"{day:%G-W%V}" for day in mondays])


def test_series_set_end_to_end_are_not_refiled():
    assert not parse([f"2019-W{week:02}" for week in range(1, 53)] * 2).warnings


@seeded
@given(
    st.dates(date(1970, 1, 1), date(2060, 1, 1)),
    st.integers(1, 40),
    st.integers(1, 12),
    st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"]
    ),
)
def test_a_column_of_dates_is_read_rightly_or_its_order_is_asked_for(first, step, length, form):
    truth = [first + timedelta(step * row) for row in range(length)]
    labels = [day.strftime(form) for day in truth]
    order = {"%Y": "ymd", "%d": "dmy"}.get(form[:2], "mdy")
    assert parse(labels, date_order=order).values.tolist() == truth
    try:
        assert parse(labels).values.tolist() == truth
    except InputError as error:
        assert "date_order" in error.hint


@seeded
@given(st.dates(date(1900, 1, 8), date(2099, 12, 1)))
def test_a_week_holds_its_days(day):
    assert parse([f"{day:%G-W%V}"], weeks="iso").values[0] == np.datetime64(day - timedelta(day.weekday()))
    sunday = day - timedelta(day.isoweekday() % 7)
    wednesday = sunday + timedelta(3)  # a Sunday week belongs to the year of its Wednesday
    label = f"{wednesday.year}{(wednesday.timetuple().tm_yday + 6) // 7:02}"
    assert parse([label], weeks="sunday", time_format="week").values[0] == np.datetime64(sunday)


PIECES = [
    "2020",
    "1999",
    "9999",
    "0",
    "01",
    "12",
    "31",
    "53",
    "W",
    "-",
    "/",
    " ",
    ".",
    ",",
    "mar",
    "T",
    ":",
    "e9",
    "²",
    "٣",
]
noise = st.lists(st.sampled_from(PIECES), max_size=7).map("".join) | st.text(max_size=12)


@settings(seeded, max_examples=400)
@given(
    st.lists(noise, min_size=1, max_size=3),
    noise,
    st.sampled_from([None, "date", "week", "month", "year", "excel", "unix"]),
)
def test_any_text_gives_times_or_a_message(labels, bound, time_format):
    with suppress(InputError):
        times = parse(labels, time_format=time_format)
        assert len(times.values) == len(labels) and np.isfinite(times.values).all()
        first, last = span_of(bound, times)
        assert first <= last


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("form", ["{}", "2019-W{:02}"])
def test_a_season_under_one_year_is_not_sorted_with_spring_first(form, direction):
    with pytest.raises(InputError, match="start again from 1"):
        parse([form.format(week) for week in (50, 51, 52, 1, 2, 3)][::direction])
