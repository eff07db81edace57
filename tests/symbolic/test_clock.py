"""The structural tests and R0 see the model from its real start to its last observation."""

import pytest
import sympy

from identiflow.model.build import build_model
from identiflow.model.conditions import Conditions
from identiflow.symbolic.r0 import reproduction_number


def lockdown(structure, at, parameters=()):
    infections = f"b * (1 - e * step(t - {at})) * S * I / N"
    return structure.model(
        {"S": f"-{infections}", "I": f"{infections} - I / 4"},
        {"cases": {"incidence": infections}},
        {"S": "N - I0", "I": "I0"},
        {"N": 1000, **dict(parameters)},
        infected=["I"],
        new_infections={"I": infections},
        disease_free={"S": "N"},
    )


@pytest.mark.parametrize(
    ("at", "window", "blind"),
    [
        (0, (-20, 40), set()),
        (2020.5, (2020, 2021), set()),
        (0, (0, 40), {"b", "e"}),
        (2019, (2020, 2021), {"b", "e"}),
        (40, (0, 40), {"e"}),
        (60, (0, 40), {"e"}),
    ],
)
def test_a_switch_counts_only_between_the_start_and_the_last_observation(structure, at, window, blind):
    assert structure.blind(structure.of(lockdown(structure, at), window=window)) == blind


@pytest.mark.parametrize(
    ("limits", "expected"),
    [([5, 30], "open"), ([50, 90], "none"), ([-30, -5], "none"), ([20, 90], "?"), ([-20, 20], "?")],
)
def test_an_estimated_switching_time(structure, limits, expected):
    model = lockdown(structure, "T", {"T": {"range": limits}})
    verdicts = structure.verdicts(structure.of(model, window=(0, 40)))
    assert verdicts["e"] == verdicts["T"] == expected


@pytest.mark.parametrize(("start", "expected"), [(-20, "4 * b"), (0, "4 * b * (1 - e)")])
@pytest.mark.parametrize("at", [-5, "known"])
def test_r0_takes_the_rates_at_the_start(structure, at, start, expected):
    found = reproduction_number(build_model(lockdown(structure, at, {"known": -5})), Conditions(start))
    assert sympy.expand(found.formula - sympy.sympify(expected)) == 0
