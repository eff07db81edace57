"""`identiflow schema`: the JSON Schema of the installed version."""

import argparse
import json

from identiflow.study.json_schema import model_schema, study_schema

_SCHEMAS = {"study": study_schema, "model": model_schema}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the kind of file."""
    parser.add_argument("kind", choices=_SCHEMAS)


def execute(options: argparse.Namespace) -> int:
    """Prints the schema, and returns the exit status."""
    print(json.dumps(_SCHEMAS[options.kind](), indent=1))
    return 0
