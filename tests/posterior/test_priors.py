import numpy as np
import pytest
from scipy import integrate, optimize, stats

from identiflow.analyses.fit.multistart import best_point, fit_starts, sample_starts
from identiflow.errors import InputError
from identiflow.model.priors import Prior
from identiflow.model.validation import validate
from identiflow.problem.cut_prior import CutPrior
from identiflow.study.load import load_study
from identiflow.study.priors import describe_priors, prior_warnings

KINDS = [
    ({"kind": "uniform"}, stats.uniform(0, 1)),
    ({"kind": "log_uniform"}, stats.loguniform(1e-3, 10)),
    ({"kind": "normal", "mean": 0.3, "sd": 0.2}, stats.norm(0.3, 0.2)),
    ({"kind": "lognormal", "median": 0.3, "sd": 0.5}, stats.lognorm(0.5, scale=0.3)),
    ({"kind": "gamma", "shape": 3, "rate": 8}, stats.gamma(3, scale=1 / 8)),
    ({"kind": "gamma", "mean": 0.4, "sd": 0.2}, stats.gamma(4, scale=0.1)),
    ({"kind": "beta", "a": 2, "b": 5}, stats.beta(2, 5)),
    ({"kind": "beta", "mean": 0.25, "sd": "sqrt(3 / 144)"}, stats.beta(2, 6)),
    ({"kind": "exponential", "mean": 0.2}, stats.expon(scale=0.2)),
    ({"kind": "exponential", "rate": 4}, stats.expon(scale=0.25)),
    ({"kind": "cauchy", "location": 0.2, "scale": 0.1}, stats.cauchy(0.2, 0.1)),
    ({"kind": "log_laplace", "median": 0.3, "scale": 0.5}, stats.loglaplace(2, scale=0.3)),
    ({"kind": "weibull", "shape": 2, "scale": 0.4}, stats.weibull_min(2, scale=0.4)),
    ({"kind": "laplace", "location": 0.2, "scale": 0.1}, stats.laplace(0.2, 0.1)),
]


@pytest.mark.parametrize(("keys", "reference"), KINDS)
def test_a_cut_prior_agrees_with_scipy(keys, reference):
    cut, x = CutPrior.of(Prior(**keys), 0.05, 0.9), np.linspace(0.06, 0.89, 9)
    mass = reference.cdf(0.9) - reference.cdf(0.05)
    below = (reference.cdf(x) - reference.cdf(0.05)) / mass
    assert cut.log_density(x) == pytest.approx(reference.logpdf(x) - np.log(mass))
    assert cut.probability_below(x) == pytest.approx(below)
    assert cut.quantile(below) == pytest.approx(x)
    assert np.isneginf(cut.log_density(np.array([0.04, 0.91, np.nan]))).all()


@pytest.mark.parametrize(
    "kind", ["normal", "lognormal", "gamma", "beta", "cauchy", "laplace", "log_laplace", "weibull"]
)
@pytest.mark.parametrize("interval", [(0.15, 0.4), (1e-7, 0.9), (0.499, 0.501), (2e-6, 5e-6), (0.9, 0.9999)])
def test_an_interval_is_the_central_95_percent(kind, interval):
    cut = CutPrior.of(Prior(kind=kind, interval=interval))
    assert cut.quantile([0.025, 0.975]) == pytest.approx(interval, rel=1e-6)


def test_a_range_far_in_the_tail_keeps_its_digits():
    cut, reference = CutPrior.of(Prior(kind="normal", mean=0, sd=1), 12, 13), stats.truncnorm(12, 13)
    assert cut.quantile(0.5) == pytest.approx(reference.median())
    assert integrate.quad(lambda x: np.exp(cut.log_density(np.array([x]))[0]), 12, 13)[0] == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"kind": "lognormal", "mean": 1, "sd": 1}, "takes `median` and `sd`, or `interval`"),
        ({"kind": "normal", "mean": 1, "sd": 1, "interval": [0, 2]}, "takes `mean` and `sd`"),
        ({"kind": "exponential", "interval": [1, 2]}, "takes `mean`, or `rate`"),
        ({"kind": "uniform", "interval": [1, 2]}, "takes no arguments"),
        ({"kind": "beta", "interval": [10, 40]}, "between 0 and 1"),
        ({"kind": "beta", "mean": 0.5, "sd": 0.6}, "sd below 0.5"),
        ({"kind": "gamma", "interval": [2, 1]}, "empty"),
    ],
)
def test_wrong_arguments_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        validate(Prior, keys)


