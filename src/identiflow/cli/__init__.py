"""The `identiflow` command. Each subcommand is a module, imported only when it is the one asked for."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from identiflow import __version__
from identiflow.errors import InputError

_COMMANDS = {
    "new": "write a study to start from, guessing the columns of your data file",
    "check": "read a study and its data, and say what a run would do",
    "data": "print the series that a data file holds, as time,value",
    "evaluate": "print the likelihood and the predictions at given parameters, as JSON",
    "run": "run studies and write their reports",
    "archive": "pack the studies last run into one zip file",
    "petab": "translate a PEtab problem into a study, or a study into one",
    "schema": "print the JSON Schema of study or model files, for an editor",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default those of the process, and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name such as β on a console that lacks it
    parser = _parser(arguments[0] if arguments else None)
    if not arguments:
        parser.print_help()
        return 2
    cut = arguments.index("--") if arguments[0] == "run" and "--" in arguments else len(arguments)
    options = parser.parse_args(arguments[:cut])
    options.passed_on = arguments[cut + 1 :]  # to Snakemake
    try:
        status: int = options.execute(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `identiflow data … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="identiflow",
        description="Which parameters of a compartmental model do the data determine?",
        epilog="To begin: identiflow new outbreak --data cases.csv",
    )
    parser.add_argument("--version", action="version", version=f"identiflow {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name == chosen:
            module = import_module(f"{__name__}.{name}")
            module.add_arguments(command)
            command.set_defaults(execute=module.execute)
    return parser
