"""Local verdicts where a careless test goes wrong. Each expectation follows from a closed form."""

import numpy as np
import pytest

SIR = {"S": "-B * S * I / N", "I": "B * S * I / N - g * I"}


def sir(structure, transmission, parameters=(), **rest):
    equations = {state: rate.replace("B", f"({transmission})") for state, rate in SIR.items()}
    return structure.model(equations, "I", {"S": "N - 5", "I": 5}, {"N": 1000, **dict(parameters)}, **rest)


@pytest.mark.parametrize(
    ("equations", "output", "initial", "constants", "blind"),
    [
        # Initial values at special points.
        ({"x": "-a * x"}, "x", {}, {}, {"a"}),
        ({"x": "-a * x"}, "x", {"x": 1}, {}, set()),
        ({"x": "a * (K - x)"}, "x", {"x": "K"}, {}, {"a"}),
        ({"x": "a * (z - x)", "z": "b * (x - z)"}, "x", {"x": "c", "z": "c"}, {}, {"a", "b"}),
        # The rank stalls and rises again.
        ({"x": "1"}, "a * x + b * x^40", {}, {}, set()),
        ({"x": "b + a * t^25"}, "x", {}, {}, set()),
        ({f"x{i}": f"x{i + 1}" for i in range(9)} | {"x9": "a"}, "x0 + b", {}, {}, set()),
        # Known constants at special values.
        ({"x": "-(a + c * b) * x"}, "x", {"x": 1}, {"c": 0}, {"b"}),
        ({"x": "-(a + (1 - p - q) * b) * x"}, "x", {"x": 1}, {"p": "1/3", "q": "2/3"}, {"b"}),
        ({"x": "-k * x", "z": "-m * z"}, "x + z", {"x": "a", "z": "b"}, {"k": 0.1, "m": 0.1}, {"a", "b"}),
        ({"x": "-k * x", "z": "-m * z"}, "x + z", {"x": "a", "z": "b"}, {"k": 0.1, "m": 0.2}, set()),
        ({"x": "-2147483647 * a * x"}, "x", {"x": 1}, {}, set()),
        # Functions, and the identities between them.
        ({"x": "a * exp(x)"}, "x", {"x": "c"}, {}, set()),
        ({"x": "a * exp(x + b)"}, "x", {"x": "c"}, {}, {"a", "b"}),
        ({"x": "a * exp(z)", "z": "0"}, "x", {"z": "c"}, {}, {"a", "c"}),
        ({"x": "a * sin(t)^2 + a * cos(t)^2 + b"}, "x", {}, {}, {"a", "b"}),
        ({"x": "a * cos(t + p) + b * cos(t)"}, "x", {}, {}, {"a", "b", "p"}),
        ({"x": "a * cos(w * t + p) + b"}, "x", {}, {}, set()),
        ({"x": "-a * x^p"}, "x", {"x": "c"}, {}, set()),
        ({"x": "-a * x^p"}, "k * x", {"x": "c"}, {}, {"a", "c", "k"}),
        ({"x": "(sqrt(x) + a) * (sqrt(x) - a) - x + b"}, "x", {"x": 2}, {}, {"a", "b"}),
        ({"x": "a * x * log(K / x)"}, "x", {"x": "c"}, {}, set()),
        ({"x": "a * tanh(b * t)"}, "x", {}, {}, set()),
        ({"x": "a * tanh(t) + b * (exp(2 * t) - 1) / (exp(2 * t) + 1)"}, "x", {}, {}, {"a", "b"}),
        # Switches in time.
        ({"x": "a + b * pulse(3, 5)"}, "x", {}, {}, set()),
        ({"x": "a + b * c * step(t - 3)"}, "x", {}, {}, {"b", "c"}),
        ({"x": "a + (b + c) * step(t - 1)"}, "x", {}, {}, {"b", "c"}),
        ({"x": "a + b * step(t - T)"}, "c * x + d * step(t - T)", {"x": 1}, {}, set()),
        ({"x": "a + b * min(max(t, 2), 5)"}, "x", {}, {}, set()),
        ({"x": "a + b * step(t + 3)"}, "x", {}, {}, {"a", "b"}),
        ({"x": "a + b * step(t - T)"}, "x", {}, {}, set()),
        ({"x": "a + b * max(0, t - T)"}, "x", {}, {}, set()),
    ],
)
def test_what_cannot_be_identified(structure, equations, output, initial, constants, blind):
    assert structure.blind(structure.of(structure.model(equations, output, initial, constants))) == blind


