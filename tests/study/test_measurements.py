"""Replicates, standard errors by row, and a model whose time has no unit."""

import numpy as np
import pytest
from scipy import stats

from identiflow.errors import InputError
from identiflow.problem.noise.resampled import ResampledNoise
from identiflow.problem.observations import Observations
from identiflow.problem.scatter import Scatter
from identiflow.study.problem import problem_of

LINE = """\
model:
  time_unit: model unit
  parameters: {b: {range: [0, 9], value: 2}, c: 1}
  equations: {x: b * c}
  observables: {y: {prevalence: x}}
data:
  y: {file: d.csv, time: t, value: n, duplicates: replicates, error: se}
start: 0
"""
ROWS = "t,n,se,some\n2,5,2,1\n1,2.5,1,1\n2,3,0.5,\n3,,,\n"


def problem_from(found):
    observations = Observations.from_json(found.observations["main"].to_json())
    return problem_of(found.study.scenarios["main"], observations)


def test_each_replicate_counts_with_its_own_error_times_a_common_factor(checked):
    problem, values, means, errors = problem_from(checked(LINE, d=ROWS)), [2.5, 5, 3], [2, 4, 4], [1, 2, 0.5]
    factor = np.sqrt(np.mean((np.subtract(values, means) / errors) ** 2))
    (predicted,), _ = problem.solver.solve(problem.nominal)
    expected = -2 * stats.norm(means, factor * np.array(errors)).logpdf(values).sum()
    assert problem.objective(problem.nominal, predicted) == pytest.approx(expected)


def test_a_site_keeps_the_constant_that_another_overrides(checked):
    simulated = "data: {y: {simulate: {from: 1, to: 1}, noise: {kind: normal, sd: 1}}}\n"
    text = LINE.partition("data:")[0] + simulated + "start: 0\nsites: {own: {parameters: {c: 3}}, plain: {}}"
    problem = problem_from(checked(text))
    assert problem.solver.solve(problem.nominal)[0][0] == pytest.approx([6, 2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("prevalence", "incidence", "cannot be replicates"),
        ("error: se", "noise: {kind: normal, autocorrelation: true}", "cannot be autocorrelated"),
        ("error: se", "error: se, noise: poisson", "a noise that has an `sd`"),
        ("replicates", "sum", "errors are not theirs"),
        ("error: se", "error: some", "d.csv:4: the row at 2 needs a standard error"),
        ("time: t,", "time: t, time_unit: week,", "uses the calendar"),
    ],
)
def test_refused(old, new, message, checked):
    with pytest.raises(InputError, match=message):
        checked(LINE, old, new, d=ROWS)


def test_resampled_residuals_take_the_error_of_their_row(checked):
    (series,) = checked(LINE, d=ROWS).observations["main"].series
    mean = series.values - series.errors * [1, -1, 0]
    scatter, rng = Scatter(ResampledNoise(), series, 1.0, {}), np.random.default_rng(1)
    assert {each for _ in range(9) for each in (scatter.draw(mean, rng) - mean) / series.errors} == {-1, 0, 1}
