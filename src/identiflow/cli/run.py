"""`identiflow run`: checks the studies, runs the workflow, and says what it found."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any, get_args

from identiflow.cli.progress import Progress
from identiflow.errors import InputError, suggest
from identiflow.model.document import read_document
from identiflow.petab import as_study
from identiflow.study.settings import Effort
from identiflow.workflow.launch import run_plan, snakemake_command
from identiflow.workflow.layout import PROJECT
from identiflow.workflow.planning import make_plan
from identiflow.workflow.summary import summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of the command."""
    parser.usage = "%(prog)s STUDY... [options] [-- SNAKEMAKE OPTIONS]"
    parser.epilog = "With --profile, or options after --, Snakemake's own output is shown."
    parser.add_argument(
        "studies", nargs="*", type=Path, metavar="STUDY", help="a study file, or a PEtab problem"
    )
    parser.add_argument("--cores", type=positive, metavar="N", help="default: all")
    parser.add_argument("--effort", choices=get_args(Effort), help="default: standard")
    parser.add_argument("--directory", type=Path, default=Path(), metavar="DIR", help="write to DIR/results")
    parser.add_argument("--configfile", type=Path, metavar="FILE", help="a file that lists the studies")
    parser.add_argument("--profile", help="submit to a cluster: slurm, generic, or a folder of your own")
    parser.add_argument("--chunk-size", type=positive, metavar="N", help="fits in one job")
    parser.set_defaults(passed_on=[])


def execute(options: argparse.Namespace) -> int:
    """Run the studies and return the exit status. Where Snakemake's own output is wanted, become it."""
    passed_on = _snakemake_options(options)
    config = _config(options)
    if options.studies:
        config["studies"] = [str(as_study(path, options.directory, print)) for path in options.studies]
    plan = make_plan(config, options.directory)
    for warning in plan.warnings:
        print(warning, file=sys.stderr, flush=True)
    if options.passed_on or options.profile:
        os.execv(sys.executable, snakemake_command(plan, options.directory, passed_on))

    print(f"Running {', '.join(plan.studies)} at {plan.config['effort']} effort.", flush=True)
    with Progress() as progress:
        results = run_plan(plan, options.directory, options.cores, progress.show)
    if not progress.shown:
        print("Nothing to be done: the results are up to date.")
    print(summary(results, plan.studies))
    return 0


def positive(text: str) -> int:
    """Read an option that must be a whole number from 1 up."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up; got '{text}'")
    return int(text)


def _config(options: argparse.Namespace) -> dict[str, Any]:
    """The command line overrides the file."""
    if not (options.studies or options.configfile):
        raise InputError("name a study file to run", hint="`identiflow new NAME --data FILE` writes one.")
    document = read_document(options.configfile) if options.configfile else {}
    given = {
        "studies": list(map(str, options.studies)),
        "effort": options.effort,
        "chunk_size": options.chunk_size,
    }
    document.update({key: value for key, value in given.items() if value})
    return document


def _snakemake_options(options: argparse.Namespace) -> list[str]:
    for option in options.passed_on:
        if option.partition("=")[0] in ("--configfile", "--configfiles", "--directory", "-d"):
            raise InputError(f"{option} is an option of `identiflow run`", hint="Give it before the --.")
    profile = ["--profile", str(_profile(options.profile))] if options.profile else []
    return [*profile, "--cores", str(options.cores or "all"), *options.passed_on]


def _profile(name: str) -> Path:
    bundled = {path.name: path for path in (PROJECT / "workflow" / "profiles").iterdir() if path.is_dir()}
    if name in bundled:
        if any(Path(name).glob("*.yaml")):  # a profile runs commands, so it is never taken by surprise
            raise InputError(
                f"'{name}' is both a bundled profile and a folder here",
                hint=f"Write ./{name} for the folder, or {bundled[name]} for the bundled one.",
            )
        return bundled[name]
    if Path(name).is_dir():
        return Path(name).absolute()
    raise InputError(f"'{name}' is neither a bundled profile nor a folder", hint=suggest(name, bundled))
