"""The structural step ends in time, and without a crash, however the model is written."""

import pytest

from identiflow.analyses.structural import advice, analysis
from identiflow.symbolic import site_rank


def for_ever(*_):
    while True:
        pass


def ever_deeper(*arguments):
    return ever_deeper(*arguments)


def test_ten_nested_maxima_on_a_state_are_named_at_once(structure):
    rate = "b * x"
    for level in range(1, 11):
        rate = f"max(b * {rate}, a + {level})"
    result = structure.of(structure.model({"x": f"-{rate}"}, "a * x", {"x": 100}))
    assert result.table.reason.str.contains("other than a point in time").all()


@pytest.mark.parametrize(
    ("work", "cause"), [(for_ever, "deadline of 0.05 s"), (ever_deeper, "nested too deeply")]
)
def test_a_local_test_that_does_not_end_leaves_everything_undetermined(structure, monkeypatch, work, cause):
    monkeypatch.setattr(analysis, "LEAST_SECONDS", 0.05 if work is for_ever else 20)
    monkeypatch.setattr(site_rank, "find_schedules", work)
    result = structure.of(structure.model({"x": "-a * x"}, "x", {"x": 1}, derived={"d": "1 / a"}))
    assert structure.verdicts(result) == {"a": "?", "d": "?"}
    assert result.table.reason.str.contains(cause).all() and result.summary["rank"] is None


def test_a_search_for_remedies_that_does_not_end_leaves_the_verdicts(structure, monkeypatch):
    monkeypatch.setattr(analysis, "LEAST_SECONDS", 0.5)
    monkeypatch.setattr(advice, "observables_to_add", for_ever)
    result = structure.of(structure.model({"x": "-a * b * x"}, "x", {"x": 1}))
    assert structure.blind(result) == {"a", "b"} and list(result.remedies.quantities) == ["a", "b"]
    assert list(result.combinations.expression) == ["a*b"]
    assert any("further observations ended early" in note for note in result.summary["notes"])
