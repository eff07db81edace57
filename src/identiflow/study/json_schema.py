"""JSON Schemas of model and study files, with which an editor completes keys and marks typos."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from identiflow.model.schema import ModelSpec
from identiflow.study.schema import ScenarioSpec, StudySpec

# A study may extend another and a scenario overrides its study, so each may give only part of these.
_MERGED = ("Simulation", "Intervention", "EventSpec")


class _WithoutTitles(GenerateJsonSchema):
    """A field's title would only repeat its key."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def model_schema() -> dict[str, Any]:
    """The JSON Schema of a model file."""
    schema = ModelSpec.model_json_schema(schema_generator=_WithoutTitles)
    return {"$schema": _WithoutTitles.schema_dialect, **schema, "title": "identiflow model"}


def study_schema() -> dict[str, Any]:
    """The JSON Schema of a study file."""
    schema = StudySpec.model_json_schema(schema_generator=_WithoutTitles)
    definitions, keys = schema["$defs"], schema["properties"]
    for part in (schema, *(definitions[name] for name in _MERGED)):
        part.pop("required", None)
    keys["scenarios"]["additionalProperties"] = {
        "type": "object",
        "additionalProperties": False,
        "properties": {key: {"$ref": f"#/properties/{key}"} for key in ScenarioSpec.model_fields},
    }
    for part in (schema, *definitions.values()):
        for entry in part.get("properties", {}).values():
            _allow_null(entry)
    return {"$schema": _WithoutTitles.schema_dialect, **schema, "title": "identiflow study"}


def _allow_null(entry: dict[str, Any]) -> None:
    """In a study, null removes a key or a named entry."""
    if isinstance(named := entry.get("additionalProperties"), dict):
        _allow_null(named)
    forms = entry.pop("anyOf", None) or [
        {key: entry.pop(key) for key in list(entry) if key not in ("description", "default")}
    ]
    entry["anyOf"] = [form for form in forms if form != {"type": "null"}] + [{"type": "null"}]