@pytest.fixture
def scenario_with(tmp_path):
    def load(text):
        data = "data: {cases: {simulate: {from: 1, to: 9, noise: poisson}, noise: poisson}}"
        (tmp_path / "study.yaml").write_text(f"model: sir\n{data}\n{text}\n")
        return list(load_study(tmp_path / "study.yaml", "quick").scenarios.values())[-1]

    return load


GAMMA = "parameters: {gamma: {prior: {kind: lognormal, interval: [0.15, 0.4]}}}"


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("", False),
        (GAMMA, True),
        ("analyses: {posterior: {}}", True),
        (GAMMA + "\nsteps: [fit]", False),
        (GAMMA + "\nanalyses: {posterior: {enabled: false}}", False),
        (GAMMA + "\nscenarios: {known: {parameters: {gamma: 0.2}}}", False),
        ("steps: [posterior]", True),
    ],
)
def test_when_the_posterior_runs(scenario_with, text, runs):
    assert ("posterior" in scenario_with(text).steps) == runs


def test_priors_are_described_and_a_large_cut_is_warned_of(scenario_with):
    scenario = scenario_with(GAMMA)
    assert "median 0.245, 95% 0.15 to 0.4" in next(describe_priors(scenario))
    assert not list(prior_warnings(scenario))
    # A scenario's prior replaces the study's whole, though their arguments differ.
    other = "\nscenarios: {a: {parameters: {gamma: {prior: {kind: normal, mean: 2, sd: 0.1}}}}}"
    assert "cuts off 50% of its prior" in next(prior_warnings(scenario_with(GAMMA + other)))
    half_normal = scenario_with("parameters: {beta: {prior: {kind: normal, mean: 0, sd: 1}}}")
    assert not list(prior_warnings(half_normal))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("parameters: {I0: {range: [2, 50], prior: {kind: beta, a: 1, b: 1}}}", "no probability"),
        ("parameters: {rho: {range: [0, 1], prior: log_uniform}}", "range above 0"),
        ("analyses: {fit: {priors: true}}", "has a prior"),
    ],
)
def test_a_useless_prior_is_refused_with_its_line(scenario_with, text, message):
    with pytest.raises(InputError, match=message) as caught:
        scenario_with(text)
    assert "study.yaml:3" in str(caught.value)


def _best(scenario, problem):
    starts = sample_starts(problem, 4, np.random.default_rng(0))
    return best_point(problem, fit_starts(problem, starts, scenario.analyses.fit))


@pytest.mark.parametrize(("keys", "reference"), [KINDS[k] for k in (1, 2, 3, 4, 6, 9, 10, 11)])
def test_fits_with_priors_find_the_mode_of_the_posterior(line, keys, reference):
    parameters = {"a": {"range": [0.05, 0.9], "prior": keys}}
    found = _best(*line("10 * a", [5, 6, 7], parameters, analyses={"fit": {"priors": True}}))
    expected = optimize.minimize_scalar(
        lambda a: -reference.logpdf(a) - stats.norm.logpdf([5, 6, 7], 10 * a).sum(), bounds=(0.4, 0.9)
    )
    assert found == pytest.approx([expected.x], abs=2e-4)


def test_priors_stay_out_of_fits_unless_asked_for(line):
    derived = {"double": {"value": "2 * a", "prior": {"kind": "normal", "mean": 4, "sd": 1}}}
    arguments = "a", [5, 6, 7], {"a": {"range": [0, 10]}}, derived
    assert _best(*line(*arguments)) == pytest.approx([6], abs=1e-3)
    with_priors = line(*arguments, analyses={"fit": {"priors": True}})
    assert _best(*with_priors) == pytest.approx([(3 * 6 + 4 * 2) / 7], abs=1e-3)
