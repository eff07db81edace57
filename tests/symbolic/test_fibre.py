"""Global verdicts, and what happens when msolve cannot give them."""

import sys

import pytest

from identiflow.symbolic import input_output, msolve
from identiflow.symbolic.arithmetic import UndecidedError

SEIR = {"S": "-b * S * I", "E": "b * S * I - nu * E", "I": "nu * E - a * I"}
CHAIN = {"x": "-a * x", "y": "a * x - b * y", "z": "b * y - c * z", "w": "c * z"}
ONE_RATE = {"x": "-a * x"}


@pytest.mark.parametrize("eliminate", [True, False])
@pytest.mark.parametrize(
    ("equations", "output", "initial", "expected"),
    [
        (ONE_RATE, "x", {"x": "c"}, {"a": "global", "c": "global"}),
        ({"x": "-a^2 * x"}, "x", {"x": 1}, {"a": "local"}),
        ({"x": "-a^3 * x"}, "x", {"x": 1}, {"a": "open"}),  # the other two roots are complex
        ({"x": "-a^4 * x"}, "x", {"x": 1}, {"a": "local"}),
        ({"x": "a^2 + a * t^90"}, "x", {}, {"a": "global"}),  # −a agrees up to order 90
        ({"x": "-a * x / (K + x)"}, "x", {"x": 1}, {"a": "global", "K": "global"}),
        ({"x": "-a * b * x"}, "x", {"x": "1 / c"}, {"a": "none", "b": "none", "c": "global"}),
        (ONE_RATE, "b^2 + a", {}, {"a": "none", "b": "none"}),
        ({"x": "0"}, "b^2", {}, {"b": "local"}),
        (CHAIN, "w", {"x": 1}, dict.fromkeys("abc", "local")),
        (CHAIN, "z", {"x": 1}, dict.fromkeys("abc", "local") | {"c": "global"}),
        (
            SEIR,
            "I",
            {"S": "s", "E": "e", "I": 1},
            dict.fromkeys(["a", "nu", "s", "e"], "local") | {"b": "global"},
        ),
    ],
)
def test_both_sets_of_equations_count_the_solutions(
    structure, monkeypatch, eliminate, equations, output, initial, expected
):
    if not eliminate:
        monkeypatch.setattr(input_output, "MAX_STATES", -1)
    model = structure.model(equations, {"seen": output}, initial)
    assert structure.verdicts(structure.of(model, deadline=60)) == expected


@pytest.mark.parametrize("eliminate", [True, False])
def test_conserved_totals_lose_no_solution(structure, monkeypatch, eliminate):
    """The total of S and the cases is conserved, and the two stages can trade places."""
    if not eliminate:
        monkeypatch.setattr(input_output, "MAX_STATES", -1)
    equations = {"S": "-b * S * I", "E": "b * S * I - nu * E", "I": "nu * E - a * I"}
    model = structure.model(equations, {"y": {"incidence": "b * S * I"}}, {"S": "s", "E": "e", "I": "i"})
    verdicts = structure.verdicts(structure.of(model, deadline=120))
    assert (verdicts["a"], verdicts["nu"], verdicts["s"]) == ("local", "local", "global")


def test_the_global_test_finishes_on_a_closed_vector_host_model(structure):
    assert structure.of(structure.bundled("vector_host"), deadline=120).summary["notes"] == []


def test_a_second_solution_is_shown_with_its_sign(structure):
    [reason] = structure.of(structure.model({"x": "-a^2 * x"}, "x", {"x": 1}), deadline=60).table.reason
    assert "gives the same observations as a = -0." in reason
    assert "negative a" in reason


def test_a_second_solution_counts_only_where_the_quantity_is_real(structure):
    model = structure.model({"x": "-a^2 * x"}, "x", {"x": 1}, derived={"log_a": "log(a)", "grown": "exp(a)"})
    assert structure.verdicts(structure.of(model, deadline=5)) == {
        "a": "local",
        "log_a": "open",
        "grown": "local",
    }


def test_functions_leave_the_global_verdict_open(structure):
    """The phase of a cosine is known only up to 2π."""
    result = structure.of(structure.model({"x": "cos(t + p)"}, "x"), deadline=60)
    assert structure.verdicts(result) == {"p": "open"}
    assert "cos" in result.table.reason[0]


def test_the_same_seed_gives_the_same_tables(structure):
    model = structure.model(SEIR, "k * I")
    first, second = (structure.of(model, initial="unknown", deadline=60) for _ in range(2))
    assert first.table.equals(second.table) and first.combinations.equals(second.combinations)
    assert first.summary == second.summary


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"deadline": 0.01}, "deadline of 0.01 s"), ({"deadline": 60, "memory_mb": 1}, "1 MB")],
)
def test_running_out_leaves_the_local_verdicts(structure, settings, cause):
    result = structure.of(structure.bundled("bello_adult"), **settings)
    assert set(structure.verdicts(result).values()) == {"open", "none"}
    assert cause in result.summary["notes"][0]


@pytest.fixture
def only_on_path(monkeypatch, tmp_path):
    """A folder that is the whole PATH, with the wheel's msolve out of sight."""
    monkeypatch.setattr(msolve, "sys", type(sys)("sys"))
    msolve.sys.path = []
    monkeypatch.setenv("PATH", str(tmp_path))
    return tmp_path


def test_a_missing_msolve_is_named(only_on_path):
    with pytest.raises(UndecidedError, match="msolve is not installed"):
        msolve.Msolve(10, 100)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("exit 3", "exit status 3"),
        ("echo Out of primes >&2; exit 1", "(exit status 1) and said “Out of primes”"),
        ("echo nonsense > answer", "could not be read"),
        ("echo [1]: > answer", "lost"),
    ],
)
def test_a_faulty_msolve_gives_no_verdict(structure, only_on_path, script, cause):
    (only_on_path / "msolve").write_text(f"#!/bin/sh\n{script}\n")
    (only_on_path / "msolve").chmod(0o755)
    result = structure.of(structure.model(ONE_RATE, "x", {"x": 1}), deadline=60)
    assert structure.verdicts(result) == {"a": "open"}
    assert cause in result.table.reason[0]


def test_an_msolve_without_the_seed_option_is_used_and_an_upgrade_is_noticed(structure, request):
    if not (real := msolve.find_msolve()):
        pytest.skip("msolve is not installed")
    older = request.getfixturevalue("only_on_path") / "msolve"
    assert msolve.msolve_version() == ""
    refusal = 'case "$*" in -h|-V|*--random-seed*) echo Invalid usage; exit 1;; esac'
    older.write_text(f'#!/bin/sh\n{refusal}\nexec "{real}" "$@"\n')
    older.chmod(0o755)
    result = structure.of(structure.model(ONE_RATE, "x", {"x": 1}), deadline=60)
    assert structure.verdicts(result) == {"a": "global"}
    before = msolve.msolve_version()
    older.write_text(f'#!/bin/sh\nexec "{real}" "$@"\n')
    assert "" != before != msolve.msolve_version()


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("a + b * step(t - 1)", {"a": "global", "b": "open"}),
        (
            "a^2 + a * step(t - 1)",
            {"a": "open"},
        ),  # −a fits only until the switch, so it is no second solution
        ("a^2 + a * step(t - 9)", {"a": "local"}),  # the switch comes after the last observation
    ],
)
def test_the_global_test_sees_the_run_up_to_its_first_switch(structure, rate, expected):
    result = structure.of(structure.model({"x": rate}, "x"), window=(0, 5), deadline=60)
    assert structure.verdicts(result) == expected
