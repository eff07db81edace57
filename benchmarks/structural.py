"""The local test against symident and on large studies, and the global test on published cases.

    python -m benchmarks.structural [CASES.json]

Each case in the file has `name`, `equations`, `outputs`, `known_initial`, and `verdicts` that are `none`,
`local` or `global`.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import symident
import sympy

from benchmarks.page import hardware, markdown_table, rounded, seconds_text
from benchmarks.timing import cpu_seconds, timed
from identiflow.analyses.structural.analysis import analyse_structure
from identiflow.model.build import bundled_models, load_model
from identiflow.model.conditions import Conditions
from identiflow.model.document import read_document
from identiflow.model.expressions import TIME, names_in
from identiflow.model.model import Model
from identiflow.study.scenario import build_scenario
from identiflow.symbolic.local_verdicts import LocalVerdicts
from identiflow.symbolic.rank import RankTest
from identiflow.symbolic.system import ObservedSystem, Unknowns, build_system, site_symbols

MODELS = ("bello_full", "bello_aquatic", "bello_adult")
REPEATS = 5
DEADLINE = 60
VERDICTS = {
    ("identifiable", "identifiable"): "global",
    ("identifiable", "nonidentifiable"): "local",
    ("nonidentifiable", "nonidentifiable"): "none",
}


def system_of(model: Model) -> tuple[ObservedSystem, Unknowns]:
    """The model as observed through its running total, with every ranged parameter unknown."""
    estimated = {name: parameter for name, parameter in model.parameters.items() if parameter.range}
    rename = site_symbols(model, Conditions(), estimated, None)
    system = build_system(model, Conditions(), rename, None).observing(
        [model.observables["total_cases"]], rename
    )
    return system, Unknowns(tuple(map(sympy.Symbol, estimated)), estimated)


def ours(model: Model) -> tuple[int, set[str]]:
    """From the parsed model to a verdict for each unknown, at two primes."""
    system, unknowns = system_of(model)
    local = LocalVerdicts(RankTest({"": system}, unknowns), np.random.default_rng())
    findings = zip(unknowns.symbols, local.of_functions(unknowns.symbols), strict=True)
    return local.probes[0].seen.rank, {s.name for s, each in findings if each.verdict == "nonidentifiable"}


def theirs(model: symident.Model) -> tuple[int, set[str]]:
    """symident's rank, and the unknowns that its symmetries move."""
    result = symident.detect(model)
    return result.rank, {name for symmetry in result.symmetries for name in symmetry.support}


def for_symident(system: ObservedSystem) -> symident.Model:
    """The same system in the form that symident takes."""
    assert TIME not in system.rates
    rates, initial = ({s.name: str(x) for s, x in each.items()} for each in (system.rates, system.initial))
    return symident.Model(rates, {"y": str(system.outputs[0])}, trafo=initial)


def fastest(test: Callable[[Any], tuple[int, set[str]]], model: Any) -> tuple[tuple[int, set[str]], float]:
    """The answer and the CPU time of the quickest of several runs."""
    runs = []
    for _ in range(REPEATS):
        sympy.core.cache.clear_cache()
        runs.append(timed(test, model))
    return min(runs, key=lambda run: run[1])


def local_row(name: str) -> list[str]:
    """Time both local tests on a bundled model, and require that they agree."""
    model = load_model(bundled_models()[name])
    system, unknowns = system_of(model)
    (answer, seconds), (other, longer) = fastest(ours, model), fastest(theirs, for_symident(system.pruned()))
    if answer != other:
        raise RuntimeError(f"{name}: we find {answer}, and symident finds {other}")
    rank = f"{answer[0]} of {len(unknowns.symbols)}"
    return [f"`{name}`", rank, seconds_text(seconds), seconds_text(longer), rounded(longer / seconds)]


