"""Structural verdicts that papers and other tools have published."""

import json
import re

import pytest

MOSQUITOES = {"M_s0", "M_e0", "M_i0"}
BEYOND_THE_GLOBAL_TEST = {"siwr_cholera"}  # the benchmark gives it a minute


@pytest.mark.parametrize(
    ("name", "rank", "unknowns", "table_5"),
    [
        ("bello_full", 19, 23, {"delta", "C", "gamma_e", "mu_e", "gamma_p", "mu_p", "f", "E0", "L0", "P0"}),
        ("bello_aquatic", 15, 18, {"rho", "C", "gamma_m", "mu_a", "f", "A0"}),
        ("bello_adult", 12, 13, {"Lambda"}),
    ],
)
def test_bello_ranks_and_table_5(structure, name, rank, unknowns, table_5):
    model = structure.bundled(name)
    result = structure.of(model, ["total_cases"])
    summary = result.summary
    assert (summary["rank"], summary["unknowns"], summary["must_fix"]) == (rank, unknowns, unknowns - rank)
    assert summary["probability"] > 0.999999
    assert structure.blind(result) == table_5 | MOSQUITOES
    assert len(result.combinations) == len(table_5 | MOSQUITOES) - summary["must_fix"]
    json.dumps(summary)

    fixed = result.remedies.quantities[0].split(", ")
    estimate = [name for name in result.table.quantity if name not in (*fixed, "R0")]
    assert structure.blind(structure.of(model, ["total_cases"], study={"estimate": estimate})) == set()


@pytest.mark.parametrize(
    "observed",
    [
        ["cases"],
        ["cases", "aquatic"],
        ["cases", "aquatic", "mosquitoes"],
        ["cases", "aquatic", "susceptible_mosquitoes", "infected_mosquitoes"],
    ],
)
def test_kao_and_eisenbergs_scenarios_are_globally_identifiable(structure, observed):
    result = structure.of(structure.bundled("kao_eisenberg"), observed, deadline=120)
    names = ["beta_mh", "kappa_h", "xi", "mu_a", "beta_hm", "mu_m", "R0"]
    assert structure.verdicts(result) == dict.fromkeys(names, "global")


def test_kao_and_eisenberg_with_unknown_initial_states(structure):
    result = structure.of(structure.bundled("kao_eisenberg"), ["cases"], initial="unknown")
    # Nothing depends on the recovered, and R0² is beta_hm times an identifiable factor.
    assert structure.blind(result) == {"kappa_h", "beta_hm", "S_h(0)", "E_h(0)", "I_h(0)"} | {"R_h(0)", "R0"}
    assert {"beta_hm/kappa_h", "kappa_h/beta_hm"} & set(result.combinations.expression)


@pytest.mark.parametrize("kind", ["prevalence", "cumulative"])
@pytest.mark.parametrize("mass_action", [False, True])
@pytest.mark.parametrize("seen", ["h", "v", "hv"])
def test_nathe_phan_and_sharmas_variants(structure, kind, mass_action, seen):
    new = {
        "h": "beta_h * S_h * I_v" + ("" if mass_action else " / (S_v + I_v)"),
        "v": "beta_v * S_v * I_h" + ("" if mass_action else " / (S_h + I_h)"),
    }
    model = structure.model(
        {
            "S_h": f"Pi_h - {new['h']} - mu_h * S_h + gamma * I_h",
            "I_h": f"{new['h']} - (mu_h + gamma) * I_h",
            "S_v": f"Pi_v - {new['v']} - mu_v * S_v",
            "I_v": f"{new['v']} - mu_v * I_v",
        },
        {who: {kind: f"I_{who}" if kind == "prevalence" else new[who]} for who in "hv"},
        parameters={"mu_h": 0.00004, "mu_v": 0.1, "gamma": 0.09996},
    )
    expected = set()
    for hidden in set("hv") - set(seen):
        expected = {f"Pi_{hidden}", f"S_{hidden}(0)", f"I_{hidden}(0)"}
        expected |= {f"beta_{seen}"} if mass_action else set()
    assert structure.blind(structure.of(model, list(seen), initial="unknown")) == expected


def test_zika_incidence_cannot_show_the_asymptomatic_period(structure):
    assert structure.blind(structure.of(structure.bundled("roosa_zika"))) == {"gamma_h"}


@pytest.mark.parametrize("index", range(11))
def test_verdicts_of_other_tools(structure, shared, index):
    case = json.loads(shared("cases/structural.json").read_text())[index]
    hard, states = case["name"] in BEYOND_THE_GLOBAL_TEST, case["equations"]
    good, bad = case.get("combinations", []), case.get("non_identifiable_combinations", [])

    # Initial values as parameters, so that combinations of them can be derived values.
    def at_start(text):
        return re.sub(r"\w+", lambda word: f"{word[0]}_0" if word[0] in states else word[0], text)

    known = {f"{state}_0": 0.7361 for state in case["known_initial"]}
    derived = {f"c{number}": at_start(text) for number, text in enumerate(good + bad)}
    declared = structure.model(states, case["outputs"], {s: f"{s}_0" for s in states}, known, derived=derived)
    result = structure.of(
        declared,
        list(case["outputs"]),
        initial="unknown",
        known_initial=case["known_initial"],
        deadline=0 if hard else 120,
        study={"estimate": [name for name in declared["parameters"] if name not in known]},
    )
    expected = case["verdicts"] | dict(
        zip(derived, ["global"] * len(good) + ["none"] * len(bad), strict=True)
    )
    if hard:
        expected = {name: "none" if verdict == "none" else "open" for name, verdict in expected.items()}
    found = structure.verdicts(result)
    assert {name: found[name] for name in expected} == expected
