"""The timeline, on models whose intervals and forecasts have closed forms."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from identiflow.analyses.preflight import check_study
from identiflow.analyses.timeline import page
from identiflow.analyses.timeline.cutoffs import StudyClock
from identiflow.analyses.timeline.forecasts import LEVELS, flat_quantiles, weighted_interval_score
from identiflow.analyses.timeline.hindsight import analyse_afresh, problem_until
from identiflow.analyses.timeline.history import follow_timeline, timeline_tables
from identiflow.analyses.timeline.outlook import with_inputs_repeated
from identiflow.analyses.verdicts.rules import give_verdicts
from identiflow.errors import InputError
from identiflow.problem.observations import ObservedSeries
from identiflow.results import Findings
from identiflow.study.problem import problem_of

Z = norm.ppf(0.975)
VALUES = 50 + np.array([2, -1, 0, 3, -2, 1, -3, 2, 0, -1, 1, 2, -2, 0, 1, -1, 3, -2, 0, 1])
DAYS = [date(2024, 3, 1) + timedelta(day) for day in range(len(VALUES))]
LEVEL = """\
model:
  parameters: {a: {range: [1, 200]}}
  equations: {x: 0}
  initial: {x: 1}
  observables: {y: {prevalence: a}}
data: {y: {file: y.csv, time: time, value: y, noise: {sd: 2}}}
analyses: {fit: {starts: 3}, timeline: {cutoffs: [5, 12]}}
"""
SIR = """\
model: sir
parameters: {N: 1000}
data: {cases: {file: y.csv, time: time, value: y, noise: negative_binomial}}
analyses: {fit: {starts: 4}, timeline: {cutoffs: [2024-03-16], futures: 0, horizon: 0}}
"""


@pytest.fixture
def prepared(tmp_path):
    def prepare(study, **files):
        for name, columns in ({"y": {"time": range(1, 21), "y": VALUES}} | files).items():
            pd.DataFrame(columns).to_csv(tmp_path / f"{name}.csv", index=False)
        (tmp_path / "study.yaml").write_text(study)
        checked = check_study(tmp_path / "study.yaml")
        scenario = checked.study.scenarios["main"]
        return scenario, problem_of(scenario, checked.observations["main"])

    return prepare


def timeline(scenario, problem):
    now = analyse_afresh(scenario, problem)
    items = range(scenario.analyses.timeline.workload(scenario).items)
    tables = timeline_tables(scenario, problem, [follow_timeline(scenario, problem, now, [i]) for i in items])
    tables |= {**now.tables, "verdicts": give_verdicts(now, scenario)}
    return Findings(tables, now.summaries)


def test_intervals_and_forecasts_of_a_mean_are_the_textbook_ones(prepared):
    tables = timeline(*prepared(LEVEL)).tables
    for n, row in zip((5, 12), tables["timeline"].itertuples(), strict=True):
        mean = VALUES[:n].mean()
        assert (row.cutoff, row.verdict) == (n, "identifiable")
        assert [row.lower, row.upper] == pytest.approx(
            mean + Z * 2 / np.sqrt(n) * np.array([-1, 1]), abs=0.01
        )
        rows = tables["forecast_scores"].query(f"cutoff == {n}")
        assert list(rows["horizon"]) == [1, 2, 3, 4]
        assert list(rows["observed"]) == list(VALUES[n : n + 4])
        # Three standard errors of a 2.5% quantile from 200 refits and 8,000 draws.
        expected = norm.ppf([0.025, 0.5, 0.975], mean, 2 * np.sqrt(1 + 1 / n))
        assert list(rows[["lower", "median", "upper"]].mean()) == pytest.approx(expected, abs=0.35)


def test_a_cutoff_has_the_intervals_of_a_study_whose_window_ends_there(prepared):
    cases = {"time": DAYS, "y": [3, 2, 5, 4, 8, 7, 12, 11, 17, 21, 22, 29, 31, 38, 37, 44, 42, 45, 41, 43]}
    then = timeline(*prepared(SIR, y=cases)).tables["timeline"]
    assert set(then["date"]) == {date(2024, 3, 16)}
    windowed = analyse_afresh(
        *prepared(SIR.replace("value: y", "value: y, window: [null, 2024-03-16]"), y=cases)
    )
    intervals = windowed.tables["intervals"].query("threshold == 'pointwise'")
    columns = ["quantity", "estimate", "lower", "upper", "lower_end", "upper_end"]
    assert then[columns].to_numpy().tolist() == intervals[columns].to_numpy().tolist()


def test_neither_later_data_nor_later_weather_reach_a_forecast(prepared):
    study = LEVEL.replace("prevalence: a}}", "prevalence: a * w}}\n  inputs: {w: {}}").replace(
        "5, 12", "2024-03-12"
    )
    study += "inputs: {w: {file: w.csv, time: time, value: w, beyond: hold}}\n"

    def forecast(later):
        factor = np.where(np.arange(20) < 12, 1, later)
        files = {"y": {"time": DAYS, "y": VALUES * factor}, "w": {"time": DAYS, "w": 1.0 * factor}}
        return timeline(*prepared(study, **files)).tables["forecast_scores"]

    calm, stormy = forecast(1), forecast(3)
    pd.testing.assert_frame_equal(calm[["lower", "median", "upper"]], stormy[["lower", "median", "upper"]])
    assert (stormy["wis"] > 10 * calm["wis"]).all()


def test_a_site_whose_outbreak_comes_later_is_unknown_at_an_earlier_date(prepared):
    study = LEVEL.replace("5, 12", "2024-03-10, 2025-03-10") + (
        "parameters: {a: {by: site}}\nsites: {early: {}, late: {data: {y: {file: z.csv}}}}\n"
    )
    late = {"time": [day.replace(year=2025) for day in DAYS], "y": VALUES + 20}
    findings = timeline(*prepared(study, y={"time": DAYS, "y": VALUES}, z=late))
    rows = findings.tables["timeline"].query("quantity == 'a[late]'")
    assert list(rows["verdict"]) == ["practically_nonidentifiable", "identifiable"]
    assert rows["estimate"].iloc[1] == pytest.approx(20 + VALUES[:10].mean(), abs=0.01)
    assert list(findings.tables["forecast_scores"]["observable"].unique()) == ["y[early]", "y[late]"]


def test_the_outlook_tells_what_time_will_settle_from_what_it_will_not(prepared):
    """b acts from time 27, which the third checkpoint, 30, is the first to pass. c has faded by then."""
    study = LEVEL.replace("prevalence: a", "prevalence: a + b * step(t - 27) + c * exp(-t) + d * step(t - 8)")
    study = study.replace(
        "200]}", "200]}, b: {range: [-200, 200]}, c: {range: [0.1, 1]}, d: {range: [1, 200]}"
    )
    study = study.replace("[5, 12]", "4, horizon: 0, futures: 3")
    scenario, problem = prepared(study, y={"time": range(1, 21), "y": VALUES + 40 * (np.arange(1, 21) >= 8)})
    findings = timeline(scenario, problem)
    outlook = findings.tables["outlook"].set_index("quantity")
    assert list(outlook.loc["c", ["futures", "determined", "reach"]]) == [3, 0, 100]
    assert outlook.loc["b", "determined"] >= 1  # not in a future whose truth is at the end of the range
    assert list(outlook.loc["b", ["earliest", "latest"]]) == [30, 30]
    assert page.determined_since(scenario, findings) == {5: ["a"], 10: ["d"]}


def test_the_score_is_that_of_bracher_and_others():
    quantiles, observed = norm.ppf(LEVELS, 10, 3)[:, np.newaxis] + np.zeros(3), np.array([2.0, 10.5, 30.0])
    alpha, lower, upper = 2 * LEVELS[:11, np.newaxis], quantiles[:11], quantiles[:11:-1]
    interval = upper - lower + 2 / alpha * ((lower - observed).clip(0) + (observed - upper).clip(0))
    expected = (abs(observed - 10) / 2 + (alpha / 2 * interval).sum(axis=0)) / 11.5
    assert weighted_interval_score(quantiles, observed) == pytest.approx(expected)


def test_the_baseline_is_a_symmetric_random_walk_that_stays_above_0():
    times = np.arange(1.0, 5)
    past = ObservedSeries("y", times, times - 1, np.array([9.0, 7, 5, 3]), period=1)
    quantiles = flat_quantiles(past, np.array([5.0, 6]), np.random.default_rng(1))
    assert quantiles[[0, 11, -1]].tolist() == [[1, 0], [3, 3], [5, 7]]


@pytest.mark.parametrize(
    ("cutoffs", "message"),
    [
        ("[0.5]", "nothing is known by 0.5"),
        ("[40]", "beyond the data"),
        ("[2024-03-05]", "needs data with dates"),
    ],
)
def test_a_cutoff_outside_the_data_is_refused_before_the_run(prepared, cutoffs, message):
    with pytest.raises(InputError, match=rf"study.yaml:7: analyses.timeline.cutoffs: .*{message}"):
        prepared(LEVEL.replace("[5, 12]", cutoffs))


def test_it_runs_only_where_the_study_has_its_settings_or_names_it(prepared):
    plain = LEVEL.replace(", timeline: {cutoffs: [5, 12]}", "")
    studies = (LEVEL, plain, plain + "steps: [timeline]", LEVEL + "steps: [fit]")
    assert ["timeline" in prepared(study)[0].steps for study in studies] == [True, False, True, False]


def test_each_row_keeps_its_own_standard_error(prepared):
    """The mean is the weighted one. b is open, so the futures are continued too."""
    errors = np.r_[np.tile([1, 2], 6), 40, 10, 40, 10, np.ones(4)]
    study = LEVEL.replace("noise: {sd: 2}", "error: se, noise: {sd: 1}").replace("5, 12]", "12], futures: 1")
    study = study.replace("prevalence: a", "prevalence: a + b * exp(-9 * t)")
    study = study.replace("200]}", "200]}, b: {range: [0.1, 1]}")
    tables = timeline(*prepared(study, y={"time": range(1, 21), "y": VALUES, "se": errors})).tables
    weights = 1 / errors[:12] ** 2
    mean, reach = np.average(VALUES[:12], weights=weights), Z / np.sqrt(weights.sum())
    row, scores = tables["timeline"].iloc[0], tables["forecast_scores"]
    assert [row["lower"], row["upper"]] == pytest.approx([mean - reach, mean + reach], abs=0.01)
    assert list(scores["upper"] - scores["lower"]) == pytest.approx(2 * Z * errors[12:16], rel=0.1)
    assert tables["outlook"][["quantity", "futures", "determined"]].to_numpy().tolist() == [["b", 1, 0]]


WEATHER = LEVEL.replace("prevalence: a}}", "prevalence: a * w}}\n  inputs: {w: {}}")


@pytest.mark.parametrize("between", ["linear", "step"])
def test_the_input_of_the_day_after_a_cutoff_is_unknown(prepared, between):
    study = (
        WEATHER + f"inputs: {{w: {{file: w.csv, time: time, value: w, between: {between}, beyond: hold}}}}\n"
    )
    scenario, problem = prepared(study, y={"time": DAYS, "y": VALUES}, w={"time": DAYS, "w": range(1, 21)})
    clock = StudyClock.of(scenario, problem.observations)
    then = problem_until(*clock.cutoffs(["2024-03-12"]), scenario, problem, clock)
    assert then.sites[""].conditions.inputs["w"].at(15.0) == 12


def test_a_yearly_input_goes_on_through_all_the_futures(prepared):
    study = WEATHER.replace("  equations", "  time_unit: month\n  equations")
    study += "inputs: {w: {points: [[0, 0], [5, 0], [6, 1], [7, 0], [11, 0]], beyond: repeat}}\n"
    scenario, problem = prepared(study)
    later = with_inputs_repeated(problem, scenario, StudyClock.of(scenario, problem.observations))
    assert list(later.sites[""].conditions.inputs["w"].at([78.0, 84.0, 90.0])) == [1, 0, 1]


def test_a_shared_derived_value_is_known_before_the_first_site_has_data(prepared):
    study = LEVEL.replace("5, 12]", "2024-03-10], futures: 0, horizon: 0")
    study = study.replace("  equations", "  derived: {twice: 2 * a}\n  equations")
    study += "sites: {late: {data: {y: {file: z.csv}}}, early: {}}\n"
    late = {"time": [day.replace(year=2025) for day in DAYS], "y": VALUES}
    rows = timeline(*prepared(study, y={"time": DAYS, "y": VALUES}, z=late)).tables["timeline"]
    assert list(rows["verdict"]) == ["identifiable", "identifiable"]
    assert rows["estimate"].iloc[1] == pytest.approx(2 * VALUES[:10].mean(), abs=0.01)


def test_forecasts_are_refused_where_the_refits_would_share_their_priors(prepared):
    study = LEVEL.replace("200]}", "200], prior: {kind: normal, mean: 50, sd: 1}}")
    study = study.replace("starts: 3", "starts: 3, priors: true")
    with pytest.raises(InputError, match=r"analyses.timeline.*forecasts"):
        prepared(study)
    assert "timeline" in prepared(study.replace("12]", "12], horizon: 0"))[0].steps


def test_an_interval_that_later_data_leave_behind_does_not_count_as_knowing(prepared):
    early_low = {"time": range(1, 21), "y": np.r_[np.full(5, 47), np.full(15, 51)]}
    scenario, problem = prepared(LEVEL.replace("[5, 12]", "[5, 12], horizon: 0"), y=early_low)
    assert page.determined_since(scenario, timeline(scenario, problem)) == {12: ["a"]}  # 47 ± 1.75 misses 50
