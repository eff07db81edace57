"""Constructed cases whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import t as student

from identiflow.analyses.comparison.scenarios import compare_scenarios
from identiflow.analyses.design.fixed_set import smallest_fixed_set
from identiflow.analyses.predictions.forecasts import predict
from identiflow.analyses.verdicts.diagnostics import diagnose
from identiflow.analyses.verdicts.rules import give_verdicts
from identiflow.errors import InputError

IDENTIFIABLE, UNDETERMINED = "identifiable", "undetermined"
PRACTICALLY, STRUCTURALLY = "practically_nonidentifiable", "structurally_nonidentifiable"


def column(findings, name="verdict"):
    return findings.tables["verdicts"].set_index("quantity")[name].to_dict()


def warnings(findings):
    return {row["check"] for row in findings.rows("diagnostics", status="warning")}


@pytest.mark.parametrize("steps", [("structural", "profile"), ("monte_carlo",)])
def test_a_whole_outbreak_determines_everything(analyse, simulated, sir, steps):
    findings = analyse(*simulated(sir(), "poisson", last=80, drawn="poisson"), steps)
    assert column(findings) == dict.fromkeys(["beta", "gamma", "R0"], IDENTIFIABLE)
    assert not warnings(findings)


@pytest.mark.parametrize(
    ("steps", "verdict"),
    [(("structural", "profile"), STRUCTURALLY), (("profile",), PRACTICALLY), (("monte_carlo",), PRACTICALLY)],
)
def test_only_a_product_and_a_parameter_without_effect(analyse, simulated, sir, steps, verdict):
    """The contact rate's range is so narrow that it closes the profile of beta."""
    parameters = {"c": {"range": [0.8, 1.25], "value": 1}, "idle": {"range": [1, 2], "value": 1.5}}
    model = sir("c * beta * S * I / N", "c * beta", **parameters)
    findings = analyse(*simulated(model, "poisson", last=80, drawn="poisson"), steps)
    assert column(findings) == dict.fromkeys(["beta", "c", "idle"], verdict) | dict.fromkeys(
        ["gamma", "R0"], IDENTIFIABLE
    )


def test_early_growth_determines_only_the_growth_rate(analyse, simulated, sir):
    model = sir("rho * beta * S * I / N", rho={"range": [0.01, 1], "value": 0.5}, N=1e9)
    findings = analyse(
        *simulated(model | {"derived": {"growth": "beta - gamma"}}, "poisson", drawn="poisson")
    )
    assert column(findings) == dict.fromkeys(["beta", "gamma", "rho", "R0"], PRACTICALLY) | {
        "growth": IDENTIFIABLE
    }
    assert "perfect data" in column(findings, "disagreements")["gamma"]


def test_an_estimate_on_a_bound_is_not_presented_as_determined(analyse, regression):
    findings = analyse(*regression("m", {"sd": 1}, values=[20] * 5, m=(1, 5, 10)))
    assert column(findings) == {"m": PRACTICALLY}
    assert "held at 10 by the bound" in column(findings, "reason")["m"]
    assert "estimates on bounds" in warnings(findings)


def test_a_finite_but_wide_interval_is_called_wide(analyse, regression):
    findings = analyse(*regression("m", "poisson", values=[1, 1], m=(0.001, 1, 1000)))
    assert (column(findings), column(findings, "wide")) == ({"m": IDENTIFIABLE}, {"m": True})
    assert "wide" in column(findings, "reason")["m"]


def test_two_rates_that_can_be_swapped(analyse, simulated):
    def verdicts(fast):
        model = {
            "parameters": {"a": {"range": [0.01, 0.3], "value": 0.1}, "b": {"range": fast, "value": 0.25}},
            "equations": {"x": "-a * x", "z": "a * x - b * z"},
            "initial": {"x": 1000},
            "observables": {"y": {"incidence": "b * z"}},
        }
        return analyse(*simulated(model, {"sd": 0.5}, last=40))

    assert column(verdicts([0.01, 0.3])) == {"a": PRACTICALLY, "b": PRACTICALLY}
    separated = verdicts([0.2, 2])
    assert column(separated) == {"a": IDENTIFIABLE, "b": IDENTIFIABLE}
    assert "only locally identifiable" in column(separated, "reason")["a"]


def test_a_fit_alone_decides_nothing(analyse, simulated, sir):
    findings = analyse(*simulated(sir(), "poisson", last=80, drawn="poisson"), steps=("structural",))
    assert set(column(findings).values()) == {UNDETERMINED}


