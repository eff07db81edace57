"""The worked examples, held to the values that their sources print. docs/examples.md names the sources."""

from pathlib import Path

import pytest

import identiflow
from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.preflight import check_study
from identiflow.analyses.profile.intervals import summarise_profiles, trace_profiles
from identiflow.analyses.streams import stream
from identiflow.analyses.verdicts.diagnostics import diagnose
from identiflow.results import Findings
from identiflow.study.problem import problem_of

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of gaps in the published files


def estimates(study, scenario=None):
    return identiflow.fit(study, scenario=scenario, effort="quick")["estimate"]


def intervals(study, quantities):
    """The estimate and the 95% profile limits of each quantity."""
    checked = check_study(study, "quick")
    scenario = checked.study.scenarios["main"]
    problem, settings, seed = (
        problem_of(scenario, checked.observations["main"]),
        scenario.analyses,
        scenario.seed,
    )
    starts = fit_starts(
        problem, sample_starts(problem, settings.fit.starts, stream(seed, "fit")), settings.fit
    )
    traced = trace_profiles(problem, starts, quantities, settings.profile, seed)
    table = summarise_profiles(problem, starts, [traced], settings.profile, seed).intervals
    rows = table[table["threshold"] == "pointwise"].itertuples()
    return {row.quantity: (row.estimate, row.lower, row.upper) for row in rows}


def outside(found, printed):
    """The estimates that are not within their printed intervals."""
    return {name: found[name] for name, (low, high) in printed.items() if not low <= found[name] <= high}


def test_hepatitis_a_with_a_constant_force():
    fit = identiflow.fit(EXAMPLES / "hepatitis_a.yaml", scenario="constant", effort="quick")
    assert fit["estimate"]["b1"] == pytest.approx(0.0505004, abs=0.002457 / 1000)  # of its standard error
    assert fit.attrs["objective"] == pytest.approx(217.1937, abs=5e-5)
    assert fit.attrs["aic"] == pytest.approx(219.19, abs=0.005)


@pytest.mark.parametrize(
    ("scenario", "printed"),
    [("linear", [0.0442615740, 0.0001888796]), ("quadratic", [0.05325918, -0.0005065095, 0.00001018736])],
)
def test_hepatitis_a_with_a_force_that_depends_on_age(scenario, printed):
    assert estimates(EXAMPLES / "hepatitis_a.yaml", scenario).tolist() == pytest.approx(printed, rel=1e-3)


def test_ebola_in_nigeria(ebola_downloads):
    found = estimates(EXAMPLES / "ebola_nigeria.yaml")
    assert found["R0"] == pytest.approx(9.0, abs=0.05)
    assert 14 < found["days_to_control"] <= 15


def test_ebola_in_three_countries(ebola_downloads):
    printed = {
        "R0[guinea]": (1.51, 1.50, 1.52),
        "R0[sierra_leone]": (2.53, 2.41, 2.67),
        "R0[liberia]": (1.59, 1.57, 1.60),
    }
    found = intervals(EXAMPLES / "ebola_west_africa.yaml", list(printed))
    assert found == {name: pytest.approx(values, abs=0.005) for name, values in printed.items()}


def test_a_doubt_about_the_data_names_its_series(ebola_downloads):
    checked = check_study(EXAMPLES / "ebola_west_africa.yaml", "quick")
    table = diagnose(Findings({}, {}), checked.study.scenarios["main"], checked.observations["main"])
    doubts = "\n".join(table["finding"])
    assert "cases[guinea]: The running total falls from 236 to 233" in doubts
    assert "cases[liberia] and deaths[liberia]: There is no value" in doubts


@pytest.mark.slow
def test_hubei():
    printed = {
        "beta": (0.54, 0.70),
        "eta": (0.037, 0.127),
        "nu": (3.2, 5.4),
        "xi": (0.50, 0.73),
        "seed": (4e-6 - 0.5e-6, 9e-6),  # printed to one figure
        "psi": (0.69, 0.89),
        "phi1": (24.3, 64.0),
        "phi2": (0.0, 1.5),
        "infections": (73_000, 98_600),
        "eventual_deaths": (2_230, 2_700),
    }
    percents = {
        "rho[0-9]": (7.77, 9.58),
        "rho[10-19]": (8.68, 10.58),
        "rho[20-29]": (46.96, 52.87),
        "rho[30-39]": (50.20, 55.99),
        "rho[40-49]": (67.96, 75.53),
        "rho[50-59]": (69.35, 77.24),
        "rho[60-69]": (80.88, 89.99),
        "rho[70-79]": (87.72, 98.14),
        "eps[10-19]": (0.010, 0.249),
        "eps[20-29]": (0.115, 0.511),
        "eps[30-39]": (0.210, 0.514),
        "eps[40-49]": (0.605, 1.158),
        "eps[50-59]": (2.03, 3.01),
        "eps[60-69]": (6.89, 9.30),
        "eps[70-79]": (16.73, 22.11),
        "eps[80+]": (33.05, 46.10),
    }
    found = estimates(EXAMPLES / "hubei.yaml")
    assert outside(found, printed) == outside(100 * found, percents) == {}
    assert found["eps[0-9]"] == pytest.approx(0, abs=1e-8)  # no child died, so the mode is 0


def test_yap_and_fais(shared):
    shared("published/yap_fais")
    printed = {
        "R[yap_dengue]": (8.0, 16),
        "R[yap_zika]": (4.8, 14),
        "R[fais_dengue]": (28, 102),
        "rep[zika]": (0.014, 0.019),
        "rep[dengue]": (0.47, 0.61),
    }
    assert outside(estimates(HERE / "yap_fais.yaml"), printed) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "printed"),
    [
        ("mia", {"peak_R0": (1.7, 2.07), "r_lab": (0.011, 0.39), "r_dli": (0.0099, 0.37)}),
        ("elisa", {"peak_R0": (2.29, 2.81), "r_lab": (0.026, 0.36), "r_dli": (0.028, 0.35)}),
        ("abrupt", {"peak_R0": (1.7, 2.07), "a2": (0.42, 0.82)}),
    ],
)
def test_fiji(shared, scenario, printed):
    shared("published/fiji_dengue_climate")
    assert outside(estimates(HERE / "fiji.yaml", scenario), printed) == {}
