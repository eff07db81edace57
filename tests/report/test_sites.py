"""The report of five sites with their own dates, an input, a head start, and a survey at one of them."""

import html
import re
from datetime import date, timedelta

import matplotlib.dates
import pytest

import identiflow

STUDY = """
model:
  parameters:
    beta: {range: [0.1, 2]}
    gamma: 0.15
    rho: {range: [0.01, 1]}
    N: 10000
  inputs: {T: {unit: °C}}
  flows:
    infection: {from: S, to: I, rate: beta * T / 25 * S * I / N}
    recovery: {from: I, to: R, rate: gamma * I}
  initial: {S: N - 10, I: 10}
  observables:
    cases: {incidence: rho * infection}
    immune: {prevalence: R / N}
  infected: [I]
parameters: {beta: {by: site}}
head_start: 1
inputs: {T: {points: [[0, 25], [40, 26]], between: step, beyond: hold}}
data:
  cases: {file: cases.csv, time: week, value: cases, by: {site: site}, noise: negative_binomial}
sites:
  a:
    data: {immune: {file: survey.csv, time: day, value: positive, trials: tested, noise: binomial}}
  b: {}
  c: {}
  d: {}
  e: {}
interventions:
  lockdown: {from: 2024-04-01, set: {beta: 0}}
steps: [predictions]
"""
COUNTS = [9, 19, 61, 133, 290, 397, 340, 187, 94, 37, 18, 5]
FIRST_WEEK = {site: date(2023, 12, 4) + timedelta(weeks=5 * i) for i, site in enumerate("abcde")}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    directory = tmp_path_factory.mktemp("sites")
    rows = [
        f"{site},{first + timedelta(weeks=week)},{count}"
        for site, first in FIRST_WEEK.items()
        for week, count in enumerate(COUNTS)
    ]
    (directory / "cases.csv").write_text("\n".join(["site,week,cases", *rows]))
    (directory / "survey.csv").write_text("day,positive,tested\n2024-02-20,75,100\n")
    (directory / "five.yaml").write_text(STUDY, encoding="utf-8")
    identiflow.run(directory / "five.yaml", directory=directory, effort="quick", cores=1, progress=len)
    return directory / "results" / "five"


def test_each_site_is_drawn_on_its_own_dates(folder):
    drawn = {axes.get_title("left"): axes for axes in identiflow.figure(folder, "fit").axes}
    for site, first in FIRST_WEEK.items():
        end_of_week = matplotlib.dates.num2date(drawn[f"cases[{site}]"].lines[0].get_xdata()[0])
        assert end_of_week.date() == first + timedelta(weeks=1)


def test_a_dated_intervention_comes_at_another_stage_of_each_outbreak(folder):
    averted = identiflow.read_results(folder, "interventions").set_index("observable")["averted_percent"]
    assert averted["cases[a]"] == pytest.approx(0, abs=1e-3)  # its predictions end on 18 March
    assert averted["cases[e]"] == pytest.approx(100)  # it starts on 22 April
    assert averted["cases[b]"] < averted["cases[c]"] < averted["cases[d]"]


def test_the_elements_of_a_name_share_a_row_and_a_forest_plot(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    text = html.unescape(
        re.sub(r"<style>.*?</style>|<[^>]*>", "", re.sub(r'src="[^"]*"', "", page), flags=re.DOTALL)
    )
    assert text.count("Show all 5") == 2  # beta and R0
    assert "to 5 sites together, with rho shared, and beta differing" in text
    assert not re.search(r"\b(nan|None|NaN|inf)\b|np\.|<NA>", text)
    estimates = identiflow.read_results(folder).set_index("quantity")["estimate"]
    dots = identiflow.figure(folder, "forest").axes[0].lines[1].get_xdata()
    assert list(dots) == [estimates[f"beta[{site}]"] for site in FIRST_WEEK]


def test_an_input_is_drawn_as_the_model_sees_it(folder):
    line = identiflow.figure(folder, "inputs").axes[0].lines[0]
    assert (list(line.get_ydata()), line.get_drawstyle()) == ([25, 26, 26], "steps-post")
