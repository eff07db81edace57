"""Inputs, events, head starts, steady states, noise levels and trajectories. Each case has a closed form."""

import pytest


def points(values, between="step"):
    return {"inputs": {"u": {"points": [[float(t), v] for t, v in enumerate(values)], "between": between}}}


@pytest.mark.parametrize(
    ("rate", "study", "blind"),
    [
        ("a + b * u + c * u^2", points([1, 2, 2, 2, 2], "linear"), set()),
        ("a + b * u + c * u^2", {}, set()),  # an input without values is generic
        ("a + b * u + c * u^2", points([1, 2, 3, 1, 1]), set()),
        ("a + b * u + c * u^2", points([1, 2, 1, 2, 2]), {"a", "b", "c"}),
        ("a + b * u + c * u^2", points([0, 1, 0, 1, 1]), {"b", "c"}),
        ("a + b * u", points([2, 2, 2, 2, 2], "linear"), {"a", "b"}),
        ("a + b * u", points([0, 0, 0, 0, 0]), {"b"}),
        (
            "a + b * u",
            points([2, 2, 2, 2, 2, 7], "linear"),
            {"a", "b"},
        ),  # it changes after the last observation
        ("a + b * u", points([2, 2, 2, 2, 7]), {"a", "b"}),
        ("a * b * u + c", points([1, 2, 4, 2, 1], "linear"), {"a", "b"}),
        ("a + b * max(0, u - 3)", points([1, 2, 4, 2, 1], "linear"), set()),
        ("a + b * max(0, u - 5)", points([1, 2, 4, 2, 1], "linear"), {"b"}),
        ("a + b * max(0, u - c)", points([0, 2, 4, 2, 0], "linear"), set()),
        ("a + b * max(0, u - c)", points([2, 3, 4, 3, 2], "linear"), {"a", "c"}),
        ("a + b * step(u - c)", points([0, 2, 0, 2, 2]), {"c"}),
        ("a * u * (u - b) * sqrt(40 + c - u)", points([20, 25, 30, 25, 20], "linear"), set()),
    ],
)
def test_inputs(structure, rate, study, blind):
    model = structure.model({"x": rate}, "x", inputs={"u": {}})
    assert structure.blind(structure.of(model, window=(0, 4), study=study)) == blind


def test_a_threshold_on_an_input_without_values_is_undetermined(structure):
    result = structure.of(structure.model({"x": "a + b * max(0, u - 3)"}, "x", inputs={"u": {}}))
    assert structure.verdicts(result) == {"a": "?", "b": "?"}
    assert "u, which has no values" in result.table.reason[0]


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ({"x": "-a * x + b * u"}, {"a": "global", "b": "global"}),
        ({"x": "z - a * x", "z": "u - b * z"}, {"a": "local", "b": "local"}),
        ({"x": "z * u - a * x", "z": "1 - b * z"}, {"a": "global", "b": "global"}),
    ],
)
def test_global_verdicts_with_an_input(structure, equations, expected):
    result = structure.of(structure.model(equations, "x", inputs={"u": {}}), deadline=60)
    assert structure.verdicts(result) == expected


@pytest.mark.parametrize(
    ("output", "event", "blind"),
    [
        ("x", {"at": 2, "set": {"x": "c * x"}}, set()),
        ("x", {"at": [1, 2, 3], "set": {"x": "c * x"}}, set()),
        ("x", {"at": "T", "set": {"x": "c * x"}}, set()),
        ("x", {"at": 2, "set": {"x": "(c + T) * x"}}, {"c", "T"}),
        ("x", {"at": 0, "set": {"x": "c * x"}}, {"c", "x0"}),
        ("x", {"at": -1, "set": {"x": "c * x"}}, {"c"}),
        ("x", {"at": 5, "set": {"x": "c * x"}}, {"c"}),
        ("k * x", {"at": 2, "set": {"x": "c * x"}}, {"k", "x0"}),
        ("k * x", {"at": 2, "set": {"x": "x + 5"}}, set()),  # a known dose gives the scale
        ("k * x", {"at": 2, "set": {"x": "x + c"}}, {"k", "x0", "c"}),
        ("x + z", {"at": "T", "set": {"z": "c"}}, set()),  # z is empty until then
        ("x", {"at": "T", "set": {"z": "c"}}, {"T", "c"}),
    ],
)
def test_events(structure, output, event, blind):
    model = structure.model({"x": "-a * x", "z": "-z"}, output, {"x": "x0"}, events={"campaign": event})
    assert structure.blind(structure.of(model, window=(0, 4))) == blind


def test_an_event_at_the_last_observation_is_not_called_invisible(structure):
    model = structure.model({"x": "-a * x"}, "x", {"x": 1}, events={"e": {"at": 4, "set": {"x": "c * x"}}})
    assert structure.verdicts(structure.of(model, window=(0, 4))) == {"a": "open", "c": "?"}


