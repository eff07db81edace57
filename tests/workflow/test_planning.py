import ast
import time
from pathlib import Path

import pytest

from identiflow.analyses.preflight import check_study
from identiflow.errors import InputError
from identiflow.workflow.config import claim_folder
from identiflow.workflow.fingerprints import dependencies, imported_modules
from identiflow.workflow.layout import PACKAGE, PROJECT
from identiflow.workflow.plan import Plan, to_json
from identiflow.workflow.planning import make_plan
from identiflow.workflow.relevance import fingerprints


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
    Path("plan.json").write_bytes(to_json(plan))
    assert Plan.read(Path("plan.json")) == plan


def changed_steps(folder, file, old, new, scenario="counts"):
    def now():
        return make_plan({"studies": "flu.yaml"}).studies["flu"].scenarios[scenario].fingerprints

    before = now()
    folder.edit(file, old, new)
    return {step for step, fingerprint in now().items() if fingerprint != before[step]}


def test_a_parameter_called_title_is_not_ignored_as_one(folder):
    folder.edit("model.yaml", "gamma", "title")
    assert {"fit", "structural"} <= changed_steps(folder, "model.yaml", "[0.05, 1]", "[0.05, 2]")


def test_a_key_that_nobody_has_declared_irrelevant_counts_for_every_step():
    before, after = (fingerprints({"new": {"key": value}}, ["fit"], "data") for value in (1, 2))
    assert all(before[step] != after[step] for step in before)


def test_dropping_the_profile_redoes_the_fit_that_it_may_have_improved_but_not_the_search(folder):
    folder.edit("flu.yaml", "counts: {}", "counts: {steps: [fit, profile]}")
    changed = changed_steps(folder, "flu.yaml", "[fit, profile]", "[fit]")
    assert "fit" in changed
    assert changed.isdisjoint({"fit draft", "ingest"})


def test_the_algebra_does_not_depend_on_how_data_are_read(folder):
    changed = changed_steps(folder, "flu.yaml", "time: date", "time: 1", scenario="algebra")
    assert changed.isdisjoint({"structural", "structural draft"})


def test_the_algebra_follows_the_data_that_set_its_clock(folder):
    assert "structural draft" in changed_steps(folder, "cases.csv", "03-01,3", "03-01,", scenario="algebra")


def test_a_file_that_is_saved_during_the_check_is_not_frozen_unchecked(folder, monkeypatch):
    def check_while_editing(*arguments):
        checked = check_study(*arguments)
        time.sleep(0.02)  # a tick of the file system's clock
        folder.edit("cases.csv", "03-01,3", "03-01,4")
        return checked

    monkeypatch.setattr("identiflow.workflow.planning.check_study", check_while_editing)
    with pytest.raises(InputError, match=r"cases\.csv: was changed while"):
        make_plan({"studies": "fit.yaml"})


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