def test_wrong_assumptions_about_the_noise_are_named(analyse, simulated, sir):
    def warned(model, noise):
        drawn = {"kind": "negative_binomial", "dispersion": 5}
        return analyse(*simulated(model, noise, last=80, drawn=drawn), ("profile",))

    assert not warnings(warned(sir(), "negative_binomial"))
    poisson = warned(sir(), "poisson")
    assert warnings(poisson) == {"overdispersion"}
    assert "too narrow" in column(poisson, "reason")["beta"]
    assert "uneven noise" in warnings(warned(sir(), "normal"))
    totals = sir() | {"observables": {"total": {"cumulative": "beta * S * I / N"}}}
    assert {"cumulative counts", "autocorrelation"} <= warnings(warned(totals, "normal"))


def test_aic_is_compared_only_on_the_same_data_and_likelihood(analyse, regression):
    y, t = np.array([3.0, 5, 6, 9, 10, 14]), np.arange(1, 7)
    line = {"a": (0, 1, 99), "b": (0, 1, 99)}
    cases = {
        "constant": regression("a", "normal", values=y, a=line["a"]),
        "line": regression("a + b * t", "normal", values=y, **line),
        "counts": regression("a + b * t", "poisson", values=y, **line),
        "shorter": regression("a + b * t", "normal", values=y[:5], **line),
    }
    table = compare_scenarios({name: analyse(*case, steps=()) for name, case in cases.items()})
    gain = -6 * np.log(1 - np.corrcoef(t, y)[0, 1] ** 2)
    np.testing.assert_allclose(table["delta_aic"], [gain - 2, 0, np.nan, np.nan], atol=1e-4)


def test_cases_averted_follow_the_final_size_equation(analyse, simulated, sir):
    def final_size(r0):
        return brentq(lambda z: z - 99_990 * (1 - np.exp(-r0 * (z + 10) / 1e5)), 1, 1e5)

    options = {
        "interventions": {"less": {"set": {"beta": "0.7 * beta"}}},
        "analyses": {"predictions": {"horizon": 500}},
    }
    scenario, problem = simulated(sir(), "poisson", last=25, **options)
    findings = analyse(scenario, problem, ("profile",))
    result, r0 = predict(scenario, problem, findings), findings.row("intervals", quantity="R0")
    expected = [100 * (1 - final_size(0.7 * r) / final_size(r)) for r in (2, r0["upper"], r0["lower"])]
    row = result.interventions.iloc[0]
    np.testing.assert_allclose(
        [row[f"averted_percent{part}"] for part in ("", "_lower", "_upper")], expected, rtol=2e-3
    )
    ahead = result.bands.query("beyond_data and time < 60")
    assert ((ahead["lower"] < ahead["best"]) & (ahead["best"] < ahead["upper"])).all()


def test_prediction_bands_are_those_of_linear_regression(analyse, regression):
    wide = (-99, 1, 99)
    scenario, problem = regression("a + b * t + c * t^2 / 20", {"sd": 3}, a=wide, b=wide, c=wide)
    bands = predict(scenario, problem, analyse(scenario, problem, ("profile",))).bands.query("beyond_data")
    seen, ahead = (np.vander(t, 3) for t in (np.arange(1, 21), bands["time"]))
    half_width = 1.959964 * 3 * np.sqrt(np.diag(ahead @ np.linalg.inv(seen.T @ seen) @ ahead.T))
    np.testing.assert_allclose(
        [bands["upper"] - bands["best"], bands["best"] - bands["lower"]], [half_width] * 2, rtol=2e-3
    )


def test_an_intervention_after_the_predictions_end_is_refused(simulated, sir):
    with pytest.raises(InputError, match="predictions end at 25"):
        simulated(sir(), "poisson", interventions={"late": {"from": 60, "set": {"beta": 0}}})


def test_a_series_that_can_be_fitted_exactly_gives_no_verdict(analyse, regression):
    findings = analyse(*regression("m", "normal", values=[5], m=(1, 2, 9)), ("profile",))
    assert column(findings) == {"m": UNDETERMINED}
    assert "unknown noise" in warnings(findings)


