"""Files at the top of the project that must stay in step."""

import re
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def pins(name):
    return (ROOT / name).read_text().splitlines()


def test_conda_users_get_the_pinned_versions():
    assert YAML(typ="safe").load(ROOT / "environment.yml")["dependencies"][-1]["pip"] == pins(
        "requirements.txt"
    )


def test_pins_are_exact_hold_no_address_and_meet_what_the_project_asks_for():
    run, develop = ({pin.split()[0] for pin in pins(f"requirements{kind}.txt")} for kind in ("", "-dev"))
    assert run <= develop
    extras = PROJECT["optional-dependencies"]
    for file, wanted in (
        ("requirements.txt", PROJECT["dependencies"] + extras["cluster"]),
        ("requirements-dev.txt", extras["dev"]),
    ):
        versions = dict(re.fullmatch(r"([\w-]+)==([\w.]+)(?: ; [^/]*)?", pin).groups() for pin in pins(file))
        for requirement in map(Requirement, wanted):
            assert versions[canonicalize_name(requirement.name)] in requirement.specifier, "run `make pins`"


def test_the_citation_names_this_version():
    assert YAML(typ="safe").load(ROOT / "CITATION.cff")["version"] == PROJECT["version"]


def test_the_reference_names_every_result_file_and_column(original):
    reference = (ROOT / "docs/results.md").read_text()
    for name, content in original.tables().items():
        file = Path(name).name
        (entry,) = re.findall(rf"^\| `{re.escape(file)}` \|.*", reference, re.MULTILINE)
        columns = content.decode().partition("\n")[0].split(",") if file.endswith(".csv") else []
        for column in columns:
            assert f"`{re.sub(r'[.].*', '.<name>', column)}`" in entry, (file, column)