@pytest.mark.parametrize(
    ("equations", "initial", "cause", "decided"),
    [
        ({"x": "-min(a * x, b)"}, {"x": 1}, "other than a point in time", {}),
        ({"x": "a + b * step(sin(t))"}, {}, "other than a point in time", {}),
        ({"x": "a + b * pulse(T, U)"}, {}, "within the range of T and U", {"a": "open"}),
        ({"x": "a + b * sqrt(x)"}, {}, "not positive", {}),
        ({"x": "a + b / x"}, {}, "divides by zero", {}),
        ({"x": "a + b * tanh(t - 1000)"}, {}, "tail", {}),
        ({"x": "-min(a * b * x, c)"}, {"x": 1}, "other than a point in time", {"a": "none", "b": "none"}),
        # b shows only through what z gathers before the switch.
        ({"x": "a + z * step(t - 1)", "z": "b * (1 - step(t - 1))"}, {}, "cannot follow", {"a": "open"}),
    ],
)
def test_undetermined_comes_with_its_cause(structure, equations, initial, cause, decided):
    result = structure.of(structure.model(equations, "x", initial))
    assert structure.verdicts(result) == dict.fromkeys(result.table.quantity, "?") | decided
    assert result.table.reason[result.table.local == "undetermined"].str.contains(cause).all()
    assert result.summary["rank"] is result.summary["probability"] is None


@pytest.mark.parametrize(
    "transmission",
    [
        "b * (1 + a * cos(2 * pi * (t - p) / 365))",
        "b * (1 - e * step(t - 30))",
        "b * (1 - step(t - T) * (1 - exp(-k * (t - T))))",
        "b * exp(-k * I / N)",
    ],
)
def test_changing_transmission_shows_in_prevalence(structure, transmission):
    assert structure.blind(structure.of(sir(structure, transmission))) == set()


@pytest.mark.parametrize(
    ("rate", "output", "hidden"),
    [
        ("a", "(x - 1 - a * t) * step(t - 1)", "a"),
        ("a", "x + (x - 1 - a * t) * step(t - T)", "T"),
        ("-a * x", "x + b * (x - exp(-a * t)) * step(t - 2)", "b"),
    ],
)
def test_time_and_states_stay_in_step_across_a_switch(structure, rate, output, hidden):
    """The term that is switched on is 0 along the solution."""
    result = structure.of(structure.model({"x": rate}, output, {"x": 1}))
    assert structure.verdicts(result)[hidden] in ("?", "none")


def test_a_late_switch_with_a_quick_decay(structure):
    ranges = {"T": {"range": [100, 200]}, "k": {"range": [2, 5]}}
    model = sir(structure, "b * (1 - step(t - T) * (1 - exp(-k * (t - T))))", ranges)
    assert structure.blind(structure.of(model)) == set()


def test_fixing_a_fraction_at_one_has_a_caveat(structure):
    model = structure.model({"x": "-(1 - p) * b * x"}, "x", {"x": 1}, {"p": {"range": [0, 1], "value": 1}})
    remedies = structure.of(model).remedies
    assert dict(zip(remedies.quantities, remedies.caveat, strict=True)) == {
        "b": "",
        "p": "Fixing p at its value of 1 may not be enough.",
    }


def test_which_parameters_stand_for_a_free_initial_value(structure):
    shared = structure.model({"x": "-a * x", "z": "-z"}, "x", {"x": "i", "z": "i"})
    assert structure.verdicts(structure.of(shared, initial="unknown"))["i"] == "?"
    unused = structure.model({"x": "-a * x"}, {"y": "x", "relative": "x / i"}, {"x": "i"})
    assert structure.verdicts(structure.of(unused, initial="unknown"))["i"] == "open"


