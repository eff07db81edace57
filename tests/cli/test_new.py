"""`new` writes a study that `check` accepts, and says what it guessed."""

from pathlib import Path

import pytest

from identiflow.analyses.preflight import check_study
from identiflow.model.build import bundled_models, load_model


def written(name="s.yaml"):
    checked = check_study(Path(name))
    scenario = checked.study.scenarios["main"]
    return scenario, next(iter(scenario.data.values())), checked.observations["main"]


@pytest.mark.parametrize(
    "model", ["sir", "seir", "vector_host", "kao_eisenberg", "seir_age", "dengue_temperature"]
)
def test_without_data_it_simulates(identiflow, model):
    assert identiflow(f"new s --model {model}").status == 0
    checked = identiflow("check s.yaml")
    assert "simulated values" in checked.out and checked.out.endswith("s.yaml is ready to run.\n")


@pytest.mark.parametrize(
    ("name", "guess"),
    [
        ("zika_girardot_2015.csv", {"time": "Date", "value": "Cases"}),
        ("curve-flu1918SF.txt", {"time": 1, "value": 2}),
        ("infodengue_fortaleza.csv", {"time": "SE", "value": "casos"}),
        ("singapore_moh_weekly_bulletin.csv", {"time": "epi_week", "value": "count_of_cases"}),
        ("paho_cumulative_opendengue.csv", {"value": "dengue_total_cumulative", "counts": "year_to_date"}),
        ("opendengue_national_v1_3.csv", {"where": {"adm_0_name": "COLOMBIA", "T_res": "Week"}}),
    ],
)
def test_published_files(identiflow, shared, name, guess):
    result = identiflow(f"new s --data '{shared('inputs/' + name)}'")
    assert result.status == 0 and all(f"  {key}: " in result.out for key in guess)
    assert written()[1].model_dump(include=set(guess)) == guess


@pytest.mark.parametrize(
    ("text", "times", "values"),
    [
        ("week,deaths,cases\n1,0,3\n2,1,5\n", [7, 14], [3, 5]),
        ("año;semana;población;casos\n2020;1;900;3\n2020;2;900;5\n", [7, 14], [3, 5]),
        ("id,age,onset\n1,30,2020-01-01\n2,41,2020-01-03\n3,5,2020-01-03\n", [1, 2, 3], [1, 0, 2]),
        ("day,cum_cases\n1,3\n2,5\n3,9\n", [2, 3], [2, 4]),
        ('"",day,"new: #, all"\n1,4,3\n2,5,5\n', [4, 5], [3, 5]),
    ],
)
def test_guesses(identiflow, text, times, values):
    Path("my data.csv").write_text(text)
    assert identiflow("new sub/s --data 'my data.csv'").status == 0
    observations = written("sub/s.yaml")[2]
    assert (observations.times.tolist(), observations.values.tolist()) == (times, values)


def test_options_are_kept_and_not_called_guesses(identiflow):
    Path("d.csv").write_text("d,a,b\n01/02/2024,1,2\n02/02/2024,3,4\n")
    Path("m.yaml").write_text(bundled_models()["sir"].read_text())
    result = identiflow("new s --data d.csv --model m.yaml --value b --date-order dmy --set N=1.4e9")
    scenario, _, observations = written()
    assert (scenario.model.parameters["N"].value, observations.values.tolist()) == (1.4e9, [2, 4])
    assert "  value: " not in result.out and "PLACEHOLDER" not in result.out


@pytest.mark.parametrize(("model", "chosen"), [("seir", "cases"), ("seir_age", "all_cases")])
def test_the_choice_of_observable_is_among_the_guesses(identiflow, model, chosen):
    Path("d.csv").write_text("d,n\n1,1\n2,3\n")
    guesses = identiflow(f"new s --data d.csv --model {model}").out.partition("Guessed")[2]
    assert f"  observable: {chosen} (" in guesses and list(written()[0].data) == [chosen]


def test_every_commented_suggestion_works(identiflow):
    Path("d.csv").write_text("d,n\n2024-01-01,1\n2024-01-02,3\n")
    identiflow("new s --data d.csv")
    lines = Path("s.yaml").read_text().splitlines()
    keys = [
        line.replace("# ", "", 1) if line.lstrip()[:1] == "#" and not line[2:3].isupper() else line
        for line in lines
    ]
    Path("s.yaml").write_text("\n".join(keys))
    assert list(check_study(Path("s.yaml")).study.scenarios) == ["all_free", "one_known"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("old", "was left as it is"),
        ("s --model sier", "Did you mean 's"),
        ("s --set n=3", "Did you mean 'N'"),
        ("s --time d", "--time needs a file"),
        ("s --data d.csv", "--date-order dmy"),
    ],
)
def test_a_mistake_writes_nothing(identiflow, arguments, message):
    Path("old.yaml").write_text("mine")
    Path("d.csv").write_text("d,n\n01/02/2024,1\n02/02/2024,3\n")
    result = identiflow(f"new {arguments}")
    assert result.status == 1 and message in result.err
    assert [path.read_text() for path in Path().glob("*.yaml")] == ["mine"]


def test_the_population_and_ranges_of_a_users_own_model_are_kept(identiflow):
    Path("own.yaml").write_text(bundled_models()["sir"].read_text())
    Path("d.csv").write_text("day,cases\n1,20000\n2,50000\n3,30000\n")
    assert "PLACEHOLDER" in identiflow("new example --model sir --data d.csv").out
    assert "PLACEHOLDER" not in identiflow("new s --model own.yaml --data d.csv").out
    assert written()[0].parameters == load_model(Path("own.yaml")).parameters


def test_a_column_of_the_models_labels_gives_each_stratum_its_own_rows(identiflow):
    Path("m.yaml").write_text(
        "strata: {age: [young, old]}\nparameters: {k: {range: [0.1, 1]}}\nequations: {I: -k * I}\n"
        "initial: {I: 90}\nobservables: {cases: {incidence: k * I}}\n"
    )
    rows = [f"{day},young,{9 - day}\n{day},old,{50 - 7 * day}\n" for day in range(1, 6)]
    Path("d.csv").write_text("".join(["day,group,cases\n", *rows]))
    assert "by: {age: group}" in identiflow("new s --model m.yaml --data d.csv").out
    firsts = {series.observable: series.values[0] for series in written()[2].series}
    assert firsts == {"cases[young]": 8, "cases[old]": 43}

    Path("x.yaml").write_text(
        'model: m.yaml\ndata: {"cases[young]": {file: d.csv, time: day, value: cases, where: {group: old}}}'
    )
    assert any("another age" in warning for warning in check_study(Path("x.yaml")).warnings)
