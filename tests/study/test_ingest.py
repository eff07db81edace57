"""Rows of a file, placed in model time."""

import csv
import json
from datetime import date, datetime

import numpy as np
import pytest

from identiflow.errors import InputError
from identiflow.problem.observations import Observations
from identiflow.study.calendar import dates, model_time
from identiflow.study.ingest import ingest, timing_warnings
from identiflow.study.load import load_study

WEEKLY = "date,n\n2024-01-07,3\n2024-01-14,5\n2024-01-21,9\n"
SPORADIC = "d,n\n2022-05-02,6\n2022-05-04,7\n2022-05-06,9\n2022-05-09,16\n2022-05-14,35\n"
GAPPED = "t,n\n1,3\n2,5\n4,9\n5,NA\n6,20\n7,26\n"


@pytest.fixture
def scenarios(tmp_path):
    def load(text, observable="cases", study=(), **keys):
        (tmp_path / "d.csv").write_text(text)
        block = keys if "simulate" in keys else {"file": "d.csv", **keys}
        document = {"model": "sir", "data": {observable: block}, **dict(study)}
        (tmp_path / "s.yaml").write_text(json.dumps(document, indent=1))
        return load_study(tmp_path / "s.yaml").scenarios

    return load


@pytest.fixture
def observe(scenarios):
    return lambda *arguments, **keys: ingest(scenarios(*arguments, **keys)["main"], {})


def rows(observations):
    (series,) = observations.series
    return list(zip(series.since.tolist(), series.times.tolist(), series.values.tolist(), strict=True))


def test_a_date_opens_its_period_and_the_row_stands_at_the_end(observe):
    observations = observe(WEEKLY)
    assert rows(observations) == [(0, 7, 3), (7, 14, 5), (14, 21, 9)]
    assert (observations.start, observations.origin) == (0, date(2024, 1, 7))
    assert str(dates([7], observations, "day")[0].date()) == "2024-01-14"
    assert model_time("2024-01-21", observations, "week") == 2
    assert Observations.from_json(json.loads(json.dumps(observations.to_json()))).origin == date(2024, 1, 7)


def test_a_date_may_close_its_period(observe):
    observations = observe(WEEKLY, dated_by="end")
    assert (observations.origin, rows(observations)[0]) == (date(2024, 1, 1), (0, 7, 3))


@pytest.mark.parametrize(("start", "first"), [("2024-01-01", 6), (-10, 10), (0, 0), ("2023-12", 37)])
def test_model_time_is_zero_at_the_start(observe, start, first):
    observations = observe(WEEKLY, study={"start": start})
    assert (observations.start, rows(observations)[0]) == (0, (first, first + 7, 3))


def test_weeks_in_the_study_follow_the_system_of_the_data(observe):
    observations = observe("week,n\n201453,1\n201501,2\n", study={"start": "2014-W52"})
    assert observations.origin == date(2014, 12, 21)
    assert model_time("2015-W01", observations, "day") == 14


def test_months_have_their_own_lengths(observe):
    assert rows(observe("month,n\n2024-01,1\n2024-02,2\n2024-03,3\n")) == [
        (0, 31, 1),
        (31, 60, 2),
        (60, 91, 3),
    ]


def test_an_absent_row_is_neither_zero_nor_part_of_its_neighbour(observe):
    assert rows(observe(GAPPED)) == [(0, 1, 3), (1, 2, 5), (3, 4, 9), (5, 6, 20), (6, 7, 26)]


@pytest.mark.parametrize(
    ("observable", "counts", "start", "values"),
    [
        ("cases", "new", 0, [3, 5, 9]),
        ("total", "new", 0, [3, 8, 17]),
        ("total", "cumulative", 1, [3, 5, 9]),
        ("cases", "cumulative", 1, [2, 4]),
        ("ill", "new", 1, [3, 5, 9]),
    ],
)
def test_conversion_and_default_start(observe, observable, counts, start, values):
    observations = observe("t,n\n1,3\n2,5\n3,9\n", observable, counts=counts)
    assert (observations.start, observations.values.tolist()) == (start, values)


def test_totals_give_one_count_for_each_interval_between_reports(observe):
    assert rows(observe(GAPPED, counts="cumulative")) == [(1, 2, 2), (2, 4, 4), (4, 6, 11), (6, 7, 6)]
    observations = observe(SPORADIC, counts="cumulative")
    assert observations.origin == date(2022, 5, 3)
    assert rows(observations) == [(0, 2, 1), (2, 4, 2), (4, 7, 7), (7, 12, 19)]
    assert not observations.series[0].warnings


@pytest.mark.parametrize(("observable", "keys"), [("total", {"counts": "cumulative"}), ("ill", {})])
def test_a_value_with_no_regular_period_stands_at_the_end_of_its_own_day(observe, observable, keys):
    study = {"start": "2022-05-01"}
    assert observe(SPORADIC, observable, study, **keys).times.tolist() == [2, 4, 6, 9, 14]
    assert observe("d,n\n2022-05-02,6\n2022-08-10,9\n", observable, study, **keys).times.tolist() == [2, 102]


