import ast
from pathlib import Path

import pytest

from identiflow.errors import InputError
from identiflow.study.scenario import build_scenario
from identiflow.workflow.config import claim_folder
from identiflow.workflow.fingerprints import dependencies, imported_modules
from identiflow.workflow.layout import PACKAGE, PROJECT
from identiflow.workflow.plan import Plan
from identiflow.workflow.planning import make_plan


@pytest.fixture(autouse=True)
def inside(folder, monkeypatch):
    monkeypatch.chdir(folder.path)
    Path("other").mkdir()
    Path("other/flu.yaml").write_text("extends: ../fit.yaml")


def test_two_studies_with_one_name_are_refused():
    with pytest.raises(InputError, match="would both write to results/flu"):
        make_plan({"studies": ["flu.yaml", "other/flu.yaml"]})
    assert list(make_plan({"studies": ["flu.yaml", "other/../flu.yaml"]}).studies) == ["flu"]


def test_a_study_may_not_take_over_the_results_of_another_unless_that_has_moved():
    claim_folder("flu", "flu.yaml")
    with pytest.raises(InputError, match="holds the results of another study"):
        make_plan({"studies": "other/flu.yaml"})
    Path("flu.yaml").unlink()
    assert list(make_plan({"studies": "other/flu.yaml"}).studies) == ["flu"]


def test_a_missing_data_file_is_blamed_on_its_line():
    Path("cases.csv").unlink()
    with pytest.raises(InputError, match=r"fit\.yaml:2: data\.cases\.file: .* cannot be read"):
        make_plan({"studies": "fit.yaml"})


def test_a_plan_reaches_cluster_jobs_unchanged():
    plan = make_plan({"studies": "flu.yaml"})
    assert Plan.from_json(plan.to_json()) == plan


def test_a_parameter_called_title_is_not_stripped_as_one(folder):
    folder.edit("model.yaml", "gamma", "title")
    scenario = make_plan({"studies": "flu.yaml"}).studies["flu"].scenarios["counts"]
    for rule in ["ingest", *scenario.steps, "verdicts", "figures"]:
        assert build_scenario("counts", scenario.part(rule)).estimate == ("beta", "title")


def test_the_quick_search_for_imports_misses_none_that_python_finds():
    for file in [*PACKAGE.rglob("*.py"), *PROJECT.glob("scripts/*.py")]:
        expected = set()
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                expected.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"a relative import in {file} would hide a change from the workflow"
                expected.update(f"{node.module}.{alias.name}" for alias in node.names)
        assert expected <= imported_modules(file), file


def test_the_report_depends_on_its_templates_and_the_algebra_not_on_the_engine():
    assert set((PACKAGE / "report/templates").iterdir()) & dependencies(PROJECT / "scripts/report.py")[0]
    assert "numba" not in dependencies(PROJECT / "scripts/structural.py")[1]
