"""Measured inputs: where each value stands in model time, and what happens outside them."""

import numpy as np
import pytest

from identiflow.errors import InputError

STUDY = """\
model:
  parameters: {a: {range: [0, 1]}}
  inputs: {rain: {unit: mm}}
  equations: {x: a * rain}
  observables: {y: {incidence: rain}}
data: {y: {file: d.csv}}
steps: [fit]
inputs:
  rain: {file: w.csv}
"""
DATED = {
    "d": "day,n\n2024-01-01,1\n2024-01-08,2\n",
    "w": "day,mm\n2023-12-25,-1.5\n2024-01-01,4\n2024-01-08,6\n",
}
NUMBERED = {"d": "t,n\n7,1\n14,2\n", "w": "t,mm\n0,1\n7,3\n14,2\n"}


@pytest.fixture
def curve(checked):
    def read(tables, keys="", *replacements):
        found = checked(STUDY, "{file: w.csv}", f"{{file: w.csv, {keys}}}", *replacements, **tables)
        return found.observations["main"].timing().inputs["rain"]

    return read


@pytest.mark.parametrize(
    ("tables", "keys", "times"),
    [
        (DATED, "", [-3.5, 3.5, 10.5]),
        (DATED, "between: step", [-7, 0, 7]),
        (DATED, "lag: 7", [3.5, 10.5, 17.5]),
        (NUMBERED, "", [0, 7, 14]),
        (NUMBERED, "between: step, lag: -7", [-7, 0, 7]),
        (NUMBERED, "time_unit: week", [0, 49, 98]),
        (NUMBERED, "lag: 3, beyond: hold", [3, 10, 17]),
    ],
)
def test_placement(curve, tables, keys, times):
    assert curve(tables, keys).times.tolist() == times


def test_values_may_be_negative_and_a_blank_is_bridged(curve):
    found = curve(DATED | {"w": DATED["w"].replace(",4", ",")})
    assert (found.times.tolist(), found.values.tolist()) == ([-3.5, 10.5], [-1.5, 6])


@pytest.mark.parametrize(("lag", "warned"), [(0, False), (-2, True)])
def test_values_that_are_only_held_under_the_data_draw_a_warning(checked, lag, warned):
    found = checked(STUDY, "w.csv", f"w.csv, beyond: hold, lag: {lag}", "[fit]", "[predictions]", **NUMBERED)
    assert any("only held" in warning for warning in found.warnings) == warned


def test_start_says_which_date_numbered_data_begin_on(curve):
    found = curve(NUMBERED | {"w": DATED["w"]}, "", "steps:", "start: 2023-12-28\nsteps:")
    assert found.times.tolist() == [0.5, 7.5, 14.5]


def test_a_year_repeats_in_both_directions(curve):
    months = "month,mm\n" + "".join(f"2024-{month:02},{month}\n" for month in range(1, 13))
    days = "day,n\n2022-07-01,1\n2022-07-02,1\n2026-07-01,2\n"
    found = curve({"d": days, "w": months}, "beyond: repeat")
    assert (np.diff(found.times) > 28).all() and (np.diff(found.times) < 32).all()
    ides = np.array([f"{year}-03-16" for year in range(2023, 2027)], "datetime64[D]")
    noons = (ides - np.datetime64("2022-07-01")).astype(float) + 0.5
    # A year of 365.25 days is within a day of the calendar.
    assert np.interp(noons, found.times, found.values) == pytest.approx([3] * 4, abs=1 / 30)


@pytest.mark.parametrize(
    ("tables", "keys", "replacements", "message"),
    [
        (
            NUMBERED,
            "lag: -1",
            (),
            "s.yaml:9: inputs.rain: it ends at model time 13 with its lag, but the data go on to 14",
        ),
        (NUMBERED, "", ("[fit]", "[predictions]"), "predictions go on to 17.5\n.*beyond: hold"),
        (NUMBERED, "", ("steps:", "head_start: 2 * a\nsteps:"), "the run can begin at -2"),
        (NUMBERED, "beyond: repeat", (), "needs a year"),
        (NUMBERED, "value: rain, time: t", (), "s.yaml:9: inputs.rain.value: in w.csv, there is no column"),
        (NUMBERED | {"w": DATED["w"]}, "", (), "which date is time 0"),
        (NUMBERED, "", ("  rain: {file", "  rian: {file"), "s.yaml:9: .*not an input of the model\n.*'rain'"),
        (NUMBERED, "", ("inputs:\n  rain: {file: w.csv, }", ""), "s.yaml:1: inputs.rain: .*has no values"),
    ],
)
def test_refusals(curve, tables, keys, replacements, message):
    with pytest.raises(InputError, match=message):
        curve(tables, keys, *replacements)
