from pathlib import Path

import pytest
import sympy

from identiflow.drawing.notation import figure_name
from identiflow.model.build import build_model
from identiflow.model.document import read_document
from identiflow.report.figures.diagram import arrange, compartment_diagram
from identiflow.report.flows import find_flows

MODELS = sorted((Path(__file__).parents[2] / "config" / "models").glob("*.yaml"))


def model_of(parameters, definitions=None, **equations):
    return build_model(
        {
            "parameters": {name: {"range": [0.1, 0.9]} for name in parameters.split()},
            "definitions": definitions or {},
            "equations": equations,
            "observables": {"y": {"prevalence": next(iter(equations))}},
        }
    )


def arrows(model):
    return {(flow.source, flow.target): (str(flow.rate), *flow.drivers) for flow in find_flows(model)}


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_bundled_model_is_drawn_with_a_box_for_each_state_that_it_names(path):
    model = build_model(read_document(path))
    labels = {text.get_text() for text in compartment_diagram(model).axes[0].texts}
    assert {figure_name(state) for state in model.written.states} <= labels


def test_a_stratified_model_has_the_arrows_that_were_written():
    model = build_model(read_document(MODELS[0].with_name("seir_age.yaml")))
    assert arrows(model) == {("S", "E"): ("force", "I"), ("E", "I"): ("kappa",), ("I", "R"): ("gamma",)}


@pytest.mark.parametrize(
    "path",
    [path for path in MODELS if not {"strata", "inputs", "stages"} & read_document(path).keys()],
    ids=lambda path: path.stem,
)
def test_the_arrows_add_up_to_the_equations(path):
    model = build_model(read_document(path))
    rates = dict.fromkeys(model.states, 0)
    for flow in find_flows(model):
        total = flow.rate * (sympy.Symbol(flow.source) if flow.per_head else 1)
        for state, sign in ((flow.source, -1), (flow.target, 1)):
            if state:
                rates[state] += sign * total
    point = {
        sympy.Symbol(name): sympy.Rational(3 + i, 7 + i * i)
        for i, name in enumerate([*model.parameters, *rates])
    }
    definitions = {sympy.Symbol(name): value for name, value in model.written.definitions.items()}
    for state, rate in rates.items():
        for _ in definitions:
            rate = rate.xreplace(definitions)
        assert rate.xreplace(point) == model.equations[state].xreplace(point)
    assert set(model.new_infections) <= {flow.target for flow in find_flows(model) if flow.source}
    assert len(set(arrange(model.states, find_flows(model)).values())) == len(model.states)


def test_a_flow_is_found_however_it_is_written():
    model = model_of("b g m", {"force": "b*I"}, S="-(force + m)*S", I="b*S*I - (g + m)*I", R="g*I - m*R")
    assert arrows(model) == {
        ("S", "I"): ("I*b", "I"),
        ("I", "R"): ("g",),
        **{(state, None): ("m",) for state in "SIR"},
    }


def test_a_branch_is_two_transfers():
    model = model_of("k p", E="-k*E", I="p*k*E", A="(1 - p)*k*E")
    assert arrows(model) == {("E", "I"): ("k*p",), ("E", "A"): ("k*(1 - p)",)}


def test_births_move_nobody():
    model = model_of("m g", S="m*(S + I + R) - m*S", I="-(g + m)*I", R="g*I - m*R")
    assert {pair for pair in arrows(model) if pair[1] == "S"} == {(None, "S")}


def test_infection_by_the_exposed_is_not_a_birth():
    model = model_of("b q k", S="-b*S*(q*E + I)", E="b*S*(q*E + I) - k*E", I="k*E")
    assert arrows(model) == {("S", "E"): ("b*(E*q + I)", "E", "I"), ("E", "I"): ("k",)}


def test_shedding_is_not_a_transfer():
    model = model_of("g x", I="-g*I", W="x*(I - W)")
    assert arrows(model) == {("I", None): ("g",), (None, "W"): ("I*x", "I"), ("W", None): ("x",)}


def chain(length):
    return model_of("k", X0="-k*X0", **{f"X{i}": f"k*X{i - 1} - k*X{i}" for i in range(1, length)})


def test_a_long_chain_turns_and_a_very_long_one_is_not_drawn():
    assert compartment_diagram(chain(14)).get_figwidth() < 7.5
    assert compartment_diagram(chain(100)) is None