def test_the_start_matters_to_a_model_that_uses_time(structure):
    model = structure.model({"x": "a"}, "x - a * t", {"x": "b"})
    assert structure.blind(structure.of(model, study={"start": 0})) == {"a"}
    assert structure.blind(structure.of(model, study={"start": 2})) == {"a", "b"}
    assert "Give `start`" in structure.of(model).summary["notes"][-1]


@pytest.mark.parametrize(
    ("observable", "blind"),
    [
        ({"prevalence": "x"}, set()),
        ({"incidence": "k * x"}, {"k", "x0"}),
        ({"cumulative": "k * x"}, {"k", "x0"}),
        ({"cumulative": "k * x", "initial": "x0"}, set()),
    ],
)
def test_each_kind_of_observable_reveals_its_own(structure, observable, blind):
    model = structure.model({"x": "-a * x"}, {"y": observable}, {"x": "x0"})
    assert structure.blind(structure.of(model)) == blind


def test_unknown_initial_values_replace_the_declared_ones(structure):
    model = structure.model(
        {"x": "-a * x", "z": "0"},
        {"y": {"cumulative": "k * x", "initial": "x0"}},
        {"x": "x0", "z": "2 * w"},
        derived={"seen": "k * x0"},
    )
    assert structure.verdicts(structure.of(model, initial="unknown")) == (
        {"a": "open", "seen": "open", "w": "?"} | dict.fromkeys(["x0", "k", "x(0)", "z(0)"], "none")
    )
    known = structure.verdicts(structure.of(model, initial="unknown", known_initial=["x", "z"]))
    assert known == {"a": "open", "k": "open", "seen": "open", "x0": "global", "w": "?"}


def test_nothing_left_unknown(structure):
    model = structure.model({"x": "-a * x"}, "x", parameters={"a": 1})
    result = structure.of(model, initial="unknown", known_initial=["x"], deadline=60)
    assert (len(result.table), result.summary["rank"]) == (0, 0)


def test_derived_values(structure):
    derived = {
        "product": "a * b",
        "root": "sqrt(a * b) / 2",
        "half_life": "log(2) / (a * b)",
        "logarithms": "log(a) + log(b)",
        "ratio": "sqrt(a / b)",
        "mixed": "exp(a) + b",
        "either": "max(a, c)",
        "infinite": "c / zero",
    }
    model = structure.model({"x": "-a * b * x"}, "x", {"x": "c"}, {"zero": 0}, derived=derived)
    verdicts = structure.verdicts(structure.of(model, deadline=60))
    assert [verdicts[name] for name in derived] == ["global"] * 3 + ["open", "none", "none", "?", "?"]


@pytest.mark.parametrize(("observed", "expected"), [(["hosts"], "open"), (["total"], "none")])
def test_r0_with_a_square_root_inside(structure, observed, expected):
    """Hosts show the trace and determinant; a constant shows nothing."""
    new = {"H": "a * H + b * V", "V": "c * H"}
    model = structure.model(
        {state: f"{rate} - {state}" for state, rate in new.items()},
        {"hosts": "H", "total": "b"},
        {"H": 1},
        infected=["H", "V"],
        new_infections=new,
    )
    assert structure.verdicts(structure.of(model, observed))["R0"] == expected


def test_a_hundred_states(structure):
    ages, contacts = range(25), np.random.default_rng(0).integers(1, 9, (25, 25))
    equations, initial = {}, {}
    for i in ages:
        force = f"b * c * S{i} * ({' + '.join(f'{contacts[i, j]} * I{j}' for j in ages)})"
        equations |= {f"S{i}": f"w * R{i} - {force}", f"E{i}": f"{force} - k * E{i}"}
        equations |= {f"I{i}": f"k * E{i} - g * I{i}", f"R{i}": f"g * I{i} - w * R{i}"}
        initial |= {f"S{i}": 100 + i, f"I{i}": "seed"}
    model = structure.model(equations, {"y": {"incidence": " + ".join(f"k * E{i}" for i in ages)}}, initial)
    assert structure.blind(structure.of(model)) == {"b", "c"}
