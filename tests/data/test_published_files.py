"""Real surveillance files, against answers that were computed without this project."""

import pytest

from identiflow.data.counts import new_counts, running_totals
from identiflow.data.series import read_series
from identiflow.data.source import Source
from identiflow.errors import InputError

TAIWAN = {"time": "calendar_start_date", "value": "dengue_total"}
SINGAPORE = {"time": "epi_week", "value": "count_of_cases"}
PAHO = {"time": ["year", "epidemiological_week"], "value": "dengue_total_cumulative"}


@pytest.fixture
def published(shared):
    return lambda name, **keys: read_series(shared(f"inputs/{name}"), Source(**keys))


@pytest.mark.parametrize(
    ("name", "keys", "rows", "total", "first"),
    [
        (
            "opendengue_national_v1_3.csv",
            TAIWAN
            | {"where": {"adm_0_name": "TAIWAN", "T_res": "Week"}, "window": ["2015-05-03", "2015-12-27"]},
            35,
            43_381,
            "2015-05-03",
        ),
        (
            "infodengue_fortaleza.csv",
            {"time": "SE", "value": "casos", "window": [202201, 202252]},
            52,
            40_317,
            "2022-01-02",
        ),
        (
            "singapore_moh_weekly_bulletin.csv",
            SINGAPORE | {"where": {"disease": "Dengue Fever"}, "window": ["2013-W01", "2013-W52"]},
            52,
            22_101,
            "2012-12-30",
        ),
        (
            "paho_plisa_export_w9.csv",
            {
                "time": "Year",
                "value": "Total of Dengue Cases (b)",
                "where": {"Country or Subregion": "Colombia"},
            },
            12,
            245_156,
            "2014-01-01",
        ),
        ("zika_girardot_2015.csv", {"time": "Date", "value": "Cases"}, 93, 1_936, "2015-10-19"),
        ("curve-flu1918SF.txt", {"time": 1, "value": 2}, 63, 28_310, "0.0"),
    ],
)
def test_rows_and_total(published, name, keys, rows, total, first):
    series = published(name, **keys)
    assert (len(series.values), series.values.sum(), str(series.times[0])) == (rows, total, first)


def test_week_numbers_give_the_dates_that_the_file_has_beside_them(published):
    by_week = published("infodengue_fortaleza.csv", time="SE", value="casos")
    by_date = published("infodengue_fortaleza.csv", time="data_iniSE", value="casos")
    # The file has one slip: week 15 of 2018 is dated on a Wednesday.
    assert by_date.times[by_week.times != by_date.times].astype(str).tolist() == ["2018-04-04"]
    assert "2018-04-04" in by_date.irregular


def test_year_to_date_totals(published):
    where = {"adm_0_name": "Honduras", "year": 2019}
    series = published("paho_cumulative_opendengue.csv", **PAHO, where=where)
    assert (len(series.values), series.values[-1]) == (52, 132_143)


def test_reset_is_named_and_then_bridged(published):
    keys = PAHO | {"where": {"adm_0_name": "Colombia"}, "window": ["2014-W52", "2015-W01"]}
    with pytest.raises(InputError, match="counts: year_to_date"):
        published("paho_cumulative_opendengue.csv", **keys, counts="cumulative")
    series = published("paho_cumulative_opendengue.csv", **keys, counts="year_to_date")
    assert new_counts(series)[1:].tolist() == [107_975 - 105_486, 2_422]
    assert running_totals(series).tolist() == [105_486, 107_975, 107_975 + 2_422]


def test_fall_is_named(published):
    where = {"adm_0_name": "Honduras", "year": 2016}
    with pytest.raises(InputError, match="falls from 21932 to 21602"):
        published("paho_cumulative_opendengue.csv", **PAHO, where=where, counts="cumulative")


def test_mixed_resolutions_are_not_taken_for_weeks(published):
    with pytest.raises(InputError, match="T_res"):
        new_counts(published("opendengue_national_v1_3.csv", **TAIWAN, where={"adm_0_name": "TAIWAN"}))


def test_diseases_are_told_apart(published):
    with pytest.raises(InputError, match="They differ in 'disease'"):
        published("singapore_moh_weekly_bulletin.csv", **SINGAPORE)


def test_matlab_variables_are_columns(shared):
    source = Source(time="xdata", value="ydata2", counts="cumulative")
    series = read_series(shared("downloads/Results7.mat"), source)
    assert series.times.tolist() == list(range(63))
    assert (series.values[0], series.values[-1]) == (8, 1_880)
