"""Sites and strata in a study: what is shared, what each is called, and which rows each series gets."""

import json

import pytest
import sympy

from identiflow.errors import InputError
from identiflow.problem.noise.levels import MEAN
from identiflow.problem.observations import Observations
from identiflow.study.files import study_files
from identiflow.study.noise import resolved_noise
from identiflow.study.scenario import build_scenario
from identiflow.study.sites import site_conditions

ISLANDS = """\
model: sir
parameters:
  I0: {by: site, range: [1, 20]}
  gamma: {by: disease}
  tau: {by: site, range: [0, 9]}
head_start: tau
sites:
  yap_zika: {labels: {disease: zika}, parameters: {N: 7370, tau: 2}}
  yap_dengue: {labels: {disease: dengue}, parameters: {N: 7370}, start: -3}
  fais: {labels: {disease: dengue}, parameters: {N: 294, rho: 1}}
data:
  cases: {file: d.csv, time: t, value: n, by: {site: place}}
"""
ROWS = "place,t,n\n" + "".join(
    f"{place},{t},{10 * index + t}\n"
    for index, place in enumerate(["fais", "yap_zika", "yap_dengue"])
    for t in (1, 2)
)
AGES = """\
model: seir_age
parameters:
  N: {file: n.csv}
  "rho[senior]": 1
estimate: [beta, rho]
data:
  cases: {file: d.csv, time: t, value: n, by: {age: group}}
  "cases[senior]": {where: {group: 70+}}
analyses: {profile: {quantities: [rho]}, monte_carlo: {start: {rho: 0.3, "rho[adult]": 0.4}}}
"""
AGE_TABLES = {
    "n": "age,size\nchild,180\nadult,510\nsenior,100\n",
    "d": "group,t,n\nchild,1,1\nchild,2,2\nadult,1,3\nadult,2,4\n70+,1,5\n70+,2,6\n",
}


def main(checked):
    return checked.study.scenarios["main"], checked.observations["main"]


def values(observations):
    return {series.observable: series.values.tolist() for series in observations.series}


def test_parameters_are_shared_or_by_site_or_by_label(checked):
    scenario, observations = main(checked(ISLANDS, d=ROWS))
    assert " ".join(scenario.estimate) == (
        "beta gamma[zika] gamma[dengue] rho I0[yap_zika] I0[yap_dengue] I0[fais] tau[yap_dengue] tau[fais]"
    )
    assert " ".join(scenario.computed) == (
        "infectious_period[zika] infectious_period[dengue] R0[yap_zika] R0[yap_dengue] R0[fais]"
    )
    zika, dengue, fais = site_conditions(scenario, observations).values()
    assert (zika.constants, zika.aliases) == (
        {"N": 7370, "tau": 2},
        {"I0": "I0[yap_zika]", "gamma": "gamma[zika]"},
    )
    assert (fais.constants, fais.aliases["gamma"]) == ({"N": 294, "rho": 1}, "gamma[dengue]")
    assert dengue.initial_time == -3 - sympy.Symbol("tau")
    assert values(observations) == {
        "cases[yap_zika]": [11, 12],
        "cases[yap_dengue]": [21, 22],
        "cases[fais]": [1, 2],
    }


def test_a_list_of_sites_takes_its_values_from_a_table(checked):
    study = (
        "model: sir\nsites: [fais, yap_zika]\nparameters: {N: {by: site, file: n.csv}}\n"
        + ISLANDS.partition("data:")[1]
    )
    found = checked(
        study + ISLANDS.partition("data:")[2], d=ROWS, n="site,size\nguam,1\nyap_zika,7370\nfais,294\n"
    )
    assert [plan.constants for plan in main(found)[0].sites.values()] == [{"N": 294}, {"N": 7370}]


def test_a_site_may_lack_a_series_or_have_its_own(checked):
    own = "fais: {data: {cases: null, ill: {file: e.csv}}, "
    _, observations = main(checked(ISLANDS, "fais: {", own, d=ROWS, e="t,n\n1,7\n2,5\n"))
    assert list(values(observations)) == ["cases[yap_zika]", "cases[yap_dengue]", "ill[fais]"]


def test_null_at_a_site_removes_what_the_study_gives(checked):
    sites = main(checked(ISLANDS, "fais: {", "fais: {head_start: null, ", d=ROWS))[0].sites
    assert [str(plan.head_start) for plan in sites.values()] == ["tau", "tau", "0"]


