"""Scalings, identifiable combinations and remedies."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import sympy

from identiflow.analyses.structural.remedies import order_remedies
from identiflow.model.build import build_model
from identiflow.model.conditions import Conditions
from identiflow.symbolic.scaling import find_scalings
from identiflow.symbolic.system import build_system
from identiflow.symbolic.terms import Substitution


def random_model(rng, scaled):
    """A chain with random extra terms. If `scaled`, each parameter has the weight that makes its term
    homogeneous under random weights of the states; the weights are returned with the model."""
    states = [f"x{index}" for index in range(rng.integers(2, 5))]
    weights = {state: int(rng.integers(-2, 3)) for state in states} | {states[-1]: int(rng.integers(1, 3))}

    def term(weight, factors, divisor=None):
        name = f"p{len(weights)}"
        weights[name] = weight - sum(weights[factor] for factor in factors) + weights.get(divisor, 0)
        coefficient = name if scaled or rng.random() < 0.6 else str(rng.integers(1, 5))
        return " * ".join([coefficient, *factors]) + (f" / {divisor}" if divisor else "")

    equations = {}
    for state, following in zip(states, states[1:] + states[:1], strict=True):
        extra = [str(each) for each in rng.choice(states, rng.integers(0, 3))]
        divisor = str(rng.choice(states)) if rng.random() < 0.3 else None
        equations[state] = f"{term(weights[state], [following])} - {term(weights[state], extra, divisor)}"
    return equations, term(0, states[:1]), weights


@pytest.mark.parametrize("seed", range(30))
def test_a_planted_scaling_is_found(structure, seed):
    equations, output, weights = random_model(np.random.default_rng(seed), scaled=True)
    initial = {state: f"{state}_0" for state in equations}
    planted = {initial.get(name, name): weight for name, weight in weights.items()}
    model = structure.model(equations, output, initial)

    result = structure.of(model, seed=seed)
    assert structure.blind(result) >= {name for name, weight in planted.items() if weight}
    assert result.summary["symmetries"]
    built, same = build_model(model), Substitution({})
    system = build_system(built, Conditions(), same, None).observing(built.observables.values(), same)
    scalings = find_scalings([system], sympy.symbols(list(planted)))
    found = [[scaling.unknowns.get(sympy.Symbol(name), 0) for name in planted] for scaling in scalings]
    assert np.linalg.matrix_rank([*found, list(planted.values())]) == len(found)


@pytest.mark.parametrize("seed", range(12))
def test_ranks_agree_with_symident(structure, seed):
    symident = pytest.importorskip("symident")
    equations, output, _ = random_model(np.random.default_rng(100 + seed), scaled=False)
    theirs = symident.detect(symident.Model(equations, {"y": output}))
    ours = structure.of(structure.model(equations, output), initial="unknown")
    assert ours.summary["rank"] == theirs.rank
    assert {name.removesuffix("(0)") for name in structure.blind(ours)} == {
        name for symmetry in theirs.symmetries for name in symmetry.support
    }


def test_a_scaling_in_words(structure):
    assert structure.of(structure.bundled("bello_adult")).summary["symmetries"] == [
        "Nothing observed changes if you multiply Lambda, M_s0, M_e0 and M_i0 by any one factor. "
        "This only rescales M_s, M_e and M_i."
    ]


@pytest.mark.parametrize(
    ("equations", "initial", "expected"),
    [
        ({"x": "-a * b^2 * x"}, {"x": 1}, {"a*b^2"}),
        ({"x": "-a * x - 2 * b * x"}, {"x": 1}, {"a + 2*b"}),
        ({"x": "-a * (1 - p) * x"}, {"x": 1}, {"a*(1 - p)"}),
        ({"z": "-a * z", "w": "a * z - b * w", "x": "b * w"}, {"z": 1}, {"a + b", "a*b"}),
        (
            {"z": "-a * z", "w": "a * z - b * w", "v": "b * w - c * v", "x": "c * v"},
            {"z": 1},
            {"a + b + c", "a*b + a*c + b*c", "a*b*c"},
        ),
    ],
)
def test_combinations(structure, equations, initial, expected):
    found = structure.of(structure.model(equations, "x", initial), deadline=60).combinations
    assert set(found.expression) == expected
    assert set(found["global"]) == {"identifiable"}


def test_combinations_in_a_model_with_functions(structure):
    found = structure.of(structure.model({"x": "a * b * exp(x)"}, "x")).combinations
    assert list(found.expression) == ["a*b"]


def test_the_sets_to_fix_are_all_those_that_work(structure):
    model = structure.model({"x": "a * b - (b + c) * d * x"}, "x", {"x": "e"})
    for parameter, value in zip(model["parameters"].values(), [0.2, 0.3, 0.5, 0.7, 0.9], strict=True):
        parameter["value"] = value
    working = {
        ", ".join(fixed)
        for fixed in combinations("abcde", 2)
        if not structure.blind(structure.of(model, study={"estimate": sorted(set("abcde") - set(fixed))}))
    }
    assert set(structure.of(model).remedies.quantities) == working != set()


def test_the_least_influential_comes_first_unless_it_is_zero(structure, tmp_path):
    influence = {"Lambda": 0.3, "M_s0": 0.2, "M_e0": 0.1, "M_i0": 0.0}
    model = structure.bundled("bello_adult")
    at_once = structure.of(model, influence=influence).remedies
    structure.of(model).remedies.to_csv(tmp_path / "remedies.csv", index=False)
    later = order_remedies(pd.read_csv(tmp_path / "remedies.csv"), influence)
    assert list(at_once.quantities[:4]) == list(later.quantities[:4]) == ["M_e0", "M_s0", "Lambda", "M_i0"]
    assert "value of 0" in at_once.caveat[3]


def test_observables_that_would_help(structure):
    outputs = {"y": "a * b * c * x", "first": "a * x", "second": "b * x", "useless": "2 * a * b * c * x"}
    remedies = structure.of(structure.model({"x": "-x"}, outputs, {"x": 1})).remedies
    observe = remedies[remedies.action == "observe"]
    assert observe[["quantities", "left_to_fix", "resolves"]].values.tolist() == [
        ["first, second", 0, "a, b, c"],
        ["first", 1, "a"],
        ["second", 1, "b"],
        ["useless", 2, ""],
    ]


def test_an_identifiable_model_needs_no_remedy(structure):
    result = structure.of(structure.model({"x": "-a * x"}, {"y": "x", "unused": "a"}, {"x": 1}))
    assert result.remedies.empty and result.combinations.empty
    assert order_remedies(result.remedies, {"a": 1}).empty