def global_row(case: dict[str, Any]) -> list[str]:
    """Run the whole step on a published case, and count its right, wrong and undetermined verdicts."""
    texts = [*case["equations"].values(), *case["outputs"].values()]
    names = [name for text in texts for name in names_in(text) if name not in case["equations"]]
    settings = {"initial": "unknown", "known_initial": case["known_initial"], "deadline": DEADLINE}
    document = {
        "model": {
            "parameters": {name: {"range": [0.1, 1]} for name in names},
            "equations": case["equations"],
            "observables": {name: {"prevalence": text} for name, text in case["outputs"].items()},
        },
        "data": {name: {} for name in case["outputs"]},
        "steps": ["structural"],
        "analyses": {"structural": settings},
    }
    before = cpu_seconds()
    scenario = build_scenario("main", document)
    result = analyse_structure(scenario, np.random.default_rng(1))
    seconds = cpu_seconds() - before
    found = {name: VERDICTS.get((near, far)) for name, near, far, _ in result.table.itertuples(index=False)}
    right = sum(found[name] == verdict for name, verdict in case["verdicts"].items())
    undetermined = sum(found[name] is None for name in case["verdicts"])
    counts = (right, len(case["verdicts"]) - right - undetermined, undetermined)
    return [case["name"], *map(str, counts), seconds_text(seconds), " ".join(result.summary["notes"])]


def by_age(ages: int) -> dict[str, Any]:
    """An SEIR model with three stages in E and in I, random contacts, and reporting by age."""
    rng = np.random.default_rng(0)
    model = {
        "strata": {"age": [f"age{number}" for number in range(ages)]},
        "parameters": {name: {"range": [0.1, 1]} for name in ("beta", "kappa", "gamma", "I0")}
        | {
            "rho": {"by": "age", "range": [0, 1]},
            "N": {"by": "age", "value": rng.integers(10**5, 10**6, ages).tolist()},
            "contacts": {"by": ["age", "age"], "value": rng.integers(1, 9, (ages, ages)).tolist()},
        },
        "flows": {
            "infection": {"from": "S", "to": "E", "rate": "beta * S * (contacts @ (I / N))"},
            "onset": {"from": "E", "to": "I", "rate": "kappa * E"},
            "recovery": {"from": "I", "to": "R", "rate": "gamma * I"},
        },
        "stages": {"E": 3, "I": 3},
        "initial": {"S": "N - I0", "I": "I0"},
        "observables": {"cases": {"incidence": "rho * onset"}},
        "infected": ["E", "I"],
    }
    return {"model": model}


def by_site(sites: int) -> dict[str, Any]:
    """The bundled SEIR model, in which each site has its own population, transmission, reporting and seed."""
    model = dict(read_document(bundled_models()["seir"]))
    own = {name: {**model["parameters"][name], "by": "site"} for name in ("beta", "rho", "I0")}
    return {
        "model": model | {"parameters": {**model["parameters"], **own}},
        "sites": {f"site{number}": {"parameters": {"N": 5000 + 100 * number}} for number in range(sites)},
    }


def size_row(title: str, study: dict[str, Any]) -> list[str]:
    """The whole step without the global test."""
    settings = {"data": {"cases": {}}, "steps": ["structural"], "analyses": {"structural": {"deadline": 0}}}
    scenario = build_scenario("main", study | settings)
    result, seconds = timed(analyse_structure, scenario, np.random.default_rng(1))
    return [title, f"{result.summary['rank']} of {result.summary['unknowns']}", seconds_text(seconds)]


def main() -> None:
    """Print the tables of docs/structural.md."""
    print(hardware(), end="\n\n")
    header = ["Model", "Rank", "identiflow", f"symident {symident.__version__}", "Ratio"]
    print(markdown_table(header, map(local_row, MODELS)), end="\n\n")
    sizes = [size_row("16 ages, 128 states", by_age(16)), size_row("50 sites", by_site(50))]
    print(markdown_table(["Study", "Rank", "CPU time"], sizes), end="\n\n")
    for path in sys.argv[1:]:
        header = ["Model", "Right", "Wrong", "Undetermined", "CPU time", "Notes"]
        print(markdown_table(header, map(global_row, json.loads(Path(path).read_text(encoding="utf-8")))))


if __name__ == "__main__":
    main()