def test_a_scenario_overrides_or_removes_a_site(checked):
    variants = "scenarios: {main: {sites: {fais: null, yap_zika: {parameters: {N: 5000}}}}}"
    sites = main(checked(ISLANDS + variants, d=ROWS))[0].sites
    assert {name: plan.constants["N"] for name, plan in sites.items()} == {
        "yap_zika": 5000,
        "yap_dengue": 7370,
    }


def test_a_bare_name_means_all_its_elements(checked):
    scenario, observations = main(checked(AGES, **AGE_TABLES))
    assert scenario.estimate == ("beta", "rho[child]", "rho[adult]")
    assert scenario.analyses.profile.quantities == ("rho[child]", "rho[adult]")
    assert scenario.analyses.monte_carlo.start == {"rho[child]": 0.3, "rho[adult]": 0.4, "rho[senior]": 0.3}
    assert values(observations) == {"cases[child]": [1, 2], "cases[adult]": [3, 4], "cases[senior]": [5, 6]}


def test_strata_come_before_the_site_in_a_name(checked):
    study = """
model: seir_age
sites: {a: {data: {cases: {simulate: {to: 4}}}}, b: {}}
parameters: {rho: {by: site}, "rho[child]": 0.5, "rho[senior,b]": 1, phi: {by: age, value: [1, 2, 3]}}
estimate: ["rho[b]", "rho[adult]"]
data:
  "cases[adult]": null
  cases: {simulate: {from: 1, to: 3, noise: poisson}, noise: {sd: "phi * cases * rho[adult]"}}
"""
    scenario, _ = main(checked(study))
    assert scenario.estimate == ("rho[adult,b]", "rho[adult,a]")
    assert list(scenario.data) == ["cases[child,a]", "cases[senior,a]", "cases[child,b]", "cases[senior,b]"]
    noise = resolved_noise(scenario, "cases[senior,b]", scenario.data["cases[senior,b]"].noise)
    assert noise.formulas["sd"].expression == 3.0 * MEAN * sympy.Symbol("rho[adult,b]")


def test_the_resolved_scenario_needs_no_table_and_every_file_is_listed(checked, tmp_path):
    found = checked(AGES, **AGE_TABLES)
    assert [path.name for path in study_files(found.study)] == ["s.yaml", "seir_age.yaml", "n.csv", "d.csv"]
    (tmp_path / "n.csv").unlink()
    again = build_scenario("main", main(found)[0].resolved)
    assert again.model == main(found)[0].model and again.parameters["N[adult]"].value == 510


def test_an_intervention_may_be_an_event_or_touch_one_stratum(checked):
    interventions = """interventions:
  schools: {from: 1, set: {"contacts[child,child]": 0.2 * contacts}}
  vaccine: {at: 1.5, set: {"S[senior]": S / 4, "R[senior]": R + 3 * S / 4}}
"""
    scenario, _ = main(checked(AGES + interventions, **AGE_TABLES))
    entry, s, r = map(sympy.Symbol, ["contacts[child,child]", "S[senior]", "R[senior]"])
    assert scenario.effects["schools"].settings == {entry.name: entry / 5}
    (event,) = scenario.effects["vaccine"].applied(scenario.model, 1.5).events
    assert (float(event.time), event.assignments) == (1.5, {s.name: s / 4, r.name: r + 3 * s / 4})


def test_each_site_puts_a_date_on_its_own_clock(checked):
    study = """
model: sir
parameters: {beta: {changes: [lockdown, 2020-03-20]}, lockdown: 2020-03-10}
events: {imports: {at: 2020-W11, set: {I: I + 1}}}
sites: {a: {}, b: {parameters: {lockdown: 2020-03-12}}}
data: {cases: {file: d.csv, time: day, value: n, by: {site: place}}}
"""
    rows = "".join(
        f"{p},2020-03-{day:02},1\n" for p, first in (("a", 1), ("b", 5)) for day in range(first, 30)
    )
    scenario, observations = main(checked(study, d="place,day,n\n" + rows))
    observations = Observations.from_json(json.loads(json.dumps(observations.to_json())))
    a, b = site_conditions(scenario, observations).values()
    assert (list(a.constants.values()), list(b.constants.values())) == ([9, 19, 8], [7, 15, 4])
    assert scenario.estimate[:3] == ("beta[1]", "beta[2]", "beta[3]")


