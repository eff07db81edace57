from xml.etree import ElementTree

import pytest

from identiflow.model.build import build_model
from identiflow.report.equations import r0_formula
from identiflow.report.written import model_equations, model_remarks


def model_with(rate, **more):
    return build_model(
        {
            "parameters": {"beta": {"range": [0, 1]}, "gamma": 0.2, "mu": 0.1, "N": 100, "lag_time": 2},
            "equations": {"S": "-beta*S*I/N", "I": rate},
            "initial": {"S": "N - 1", "I": 1},
            "observables": {"y": {"prevalence": "I"}},
            **more,
        }
    )


def read(markup):
    """MathML as a line of text, with a fraction as [numerator/denominator]."""

    def text(element):
        parts = [text(child) for child in element]
        return f"[{'/'.join(parts)}]" if element.tag == "mfrac" else (element.text or "") + "".join(parts)

    xml = str(markup).replace("<wbr>", "").replace("&InvisibleTimes;", "")
    return text(ElementTree.fromstring(f"<line>{xml}</line>"))


@pytest.mark.parametrize(
    ("rate", "printed"),
    [
        ("-gamma*I + I*S*beta/N", "[βSI/N]−γI"),
        ("-(gamma + mu)*I", "−(γ+μ)I"),
        ("-(gamma - mu)*I", "(μ−γ)I"),
        ("beta*I*(1 - I/N)", "βI(1−[I/N])"),
        ("0.35*I", "0.35I"),
        ("-I/lag_time", "−[I/lag_time]"),
        ("mu*step(t - 3)", "μstep(t−3)"),
        ("0", "0"),
    ],
)
def test_equations_read_as_modellers_write_them(rate, printed):
    assert read(model_equations(model_with(rate))["Equations"][1].right) == printed


def test_every_function_of_the_syntax_is_typeset():
    rate = "exp(-I) + log(S) + sqrt(I) + sin(2*pi*t) + cos(t) + tanh(I)"
    rate += " + min(S, I) + max(S, 1) + pulse(1, 2) + I^1.5"
    assert "<merror" not in (right := model_equations(model_with(rate))["Equations"][1].right)
    assert all(name in right for name in ("log", "msqrt", "sin", "cos", "tanh", "min", "max", "step"))


def test_r0_of_the_sir_model():
    infection = {"infected": ["I"], "new_infections": {"I": "beta*S*I/N"}, "disease_free": {"S": "N"}}
    formula = r0_formula(model_with("beta*S*I/N - gamma*I", **infection))
    assert read(formula["equations"][0].right) == "[β/γ]"
    assert r0_formula(model_with("-I")) is None


def test_a_model_is_printed_as_it_was_written():
    model = build_model(
        {
            "strata": {"age": ["young", "old"]},
            "parameters": {
                "beta": {"range": [0, 1], "changes": [30]},
                "gamma": 0.2,
                "C": {"by": ["age", "age"], "value": [[2, 1], [1, 2]]},
            },
            "inputs": {"T": {"unit": "°C"}},
            "flows": {
                "infection": {"from": "S", "to": "I", "rate": "beta * T * S * (C @ I)"},
                "recovery": {"from": "I", "rate": "gamma * I"},
            },
            "stages": {"I": 3},
            "events": {"campaign": {"at": 45, "set": {"S[old]": "0.5 * S"}}},
            "observables": {"y": {"incidence": "sum(infection)", "delay": {"mean": 4, "stages": 2}}},
        }
    )
    printed = {
        heading: [(read(each.left), read(each.right), each.remark) for each in equations]
        for heading, equations in model_equations(model).items()
    }
    assert printed["Flows"] == [("infection", "βTS(C@I)", "S → I"), ("recovery", "γI", "I → outside")]
    assert printed["Equations"][1][:2] == ("[dI/dt]", "infection−recovery")
    assert printed["Event campaign, at time 45"][0][:2] == ("Sold", "[S/2]")
    ((_, observed, remark),) = printed["Observables"]
    assert observed == "Σ(infection)"
    assert "gamma delay of mean 4 and shape 2" in remark
    remarks = " ".join(model_remarks(model))
    for fact in (
        "by age: young and old",
        "beta changes at time 30",
        "I is a chain of 3 stages",
        "T is a measured",
    ):
        assert fact in remarks
