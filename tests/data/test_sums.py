"""Adding rows up: those of one time, without their totals, and those of one period."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from identiflow.errors import InputError

SUM = {"time": "t", "value": "n", "duplicates": "sum"}
A, B, C, D = np.array([[2, 7, 19, 48, 96], [1, 4, 15, 30, 62], [0, 3, 9, 35, 41], [5, 2, 8, 13, 77]])


def grouped(**groups):
    return "t,group,n\n" + "".join(f"{t},{name},{n[t]}\n" for t in range(5) for name, n in groups.items())


def dated(days, first=date(2023, 1, 2)):
    """Each row has the value 1 + its day."""
    return "d,n\n" + "".join(f"{first + timedelta(day)},{day + 1}\n" for day in days)


@pytest.mark.parametrize(
    "groups",
    [
        {"x": A + B, "a": A, "b": B},
        {"a": A, "b": B, "x": A + B + [0, 1, 0, 3, 2]},
        {"a": 100 * A, "b": B, "x": 100 * A + B},
        {"x": A + B + C + D, "ab": A + B, "cd": C + D, "a": A, "b": B, "c": C, "d": D},
        {"c": C, "x": A + B, "a": A, "b": B, "d": 9 * D},
    ],
    ids=["exact", "unknown place", "one large part", "two levels", "subtotal"],
)
def test_a_total_is_known_by_its_numbers(read, groups):
    with pytest.raises(InputError, match="'x' in 'group' equals the sum of"):
        read(grouped(**groups), **SUM)


def test_a_total_in_one_of_two_columns(read):
    parts = {"f,young": A, "f,old": B, "m,young": C, "m,old": D, "f,00+": A + B, "m,00+": C + D}
    with pytest.raises(InputError, match=r"'00\+' in 'age'"):
        read(grouped(**parts).replace("group", "sex,age"), **SUM)


def test_a_looser_match_or_a_listed_part_is_only_a_warning(read):
    assert "close to the sum" in read(grouped(a=100 * A, b=100 * B, x=107 * (A + B)), **SUM).warnings[0]
    series = read(grouped(a=A, b=B, x=A + B), **SUM, where={"group": ["a", "b", "x"]})
    assert series.values.tolist() == (2 * (A + B)).tolist() and "close to the sum" in series.warnings[0]


@pytest.mark.parametrize("shares", [(1, 1), (1, 1, 1), (51, 48, 1), (3, 2, 2, 1), (1,) * 30])
@pytest.mark.parametrize("size", [1, 100])
def test_parts_are_not_taken_for_totals(read, shares, size):
    rng = np.random.default_rng(1)
    for _ in range(10):
        counts = rng.poisson(np.outer(shares, A) * size / np.mean(shares))
        series = read(grouped(**{f"g{i}": row for i, row in enumerate(counts)}), **SUM)
        assert series.values.tolist() == counts.sum(axis=0).tolist()


@pytest.mark.parametrize(
    ("keys", "rule"),
    [({"sum_by": "week"}, "W-SUN"), ({"sum_by": 7, "weeks": "sunday"}, "W-SAT"), ({"sum_by": "month"}, "M")],
)
def test_days_are_summed_as_pandas_sums_them(rows, keys, rule):
    days = [day for day in range(2, 100) if day != 17]
    daily = pd.Series(np.add(days, 1), pd.Timestamp("2023-01-02") + pd.to_timedelta(days, "D"))
    expected = {
        str(period.start_time.date()): part.sum()
        if len(part) == (period.end_time - period.start_time).days + 1
        else None
        for period, part in daily.groupby(daily.index.to_period(rule))
    }
    assert rows(dated(days), **keys) == expected


def test_periods_that_are_not_covered_are_named_or_filled(read, rows):
    text = dated([0, 1, 2, 4, 5, 6, *range(7, 14)])
    assert read(text, sum_by="week", counts="new").warnings == (
        "Not wholly covered by rows, and so missing: 2023-01-02.",
    )
    assert rows(text, sum_by="week", absent="zero") == {"2023-01-02": 24, "2023-01-09": 77}


@pytest.mark.parametrize("weeks", [2, 20])
def test_daily_rows_that_turn_weekly(read, weeks):
    series = read(dated([*range(7), *range(7, 7 * weeks + 1, 7)]), sum_by="week")
    assert series.values.tolist() == [28, *range(8, 7 * weeks + 2, 7)]
    assert "From 2023-01-09" in series.warnings[0] and series.irregular is None
    closing = read(dated([*range(7), *range(13, 7 * weeks + 7, 7)]), sum_by="week", dated_by="end")
    assert closing.values.tolist() == [28, *range(14, 7 * weeks + 8, 7)]


def test_other_rows_that_are_summed(rows):
    assert rows(dated(range(14)), sum_by="week", counts="cumulative") == {"2023-01-02": 7, "2023-01-09": 14}
    assert rows(dated(range(-1, 27, 7)), sum_by="2 weeks") == {"2023-01-01": 7, "2023-01-15": 35}
    assert rows("t,n\n1,1\n2,2\n3,3\n4,4\n5,5\n", sum_by=2) == {"2": 3, "4": 7, "6": None}
    assert rows("m,n\n" + "".join(f"2020M{m},{m}\n" for m in range(1, 13)), sum_by="year") == {
        "2020-01-01": 78
    }


@pytest.mark.parametrize(
    ("days", "period", "message"),
    [(range(0, 70, 7), "month", "does not lie within"), (range(3), "week", "no period is wholly covered")],
)
def test_sums_that_are_refused(read, days, period, message):
    with pytest.raises(InputError, match=message):
        read(dated(days), sum_by=period)