@pytest.mark.parametrize(
    ("given", "expected"), [("true", {}), ("{beta: beta / 2}", {"beta": sympy.Symbol("beta") / 2})]
)
def test_equilibrate(checked, given, expected):
    found = checked(ISLANDS + f"equilibrate: {given}", "start: -3", "equilibrate: false", d=ROWS)
    assert [each.equilibrate for each in site_conditions(*main(found)).values()] == [expected, None, expected]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  fais: {", "  guam: {", "s.yaml:12: data.cases\\[guam\\].*guam"),
        ("labels: {disease: zika}, ", "", "s.yaml:8: .*no label 'disease'"),
        ("by: disease", "by: virus", "s.yaml:4: .*'virus' is neither"),
        ("{site: place}", "{age: place}", "s.yaml:12: .*does not differ by age"),
        (", by: {site: place}", "", "s.yaml:12: .*reads the same rows as cases\\[yap_zika\\]"),
        ("N: 294", "M: 294", "s.yaml:10: .*no parameter 'M'"),
        ("N: 294", "N: {range: [1, 9]}", "s.yaml:10: .*by site"),
        ("N: 294", "N: {changes: [3]}", "s.yaml:10: .*one model serves all"),
        ("N: 294", "N: 0", "N\\[fais\\] is 0"),
        ("{labels: {disease: dengue}, parameters: {N: 294, rho: 1}}", "", "s.yaml:10: .*\n.*fais: {}"),
        ("fais: {", "fais: {data: {cases: null}, ", "s.yaml:10: .*has no data"),
        ("start: -3", "start: 5", "s.yaml:9: .*before the start"),
        ("head_start: tau", "head_start: tau - 3", "s.yaml:6: .*must be 0 or more"),
        ("head_start: tau", "head_start: tua", "s.yaml:5: .*no parameter 'tau'"),
        ("head_start: tau", "head_start: tau * I", "s.yaml:6: .*changes with time"),
        ("{by: disease}", "{changes: [tau, 5]}", "s.yaml:4: .*can come before"),
        ("{by: disease}", "{changes: [2020-03-01]}", "s.yaml:4: .*the data have none"),
        ("head_start: tau", "head_start: tau\nestimate: ['I0[guam]']", "s.yaml:7: .*not a parameter"),
    ],
)
def test_mistakes_name_their_line(checked, old, new, message):
    with pytest.raises(InputError, match=message):
        checked(ISLANDS, old, new, d=ROWS)


def test_warnings_on_a_transposed_matrix_and_on_times_without_effect(checked):
    more = (
        "  contacts: {value: [[9.7, 2.1, 0.7], [5.9, 9.8, 3.8], [0.4, 0.7, 1.6]]}\n  beta: {changes: [9]}\n"
    )
    study = AGES.replace("estimate:", more + "events: {e: {at: -1, set: {S: 0}}}\nestimate:")
    warnings = " ".join(checked(study, **AGE_TABLES).warnings)
    assert all(each in warnings for each in ("looks transposed", "does not happen", "no observation follows"))


def test_rows_of_no_stratum_are_named(checked):
    (warning,) = checked(AGES, **AGE_TABLES | {"d": AGE_TABLES["d"] + "unknown,1,9\n"}).warnings
    assert "group is 'unknown' belong to no series" in warning


SURVEY = """\
model: seir_age
start: 0
data:
  "immune[child]": {file: d.csv, time: t, value: k, trials: n, noise: binomial}
"""


def test_a_survey_is_the_share_of_its_trials(checked):
    (series,) = main(checked(SURVEY, d="t,k,n\n0,1,20\n10,0,0\n40,30,50\n"))[1].series
    assert (series.times.tolist(), series.values.tolist(), series.trials.tolist()) == (
        [0, 40],
        [0.05, 0.6],
        [20, 50],
    )


@pytest.mark.parametrize(
    ("row", "changes", "message"),
    [
        ("9,7,6", (), "d.csv:3: .*more positives than trials"),
        ("9,0.3,6", (), "d.csv:3: .*not whole numbers"),
        ("9,3,", (), "d.csv:3: .*no number of trials"),
        ("9,3,6", ("trials: n", "trials: m"), "s.yaml:4: .*trials: in d.csv, there is no column"),
        ("9,3,6", ("trials: n, ", ""), "s.yaml:4: .*go together"),
        ("9,3,6", ("noise: binomial", "noise: poisson"), "s.yaml:4: .*go together"),
    ],
)
def test_mistakes_in_a_survey(checked, row, changes, message):
    with pytest.raises(InputError, match=message):
        checked(SURVEY, *changes, d=f"t,k,n\n0,1,20\n{row}\n")