@pytest.mark.parametrize(
    ("rate", "observable", "initial", "head_start", "blind"),
    [
        ("a * x", "x", 1, "tau", set()),
        ("a * x", "x", "x0", "tau", {"x0", "tau"}),
        ("a * x", "x", "x0", 3, {"tau"}),
        ("a * x", "k * x", 1, "tau", {"k", "tau"}),
        ("a * x * (1 - x / 9)", "k * x", 1, "tau", set()),
        ("a * x", {"y": {"incidence": "x"}}, "x0", "tau", {"x0", "tau"}),
        ("a * x", {"y": {"cumulative": "x"}}, "x0", "tau", set()),  # the total was 0 at the initial time
        ("0", {"y": {"cumulative": "a", "initial": "x0"}}, 1, "tau", {"x0", "tau"}),
        ("a + b * step(t - 2)", "x", 0, "tau", set()),
    ],
)
def test_head_starts(structure, rate, observable, initial, head_start, blind):
    model = structure.model({"x": rate}, observable, {"x": initial}, {"tau": {"range": [1, 5]}})
    assert structure.blind(structure.of(model, window=(0, 4), study={"head_start": head_start})) == blind


def test_what_acts_only_in_the_head_start_can_hide_other_parameters(structure):
    """Two exponentials show two amplitudes and c d: three numbers for four unknowns."""
    equations = {"x": "e * (1 - step(t + 1)) - x", "z": "b * x - c * d * z"}
    model = structure.model(equations, "(c + d) * (x + z)", {"x": 1, "z": 1})
    verdicts = structure.verdicts(structure.of(model, window=(0, 4), study={"head_start": 2}))
    assert set(verdicts.values()) <= {"?", "none"}


def test_a_rate_that_ends_within_the_head_start_is_not_seen_directly(structure):
    """Only a + b is left of the first two days, in the state that they leave behind."""
    model = structure.model({"x": "(a + b * (t + 3)) * (1 - step(t + 1)) + c"}, "x")
    verdicts = structure.verdicts(structure.of(model, window=(0, 4), study={"head_start": 3}))
    assert verdicts["c"] != "none" and {verdicts["a"], verdicts["b"]} <= {"?", "none"}


@pytest.mark.parametrize(
    ("rate", "equilibrate", "blind"),
    [
        ("a - b * x", None, set()),
        ("a - b * x", True, {"a", "b", "x0"}),
        ("a * contact - b * x", {"contact": 2}, {"x0"}),
        ("a * (1 + step(t - 1)) - b * x", True, {"x0"}),
        ("x * (3 + a - b * x)", True, {"a", "b", "x0"}),
        ("x * (3 + a * contact - b * x)", {"contact": 2}, {"x0"}),
    ],
)
def test_steady_states(structure, rate, equilibrate, blind):
    model = structure.model({"x": rate}, "x", {"x": "x0"}, {"contact": 1})
    result = structure.of(model, study={"equilibrate": equilibrate} if equilibrate else {})
    assert structure.blind(result) == blind


def endemic(structure, lowest, highest):
    return structure.model(
        {"S": "g * I - contact * b * S * I / N", "I": "contact * b * S * I / N - g * I"},
        "I",
        {"S": "N - I0", "I": "I0"},
        {"contact": 0.5, "N": 1000, "b": {"range": [lowest, highest]}},
    )


def test_an_endemic_steady_state_keeps_the_population_and_forgets_the_seed(structure):
    result = structure.of(endemic(structure, 2, 3), study={"equilibrate": {"contact": 1}})
    assert structure.blind(result) == {"I0"}


def test_a_steady_state_without_infection_gives_no_verdict(structure):
    result = structure.of(endemic(structure, 0.01, 0.05), study={"equilibrate": {"contact": 1}})
    assert set(structure.verdicts(result).values()) == {"?"}
    assert "dies out" in result.table.reason[0]


@pytest.mark.parametrize(
    ("level", "blind"),
    [
        ("1 / phi", {"k", "x0"}),
        ("10^phi", {"k", "x0"}),
        ("y / phi", {"k", "x0"}),
        ("phi + psi * sqrt(y)", {"k", "x0"}),
        ("phi * psi", {"k", "x0", "phi", "psi"}),
    ],
)
def test_a_noise_level_shows_its_parameters(structure, level, blind):
    parameters = {name: {"range": [0.1, 1]} for name in ("phi", "psi") if name in level}
    model = structure.model({"x": "-a * x"}, "k * x", {"x": "x0"}, parameters)
    result = structure.of(
        model, study={"data": {"y": {"noise": {"kind": "normal", "sd": level}}}}, deadline=60
    )
    assert structure.verdicts(result) == {n: "none" if n in blind else "global" for n in model["parameters"]}


def test_quantities_from_the_trajectory(structure):
    """The scale of x is hidden, and so is the rate c of a state that nothing observes."""
    derived = {
        "seen": {"peak": "k * x"},
        "height": {"peak": "x"},
        "when": {"peak_time": "x"},
        "left": {"final": "w"},
        "all": {"total": "x"},
        "share": {"final": "x / z0"},
        "other_when": {"peak_time": "w"},
        "clock": {"final": "a * t"},
    }
    equations = {"z": "-a * z", "x": "a * z - x / 7", "w": "x - c * w"}
    result = structure.of(structure.model(equations, "k * x", {"z": "z0"}, derived=derived), window=(0, 40))
    verdicts = structure.verdicts(result)
    assert [verdicts[name] for name in derived] == [
        "open",
        "none",
        "open",
        "none",
        "none",
        "open",
        "?",
        "open",
    ]


def test_a_trajectory_is_unique_if_all_behind_it_is(structure):
    model = structure.model({"x": "-a * x"}, "x", {"x": "x0"}, derived={"left": {"final": "x"}})
    assert structure.verdicts(structure.of(model, window=(0, 4), deadline=60))["left"] == "global"