def test_few_observations_are_given_their_true_coverage(analyse, regression):
    """For a mean of 4, the interval spans √(3(e^{3.84/4} − 1)) standard errors of a t(3) each way."""
    findings = analyse(*regression("m", "normal", values=[5, 6, 4, 7], m=(1, 2, 20)), ("profile",))
    coverage = 2 * student.cdf(np.sqrt(3 * np.expm1(3.8415 / 4)), 3) - 1
    assert f"about {coverage:.0%}" in findings.row("diagnostics", check="few observations")["finding"]


@pytest.mark.parametrize("level", [0, 0.001])
def test_monte_carlo_alone_does_not_decide_from_almost_exact_data(analyse, regression, level):
    options = {"analyses": {"monte_carlo": {"noise": "relative", "levels": [level]}}}
    case = regression("a + b * t", {"sd": 1}, options=options, a=(0.1, 1, 9), b=(1, 10, 99))
    assert column(analyse(*case, ("monte_carlo",)))["a"] == UNDETERMINED


def test_refits_that_agree_on_a_wrong_value_do_not_recover_it(analyse, regression):
    """Generalised least squares estimates a mean m as (m² + sd²)/m, here 25% too high."""
    options = {"last": 200, "analyses": {"monte_carlo": {"noise": {"kind": "normal", "sd": 5}}}}
    case = regression(
        "m", {"kind": "relative", "sd": 0.5, "objective": "gls"}, options=options, m=(1, 10, 99)
    )
    findings = analyse(*case, ("monte_carlo",))
    assert findings.row("monte_carlo")["are"] == pytest.approx(25, abs=2)
    assert column(findings)["m"] == UNDETERMINED


def test_monte_carlo_alone_does_not_credit_the_data_with_another_parameters_range(analyse, regression):
    """The data give a·c, and hardly c. Only the narrow range of c keeps the refits of a close."""
    options = {"analyses": {"monte_carlo": {"noise": "relative", "levels": [0.1]}}}
    formula = "a * c * (1 + 0.001 * c * t)"
    case = regression(
        formula, {"kind": "relative", "sd": 0.1}, options=options, a=(1, 10, 99), c=(0.97, 1, 1.03)
    )
    findings = analyse(*case, ("monte_carlo",))
    assert findings.row("monte_carlo", quantity="a")["passes"]
    assert column(findings)["a"] == UNDETERMINED


@pytest.mark.parametrize(("excess", "warned"), [(5, True), (9, False)])
def test_a_rival_optimum_just_beyond_the_threshold_is_named(analyse, regression, excess, warned):
    """a = 2 fits exactly, and a = −2 worse by the excess. The thresholds are 3.84 and 5.99."""
    formula = f"10 * a^2 + b * (t - 2) + (1 - step(a)) * sqrt({excess} / 6) * (3 * (t - 2)^2 - 2)"
    case = regression(formula, {"sd": 1}, values=[39, 40, 41], a=(-5, 2, 5), b=(-9, 1, 9))
    findings = analyse(*case, ("profile",))
    assert column(findings)["a"] == IDENTIFIABLE
    assert ("rival optimum" in warnings(findings)) == warned


def test_a_limit_that_rests_on_another_range_says_so(analyse, regression):
    """The data give a·c ≥ 10 − 1.96/√4, so the lower limit of a is that over the highest c."""
    case = regression("a * c", {"sd": 1}, values=[10] * 4, a=(1, 5, 99), c=(0.01, 1, 2))
    reason = column(analyse(*case, ("profile",)), "reason")["a"]
    assert "above 4.51, given the range of c" in reason


@pytest.mark.parametrize("narrow", [(0.1, 0.1, 0.2), (1e-3, 1e-3, 2e-3), (1, 1, 1 + 1e-7)])
@pytest.mark.parametrize("steps", [("profile",), ("monte_carlo",)])
def test_a_term_of_a_sum_is_not_determined_however_narrow_the_others_range(
    analyse, regression, narrow, steps
):
    case = regression("a + c", {"sd": 1}, values=[10] * 4, derived={"total": "a + c"}, a=(1, 5, 99), c=narrow)
    verdicts = column(analyse(*case, steps))
    if steps == ("profile",):
        assert (verdicts["a"], verdicts["total"]) == (PRACTICALLY, IDENTIFIABLE)
    assert verdicts["a"] != IDENTIFIABLE