def test_weekly_totals_keep_their_period_across_a_gap(observe):
    assert rows(observe(WEEKLY.replace("01-21", "02-04"), counts="cumulative")) == [(0, 7, 2), (7, 28, 4)]


def test_more_than_a_few_totals_without_a_count_are_a_warning(observe):
    text = "w,n\n" + "".join(f"{year}-W{week},{week}\n" for year in range(2016, 2020) for week in (20, 21))
    (series,) = observe(text, counts="year_to_date").series
    assert series.values.tolist() == [1, 1, 1, 1] and "no new count there" in series.warnings[0]


def test_no_report_of_ebola_in_guinea_is_lost_or_moved(observe, shared):
    text = shared("published/ebola_west_africa/ebola_west_africa.csv").read_text()
    reports = [row for row in csv.DictReader(text.splitlines()) if row["Guinea_Cases"]]
    days = [(datetime.strptime(row["Date"], "%d %b %Y") - datetime(2014, 3, 22)).days for row in reports]
    keys = {"time": "Date", "value": "Guinea_Cases", "counts": "cumulative", "falls": "keep"}
    # Althaus (2014) has the first report 110 days after the first case.
    totals = observe(text, "total", {"start": "2013-12-03"}, **keys)
    assert totals.times.tolist() == [110 + day for day in days]
    (new,) = observe(text, **keys).series
    assert (new.since.tolist(), new.times.tolist(), new.values.sum()) == (days[:-1], days[1:], 607 - 49)


def test_the_first_total_is_a_count_when_the_start_opens_its_period(observe):
    assert rows(observe(GAPPED, counts="cumulative", study={"start": 0}))[0] == (0, 1, 3)


def test_a_window_takes_its_first_difference_from_the_row_before(observe):
    assert rows(observe(GAPPED, counts="cumulative", window=[7, 7], period=1)) == [(6, 7, 6)]
    assert rows(observe(GAPPED, counts="cumulative", window=[4, 7], study={"start": 3})) == [
        (4, 6, 11),
        (6, 7, 6),
    ]


def test_no_total_is_made_across_a_gap(observe):
    with pytest.raises(InputError, match="missing after 2"):
        observe(GAPPED, "total")
    assert observe("t,n\n1,3\n2,5\n4,9\n", "total", absent="zero").values.tolist() == [3, 8, 8, 17]


@pytest.mark.parametrize(("first", "step", "start"), [(0.3, 0.1, 0.2), ("3 + 1/7", "1/7", 3)])
def test_fractional_steps_tile_time_from_the_start(observe, first, step, start):
    for study in ({"start": start}, {}):
        observations = observe(
            "", simulate={"from": first, "to": 5, "step": step, "noise": "poisson"}, study=study
        )
        (series,) = observations.series
        assert series.simulated and series.since[0] == observations.start == start
        np.testing.assert_array_equal(series.since[1:], series.times[:-1])
        assert series.times[-1] == pytest.approx(5)


def test_rounded_sevenths_are_consecutive(observe):
    text = "t,n\n" + "".join(f"{day / 7:.2f},{day % 3}\n" for day in range(1, 30))
    (series,) = observe(text, study={"start": 0}).series
    np.testing.assert_array_equal(series.since, [0, *series.times[:-1]])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (WEEKLY, {"study": {"start": "2024-01-08"}}, r"s.yaml:\d+: start: .* before the start"),
        (GAPPED, {"study": {"start": "2024-01-08"}}, "needs data with dates"),
        (GAPPED, {"study": {"interventions": {"a": {"from": "2024-01-08", "set": {"beta": 0}}}}}, "a.from"),
        (WEEKLY, {"value": "m"}, r"s.yaml:\d+: data.cases.value: in d.csv, there is no column 'm'"),
        (WEEKLY, {"file": "e.csv"}, r"(?s)data.cases.file: .*Did you mean 'd.csv'"),
        (WEEKLY, {"period": 14}, "the period is 2 weeks, but 2024-01-07"),
        ("t,n\n1,0\n2,4\n", {"noise": "lognormal"}, "d.csv:2: lognormal noise cannot give the value 0"),
        ("t,n\n1,2\n2,-4\n", {"noise": "poisson", "falls": "keep"}, "d.csv:3: poisson"),
        (WEEKLY, {"observable": "ill", "counts": "cumulative"}, "is a prevalence"),
    ],
)
def test_mistakes(observe, text, keys, message):
    with pytest.raises(InputError, match=message):
        observe(text, **keys)


def test_weeks_numbered_in_a_daily_model_are_questioned(observe):
    assert "named for weeks" in observe("week,n\n1,2\n2,1\n").series[0].warnings[0]


@pytest.mark.parametrize(("moment", "warned"), [(10, True), ("2024-01-20", False)])
def test_scenarios_that_disagree_on_time_zero(scenarios, moment, warned):
    study = {
        "interventions": {"a": {"from": moment, "set": {"beta": 0}}},
        "scenarios": {"all": {}, "late": {"data": {"cases": {"window": ["2024-01-14", None]}}}},
    }
    loaded = scenarios(WEEKLY, study=study)
    assert any(timing_warnings(loaded, {name: ingest(each, {}) for name, each in loaded.items()})) == warned
