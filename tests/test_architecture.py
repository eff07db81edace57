"""The shape of the package, as docs/architecture.md describes it."""

import ast
import re
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from typing import get_args

import pytest

import identiflow
from identiflow.steps import STEPS, Part

PACKAGE = Path(identiflow.__file__).parent
ROOT = PACKAGE.parents[1]
SOURCES = {
    ".".join(file.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): file.read_text(
        "utf-8"
    )
    for file in PACKAGE.rglob("*.py")
}
TREES = {module: ast.parse(text) for module, text in SOURCES.items()}

# Each may import from those on the lines above it, and not from those beside it.
LAYERS = [
    "errors files prose steps agreement",
    "results model",
    "data engine symbolic",
    "problem",
    "study",
    "drawing",
    "analyses",
    "report",
    "workflow",
    "archive petab",
    "api",
    "cli __init__",
    "__main__",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}


@cache
def imports(node):
    """The modules of ours that a module imports when it runs, also inside its functions."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    statements = [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)]
    found = {module for child in statements for module in imports(child)}
    if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "identiflow":
        source = node.module.partition(".")[2]
        for name in node.names:
            module = f"{source}.{name.name}".lstrip(".")
            found.add(module if module in TREES else source)
    return found - {""}


def test_imports_point_downwards():
    upwards = [
        f"{module} imports {other}"
        for module, tree in TREES.items()
        for other in imports(tree)
        if (own := module.partition(".")[0]) != (its := other.partition(".")[0]) and LEVEL[its] >= LEVEL[own]
    ]
    assert not upwards


def test_no_imports_go_in_a_circle():
    graph = {module: imports(tree) for module, tree in TREES.items()}
    for module, text in SOURCES.items():
        for part in re.findall(r'\.part\("(\w+)"\)', text):
            graph[module] = graph[module] | {f"analyses.{step.name}.{part}" for step in STEPS} & set(TREES)
    assert set(TopologicalSorter(graph).static_order()) == set(TREES)


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_public_definitions_have_docstrings():
    """A method that overrides a documented one of the same package need not repeat it."""
    definitions = ast.FunctionDef | ast.ClassDef
    classes = [node for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)]
    documented = {
        (each.name, method.name)
        for each in classes
        for method in each.body
        if isinstance(method, ast.FunctionDef) and ast.get_docstring(method)
    }
    bases = {each.name: [ast.unparse(base) for base in each.bases] for each in classes}

    def has_docstring(owner, name):
        return (owner, name) in documented or any(has_docstring(base, name) for base in bases.get(owner, ()))

    missing = [
        module for module, tree in TREES.items() if not ast.get_docstring(tree) and module != "__main__"
    ]
    for module, tree in TREES.items():
        for node in tree.body:
            if isinstance(node, definitions) and not node.name.startswith("_"):
                missing += [] if ast.get_docstring(node) else [f"{module}.{node.name}"]
                missing += [
                    f"{module}.{node.name}.{method.name}"
                    for method in (node.body if isinstance(node, ast.ClassDef) else ())
                    if isinstance(method, ast.FunctionDef)
                    and not method.name.startswith("_")
                    and not has_docstring(node.name, method.name)
                ]
    assert not missing, "\n".join(missing)


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.name)
def test_a_step_has_its_parts_a_rule_a_script_and_a_template(step):
    wanted = {
        "settings": ["SETTINGS"],
        "tables": ["TABLES"],
        "evidence": ["WITNESSES", "checks"],
        "figures": ["FIGURES"],
        "page": ["REFERENCES", "methods"],
    }
    assert all(hasattr(step.part(part), name) for part in get_args(Part) for name in wanted[part])
    rules = "".join(file.read_text() for file in (ROOT / "workflow/rules").glob("*.smk"))
    assert f"rule {step.name}:" in rules
    assert (ROOT / "scripts" / f"{step.name}.py").is_file()
    assert (PACKAGE / "report/templates/steps" / f"{step.name}.html").is_file()
    assert {*step.needs, *step.follows} <= {other.name for other in STEPS}
