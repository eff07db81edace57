"""Scenarios, `extends` and effort, and the mistakes that a study can hold."""

import pytest

from identiflow.analyses.preflight import check_study
from identiflow.errors import InputError
from identiflow.study.load import load_study
from identiflow.study.scenario import build_scenario

BASE = """\
model: sir
parameters: {N: 5000}
data:
  cases: {file: d.csv, window: [1, 9], noise: {kind: normal, sd: 2}}
  ill: {simulate: {from: 1, to: 9, noise: poisson}}
"""


@pytest.fixture
def write(tmp_path):
    (tmp_path / "d.csv").write_text("t,n\n1,2\n2,3\n")

    def write(text, name="s.yaml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.fixture
def scenario(write):
    return lambda override: load_study(write(f"{BASE}scenarios:\n  a: {override}\n")).scenarios["a"]


def test_mappings_merge_and_null_removes(scenario):
    merged = scenario(
        "{parameters: {N: null, beta: {range: [0.1, 1]}}, data: {ill: null, cases: {window: null}}}"
    )
    assert list(merged.data) == ["cases"]
    assert (merged.data["cases"].window, merged.data["cases"].noise.sd) == (None, 2)
    parameters = merged.model.parameters
    assert (parameters["N"].value, parameters["beta"].range, parameters["beta"].value) == (
        100_000,
        (0.1, 1),
        0.5,
    )


def test_a_bare_number_makes_a_parameter_known(scenario):
    assert scenario("{parameters: {rho: 1}}").estimate == ("beta", "gamma", "I0")


def test_noise_is_replaced_whole_and_file_and_simulate_replace_each_other(scenario):
    merged = scenario("{data: {cases: {noise: {kind: relative}}, ill: {file: d.csv}}}")
    assert (merged.data["cases"].noise.sd, merged.data["ill"].simulate) == (None, None)
    assert scenario("{data: {cases: {simulate: {from: 1, to: 2}}}}").data["cases"].file is None


def test_a_path_is_relative_to_the_file_that_names_it(write, tmp_path):
    write(BASE)
    study = load_study(write("extends: ../s.yaml\nparameters: {rho: 1}\n", "sub/child.yaml"))
    main = study.scenarios["main"]
    assert (study.name, main.data["cases"].file) == ("child", str(tmp_path / "d.csv"))
    assert (main.model.parameters["N"].value, main.model.parameters["rho"].value) == (5000, 1)


@pytest.mark.parametrize(("effort", "samples", "replicates"), [("quick", 256, 20), ("thorough", 8192, 1000)])
def test_effort_supplies_only_the_counts_left_out(write, effort, samples, replicates):
    analyses = load_study(write(BASE + "analyses: {fit: {starts: 7}}"), effort).scenarios["main"].analyses
    assert (analyses.fit.starts, analyses.sensitivity.samples, analyses.monte_carlo.replicates) == (
        7,
        samples,
        replicates,
    )


def test_a_step_brings_in_the_fit_it_needs(scenario):
    assert scenario("{steps: [profile]}").steps == ("fit", "profile")


def test_a_resolved_scenario_stands_alone(scenario):
    first = scenario("{estimate: [beta]}")
    second = build_scenario("a", first.resolved)
    assert (second.model, second.data, second.estimate) == (first.model, first.data, ("beta",))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimat: [beta]", "Did you mean 'estimate'"),
        ("estimate: [bta]", "Did you mean 'beta'"),
        ("estimate: [N]", "has no range"),
        ("steps: [fitt]", "Did you mean 'fit'"),
        ("analyses: {fit: {start: 3}}", "Did you mean 'starts'"),
        ("effort: quick", "--effort"),
        ("extends: s.yaml", "in a circle"),
        ("scenarios: {../a: {}}", "becomes a folder"),
        ("scenarios: {a: {model: SIR}}", "Did you mean 'sir'"),
        ("scenarios: {a: {data: {il: null}}}", "Did you mean 'ill'"),
        ("scenarios: {a: {data: {cases: {windw: null}}}}", "Did you mean 'window'"),
        ("scenarios: {a: {data: {cases: {file: 'https://127.0.0.1/d.csv'}}}}", "needs a hash"),
        ("scenarios: {a: {data: {ill: {simulate: {noise: null}}}}}", "need a given sd"),
        ("scenarios: {a: {parameters: {N: '5,000'}}}", "thousands separators"),
        ("scenarios: {a: {parameters: {N: 0}}}", "has no value"),
        ("scenarios: {a: {parameters: {beta: {value: 9}}}}", "outside its range"),
        ("interventions: {a: {set: {I0: 0}}}", "does nothing"),
    ],
)
def test_a_mistake_names_its_line(write, line, message):
    with pytest.raises(InputError, match=message) as caught:
        check_study(write(BASE + line))
    assert (caught.value.file.name, caught.value.line) == ("s.yaml", 2 if line == "estimate: [N]" else 6)


def test_a_range_that_empties_a_compartment_is_questioned(write):
    assert not check_study(write(BASE)).warnings
    assert (
        check_study(write(BASE.replace("5000", "763")))
        .warnings[0]
        .startswith("S starts below 0 at I0 = 1000")
    )


@pytest.mark.parametrize(("parameters", "warned"), [("{}", True), ("{N: }", True), ("{N: 100000}", False)])
def test_a_forgotten_population_is_questioned(tmp_path, parameters, warned):
    (tmp_path / "d.csv").write_text("t,n\n1,1\n2,3\n")
    (path := tmp_path / "s.yaml").write_text(
        f"model: seir\nparameters: {parameters}\ndata: {{cases: {{file: d.csv}}}}"
    )
    assert any("your population" in warning for warning in check_study(path).warnings) == warned


@pytest.mark.parametrize(("imports", "warned"), [(0, True), (1, False)])
def test_an_outbreak_that_cannot_begin_is_questioned(tmp_path, imports, warned):
    (path := tmp_path / "s.yaml").write_text(f"""
model:
  parameters: {{b: {{range: [0.1, 9], value: 2}}}}
  equations: {{S: -b * S * I, I: b * S * I - I + {imports}}}
  initial: {{S: 1}}
  observables: {{ill: {{prevalence: I}}}}
  infected: [I]
  new_infections: {{I: b * S * I}}
data: {{ill: {{simulate: {{from: 1, to: 9}}, noise: {{sd: 1}}}}}}
""")
    assert any("Nobody is ever" in warning for warning in check_study(path).warnings) == warned
