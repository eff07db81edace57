"""The manual's commands are run as they are printed, and its YAML is held to the schemas."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from identiflow.model.document import read_document

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def blocks(page, language=r"\w+"):
    """Each fenced block: the file name that stands alone above it, if any, its language, and its text."""
    pattern = rf"^(?:`(\S+)`\n\n?)?```({language})\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def follow(page, folder):
    """Save the page's files and run its commands, in a clone in which identiflow is installed."""
    folder.mkdir()
    for name in ("data", "config", "examples"):
        (folder / name).symlink_to(ROOT / name)
    script = [
        f"cat > {name} <<'END OF FILE'\n{text}END OF FILE\n" if name else text
        for name, language, text in blocks(page)
        if name or (language == "sh" and not text.startswith("make install"))
    ]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command, environment = ["bash", "-e", "-c", "".join(script)], os.environ | {"PATH": path}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for _, _, printed in blocks(page, "text"):
        assert printed.strip() in done.stdout + done.stderr


def test_the_tutorial_and_then_the_python_page(tmp_path, monkeypatch):
    follow(DOCS / "tutorial.md", tmp_path / "clone")
    monkeypatch.chdir(tmp_path / "school")
    example = {}
    for _, _, code in blocks(DOCS / "python.md", "python"):
        exec(code, example)
    verdicts = example["verdicts"].set_index(["scenario", "quantity"])["verdict"]
    assert set(verdicts["usual"][["beta", "gamma", "R0"]]) == {"identifiable"}
    # Only beta/rho, rho·I0 and rho·S(0) enter the counts.
    free = verdicts["all_free"] == "structurally_nonidentifiable"
    assert set(free.index[free]) == {"beta", "rho", "immune", "I0", "R0"}
    assert example["cases"]["value"].sum() == example["curve"]["observed"].sum() == 1559

    results = example["identiflow"].read_results("results/school", "estimates").query("scenario == 'usual'")
    assert example["estimates"]["estimate"].tolist() == pytest.approx(results["estimate"].tolist())


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted(DOCS.glob("how-to/*.md")), ids=lambda page: page.stem)
def test_a_how_to_page_runs_to_its_report(page, tmp_path, request):
    if "url:" in page.read_text(encoding="utf-8"):
        request.getfixturevalue("ebola_downloads")
    follow(page, tmp_path / "clone")
    assert list(tmp_path.glob("clone/results/*/report.html"))


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))], ids=lambda page: page.stem
)
def test_all_yaml_is_part_of_a_model_or_of_a_study(page, tmp_path):
    schemas = [json.loads((ROOT / f"schemas/{kind}.schema.json").read_text()) for kind in ("model", "study")]
    validators = [jsonschema.Draft202012Validator(schema | {"required": []}) for schema in schemas]
    for _, _, text in blocks(page, "yaml"):
        (tmp_path / "example.yaml").write_text(text if re.search(r"^\w", text, re.MULTILINE) else "{}")
        document = read_document(tmp_path / "example.yaml")
        errors = [[error.message for error in each.iter_errors(document)] for each in validators]
        assert [] in errors, text
