import pytest
import sympy

from identiflow.errors import InputError
from identiflow.model.build import build_model, bundled_models, load_model
from identiflow.symbolic.r0 import reproduction_number

SIS = {
    "parameters": {"b": {"range": [0, 2]}, "g": "1/4"},
    "definitions": {"new": "force * S", "force": "b * I"},
    "equations": {"S": "g * I - new", "I": "new - g * I"},
    "initial": {"S": 1},
    "observables": {"y": {"incidence": "new"}},
}
INFECTION = {"infected": ["I"], "new_infections": {"I": "new"}}


def test_definitions_are_substituted_in_any_order():
    model = build_model(SIS)
    b, g, s, i = sympy.symbols("b g S I")
    assert model.equations["I"] == b * s * i - g * i
    assert (model.initial, model.parameters["g"].value) == ({"S": 1, "I": 0}, 0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"equation": {}}, "Did you mean 'equations'"),
        ({"time_unit": "days"}, "Did you mean 'day'"),
        ({"parameters": {"b": [0, 2]}}, r"write \{range: \[0, 2\]\}"),
        ({"parameters": {"b": {"range": [2, 0]}}}, "lower end first"),
        ({"parameters": {"b": {"range": [1, 10, 0]}}}, "without thousands separators"),
        ({"parameters": {"b": 1, "g": "2 * b"}}, "belongs under `definitions`"),
        ({"parameters": {"t": 1}}, "already time"),
        ({"parameters": {"S": 1}}, "already a parameter"),
        ({"parameters": {"R0": 1}} | INFECTION, "such as R_init"),
        ({"equations": {"dS/dt": "1"}}, "Write the state alone: S"),
        ({"equations": {f"x{n}": 0 for n in range(501)}}, "limit of 500"),
        ({"definitions": {"new": "a", "a": "new"}}, "in a circle"),
        (
            {"definitions": {"d0": "S"} | {f"d{n + 1}": f"d{n} + sin(d{n})" for n in range(30)}},
            "expands to more",
        ),
        (
            {
                "definitions": {"d0": "S"}
                | {f"d{n + 1}": f"{'sin(b + ' * 45}d{n}{')' * 45}" for n in range(9)}
            },
            "deep",
        ),
        ({"initial": {"s": 1}}, "Did you mean 'S'"),
        ({"initial": {"S": "1 - I"}}, "'I' changes with time"),
        ({"observables": {"y": {"incidence": "I", "prevalence": "I"}}}, "exactly one"),
        ({"infected": ["I"]}, "needs both"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(InputError, match=message):
        build_model(SIS | change)


@pytest.mark.parametrize(
    ("name", "people", "r0_squared"),
    [
        ("sir", "S I R", (0.5 / 0.25) ** 2),
        ("seir", "S E I R", (0.56 * 4.1) ** 2),
        # Ross–Macdonald: bites over a person's infectious period, survival of latency, and a mosquito's life.
        ("vector_host", "S_h E_h I_h R_h", 0.4 * 5 * (0.1 / (0.1 + 1 / 14)) * 0.6 * 14),
    ],
)
def test_general_models_keep_their_people_and_have_the_textbook_r0(name, people, r0_squared):
    model = load_model(bundled_models()[name])
    assert sympy.expand(sum(model.equations[state] for state in people.split())) == 0
    assert sum(model.initial[state] for state in people.split()) == sympy.Symbol("N")
    values = {sympy.Symbol(key): parameter.value for key, parameter in model.parameters.items()}
    assert float(reproduction_number(model).formula.xreplace(values)) ** 2 == pytest.approx(r0_squared)
