"""Several sites together determine what none does alone."""

import pytest

from identiflow.analyses.structural.page import site_groups
from identiflow.results import Findings


def at(**constants):
    """Sites that differ in the known value of n."""
    return {"sites": {site: {"parameters": {"n": n}} for site, n in constants.items()}}


def informs(result):
    return {(site, name): how for site, name, how in result.site_information.itertuples(index=False)}


@pytest.mark.parametrize(
    ("rate", "sizes", "expected"),
    [
        ("a + b * n", {"yap": 1, "fais": 2}, {"a": "global", "b": "global"}),
        ("a + b * n", {"yap": 2, "fais": 2}, {"a": "none", "b": "none"}),
        ("a + b^2 * n", {"yap": 1, "fais": 2}, {"a": "global", "b": "local"}),
        ("a^2 + a * n", {"yap": 0, "fais": 0}, {"a": "local"}),
        ("a^2 + a * n", {"yap": 0, "fais": 2}, {"a": "global"}),  # the second site rules out −a
    ],
)
def test_shared_parameters(structure, rate, sizes, expected):
    model = structure.model({"x": f"-({rate}) * x"}, "x", {"x": 1}, {"n": 1})
    assert structure.verdicts(structure.of(model, study=at(**sizes), deadline=60)) == expected


def test_which_site_informs_which_parameter(structure):
    parameters = {"n": 1, "x0": {"by": "site", "range": [1, 9]}}
    model = structure.model({"x": "-(a + b * n) * x", "z": "c"}, "x", {"x": "x0"}, parameters)
    result = structure.of(model, study=at(yap=0, fais=2))
    assert structure.blind(result) == {"c"}
    assert informs(result) == {
        ("yap", "a"): "alone",
        ("yap", "c"): "no",
        ("yap", "x0[yap]"): "alone",
        ("fais", "a"): "in_combination",
        ("fais", "b"): "in_combination",
        ("fais", "c"): "no",
        ("fais", "x0[fais]"): "alone",
    }
    assert site_groups(Findings({"site_information": result.site_information}, {})) == [
        (["a"], {"alone": "yap", "in_combination": "fais"}),
        (["c"], {"no": "every site"}),
        (["x0"], {"alone": "every site"}),
        (["b"], {"in_combination": "fais"}),
    ]


def test_a_study_without_sites_has_no_such_table(structure):
    assert structure.of(structure.model({"x": "-a * x"}, "x", {"x": 1})).site_information.empty


def test_one_known_value_anchors_a_scaling_at_every_site(structure):
    parameters = {"x0": {"by": "site", "range": [1, 9]}}
    model = structure.model({"x": "-a * x"}, {"y": "k * x", "true": "x"}, {"x": "x0"}, parameters)
    result = structure.of(model, study={"sites": {"yap": {}, "fais": {}}})
    assert structure.blind(result) == {"k", "x0[yap]", "x0[fais]"}
    assert result.summary["symmetries"] == [
        "Nothing observed changes if you multiply x0[yap] and x0[fais] by any one factor, "
        "and divide k by the same factor. This only rescales x."
    ]
    assert len(result.combinations) == 2
    assert set(result.remedies.quantities[result.remedies.left_to_fix == 0]) == {
        "k",
        "x0[yap]",
        "x0[fais]",
        "true",
    }
    anchored = structure.of(model, study={"sites": {"yap": {"parameters": {"x0": 3}}, "fais": {}}})
    assert structure.blind(anchored) == set()


def test_each_site_has_its_own_clock_and_its_own_r0(structure):
    infections = "b * (1 - e * step(t - 10)) * I"
    model = structure.model(
        {"I": f"{infections} - I"},
        "I",
        {"I": 1},
        {"e": {"by": "site", "range": [0, 1]}, "b": {"by": "site", "range": [1, 3]}},
        infected=["I"],
        new_infections={"I": infections},
    )
    result = structure.of(model, study={"sites": {"early": {"start": 0}, "late": {"start": 20}}})
    assert structure.blind(result) == {"b[late]", "e[late]"}
    assert {"R0[early]", "R0[late]"} <= set(result.table.quantity)


def test_unknown_initial_values_are_each_sites_own(structure):
    model = structure.model({"x": "-a * x"}, "x", {"x": "x0"}, {"x0": {"by": "site", "range": [1, 9]}})
    result = structure.of(model, study={"sites": {"yap": {}, "fais": {}}}, initial="unknown")
    assert structure.verdicts(result) == dict.fromkeys(
        ["a", "x0[yap]", "x0[fais]", "x[yap](0)", "x[fais](0)"], "open"
    )
