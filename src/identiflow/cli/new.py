"""`identiflow new`: a study that runs as it stands."""

import argparse
import os
import shlex
from pathlib import Path

from identiflow.analyses.preflight import check_study
from identiflow.cli.source_options import add_source_options, mistakes_as_options, pairs, source_from
from identiflow.data.guess import guess_source
from identiflow.errors import InputError, suggest
from identiflow.model.build import bundled_models, load_model
from identiflow.model.document import at
from identiflow.model.expressions import parse_number
from identiflow.model.model import Model
from identiflow.petab import require_libraries
from identiflow.study.template import study_text

_SBML = (".xml", ".sbml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of the command."""
    parser.add_argument("name", metavar="NAME", help="the study is written to NAME.yaml")
    parser.add_argument(
        "--model",
        default="seir",
        metavar="M",
        help=f"a model file in YAML or SBML, or one of {', '.join(bundled_models())} (default: seir)",
    )
    parser.add_argument("--data", type=Path, metavar="FILE", help="your data; without it, data are simulated")
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="a known parameter, such as N=102225"
    )
    add_source_options(parser)


def execute(options: argparse.Namespace) -> int:
    """Write the study, say what was guessed for it, and return the exit status."""
    path = Path(options.name if options.name.endswith((".yaml", ".yml")) else f"{options.name}.yaml")
    if path.stem.startswith("."):
        raise InputError(f"'{options.name}' is not a name for a study", hint="Give one such as outbreak.")
    if os.path.lexists(path):
        raise InputError("this file exists, and was left as it is", file=path, hint="Choose another name.")
    model_name, model = _model(options.model, path.parent)
    with mistakes_as_options():
        given, data = source_from(options), None
        if options.data:
            data = _relative(options.data, path.parent), guess_source(options.data, given, model.time_unit)
        elif given.model_fields_set:
            raise InputError(f"`{min(given.model_fields_set)}` needs a file", hint="Add --data FILE.")
    text, guessed = study_text(path.stem, model_name, model, _values(options.set, model), data)
    if options.model.lower().endswith(_SBML):
        text += "\nstart: 0  # the time at which the initial values of an SBML model hold\n"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from None

    print(f"Wrote {path}: {model.title or model_name}, on {options.data or 'simulated data'}.")
    for heading, sentences in {
        "Guessed, so please check": guessed,
        "Read": data and data[1].series.notes,
    }.items():
        if sentences:
            print(f"\n{heading}:", *sentences, sep="\n  ")
    print()
    for warning in check_study(path).warnings:  # a mistake left in the study is named by its line
        print(f"warning: {warning}")
    print(f"Next: identiflow run {shlex.quote(str(path))}")
    return 0


def _model(name: str, folder: Path) -> tuple[str, Model]:
    """The model, and what a study in this folder calls it."""
    bundled = bundled_models()
    if name in bundled:
        return name, load_model(bundled[name])
    if Path(name).is_file() and name.lower().endswith(_SBML):
        require_libraries()
        from identiflow.petab.importing import import_model

        path, notes = import_model(Path(name), folder / f"{Path(name).stem}_from_sbml.yaml")
        print(f"Wrote {path}, from {name}.", *notes, sep="\n  ")
        return path.name, load_model(path)
    if Path(name).is_file():
        return _relative(Path(name), folder), load_model(Path(name))
    raise InputError(
        f"'{name}' is neither a bundled model nor a file", key="--model", hint=suggest(name, bundled)
    )


def _relative(path: Path, folder: Path) -> str:
    """A path that was given whole stays so, unless it lies under the study's folder."""
    if path.is_absolute() and not path.is_relative_to(folder.absolute()):
        return path.as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()


def _values(entries: list[str], model: Model) -> dict[str, float]:
    values = {}
    for name, texts in pairs(entries, "--set").items():
        with at({}, "--set"):
            if name not in model.parameters and name not in model.written.parameters:
                raise InputError(f"the model has no parameter '{name}'", hint=suggest(name, model.parameters))
            values[name] = parse_number(texts[-1])
    return values