def test_the_limits_that_are_quoted_are_those_of_the_data_alone(analyse, regression):
    """The data give 10 ± 0.98 for a + c/(1 + c), and the fraction lies between 0 and 1 whatever c is."""
    case = regression("a + c / (1 + c)", {"sd": 1}, values=[10] * 4, a=(1, 5, 99), c=(0.9, 1, 1.1))
    findings = analyse(*case, ("profile",))
    row = findings.row("intervals", quantity="a")
    assert [row["relaxed_lower"], row["relaxed_upper"]] == pytest.approx([9 - 0.98, 10.98], abs=0.01)
    assert column(findings, "answer")["a"] == "The data confine it to 8.02 to 11."
    assert column(findings, "detail")["a"].startswith("Within the range of c, it spans 8.5 to 10.5.")
    assert column(findings, "reason")["a"] == " ".join(column(findings, k)["a"] for k in ("answer", "detail"))


def test_a_limit_beside_failed_solves_is_no_limit(analyse, regression):
    """Any a would fit, but for the square root, which fails once c has left 1 to 3."""
    formula = "a + c + 1e-9 * sqrt(1 - (c - 2)^2)"
    case = regression(formula, {"sd": 1}, values=[10] * 4, a=(1, 8, 99), c=(0.1, 2, 20))
    assert column(analyse(*case, ("profile",)))["a"] == UNDETERMINED


def test_a_best_fit_beside_failed_solves_gives_no_verdict_but_the_solvers_message(analyse, regression):
    """The data ask for c = 5, but the model ends at 3. Where the fit stops says nothing about a."""
    formula = "a + c * t + 1e-9 * sqrt(3 - c)"
    case = regression(formula, {"sd": 1}, values=[15, 20, 25, 30], a=(1, 8, 99), c=(0.1, 2, 20))
    findings = analyse(*case, ("profile",))
    assert column(findings) == {"a": UNDETERMINED, "c": UNDETERMINED}
    assert "The solver blew up. Look for" in column(findings, "detail")["a"]


def test_the_fixed_set_does_not_leave_free_what_only_a_range_confines(regression):
    scenario, problem = regression("a + c", {"sd": 1}, values=[10] * 4, a=(1, 5, 99), c=(0.01, 0.02, 0.03))
    table = smallest_fixed_set(problem, np.array([9.98, 0.02]), scenario.analyses.profile, 1)
    assert list(table["fixed"]) == [False, True]


def test_a_verdict_from_monte_carlo_carries_the_warnings_too(analyse, simulated, sir):
    drawn = {"kind": "negative_binomial", "dispersion": 20}
    findings = analyse(*simulated(sir(), "poisson", last=80, drawn=drawn), ("monte_carlo",))
    assert column(findings)["R0"] == IDENTIFIABLE
    assert "see the warning on overdispersion" in column(findings, "detail")["R0"]


def test_a_structural_verdict_beside_a_closed_profile_trips_the_wire(analyse, regression):
    scenario, problem = regression("a + b * t", {"sd": 1}, a=(1, 10, 99), b=(0.1, 1, 9))
    findings = analyse(scenario, problem)
    findings.tables["structural"].loc[lambda table: table["quantity"] == "a", "local"] = "nonidentifiable"
    verdicts = give_verdicts(findings, scenario).set_index("quantity")
    assert verdicts["verdict"].to_dict() == {"a": UNDETERMINED, "b": IDENTIFIABLE}
    assert "contradict" in verdicts["answer"]["a"]


def test_a_bounded_set_of_equivalent_values_does_not_trip_it(analyse, regression):
    case = regression("(a - 5)^2 + (b - 5)^2", {"sd": 0.1}, values=[4] * 4, a=(1, 5, 9), b=(1, 7, 9))
    assert column(analyse(*case)) == {"a": STRUCTURALLY, "b": STRUCTURALLY}


def test_a_better_fit_in_a_later_table_is_named(analyse, regression):
    scenario, problem = regression("m", {"sd": 1}, values=[5, 6, 4], m=(1, 2, 20))
    findings = analyse(scenario, problem, ("profile",))
    better = pd.DataFrame({"objective": [findings.summaries["fit"]["objective"] - 1]})
    findings.tables["replicates"] = better.assign(replicate=0)
    assert "missed optimum" not in set(diagnose(findings, scenario, None)["check"])
    findings.tables["intervention_sets"] = better
    findings.tables["diagnostics"] = diagnose(findings, scenario, None)
    assert "intervention_sets.csv" in findings.row("diagnostics", check="missed optimum")["finding"]
    assert "A better fit may exist" in give_verdicts(findings, scenario)["detail"][0]
