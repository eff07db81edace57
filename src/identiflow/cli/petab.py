"""`identiflow petab`: translates a PEtab problem into a study, or a study into a PEtab problem."""

import argparse
import shlex
from pathlib import Path

from identiflow.petab import require_libraries


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the directions of the command, and their arguments."""
    directions = parser.add_subparsers(dest="direction", required=True)
    inward = directions.add_parser(
        "import", help="write a problem as DIR/study.yaml, with its model and data"
    )
    inward.add_argument("file", type=Path, metavar="PROBLEM", help="the YAML file of a PEtab problem")
    outward = directions.add_parser(
        "export", help="write a study as DIR/problem.yaml, with its SBML and tables"
    )
    outward.add_argument("file", type=Path, metavar="STUDY", help="a study file")
    outward.add_argument("--scenario", metavar="S", help="needed if the study has several")
    for each in (inward, outward):
        each.add_argument("--directory", type=Path, required=True, metavar="DIR", help="where to write")


def execute(options: argparse.Namespace) -> int:
    """Write the files, say what they do not carry over, and return the exit status."""
    require_libraries()
    from identiflow.petab.exporting import export_study
    from identiflow.petab.importing import import_problem

    if options.direction == "import":
        path, notes = import_problem(options.file, options.directory)
    else:
        path, notes = export_study(options.file, options.directory, options.scenario)
    print(f"Wrote {path}.", *notes, sep="\n  ")
    if options.direction == "import":
        print(f"Next: identiflow run {shlex.quote(str(path))}")
    return 0
