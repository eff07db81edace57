import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from identiflow.model.document import read_document
from identiflow.study.json_schema import model_schema, study_schema

ROOT = Path(__file__).parents[2]
SCHEMAS = {"model": model_schema(), "study": study_schema()}


@pytest.mark.parametrize("kind", SCHEMAS)
def test_the_published_schema_is_current(kind):
    Draft202012Validator.check_schema(SCHEMAS[kind])
    published = json.loads((ROOT / "schemas" / f"{kind}.schema.json").read_text())
    current = published == json.loads(json.dumps(SCHEMAS[kind]))
    assert current, f"run: identiflow schema {kind} > schemas/{kind}.schema.json"


@pytest.mark.parametrize(("kind", "folder"), [("model", "models"), ("study", "studies")])
def test_bundled_files_are_valid(kind, folder):
    paths = list((ROOT / "config" / folder).glob("*.yaml"))
    assert paths
    for path in paths:
        Draft202012Validator(SCHEMAS[kind]).validate(read_document(path))


@pytest.mark.parametrize(
    ("document", "valid"),
    [
        (
            {"extends": "a.yaml", "scenarios": {"a": None, "b": {"data": {"cases": None}, "steps": None}}},
            True,
        ),
        (
            {"parameters": {"N": "1/2", "beta": {"range": [0, 1]}}, "data": {"c": {"simulate": {"to": 5}}}},
            True,
        ),
        ({"modle": "sir"}, False),
        ({"data": {"cases": {"noise": "poison"}}}, False),
        ({"scenarios": {"a": {"analyses": {"fit": {"start": 3}}}}}, False),
    ],
)
def test_partial_studies_pass_and_typos_do_not(document, valid):
    assert Draft202012Validator(SCHEMAS["study"]).is_valid(document) == valid
