"""`identiflow archive`: packs the studies last run, or checks that an archive's results can be made again."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from identiflow.archive.pack import pack
from identiflow.archive.verify import altered_files, reproduce
from identiflow.cli.progress import Progress
from identiflow.cli.run import positive
from identiflow.errors import InputError
from identiflow.prose import listed

_MOST_LINES = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of the command."""
    parser.add_argument("--directory", type=Path, default=Path(), metavar="DIR", help="where they were run")
    parser.add_argument(
        "--with-downloads", action="store_true", help="include downloaded data, if you may pass it on"
    )
    parser.add_argument(
        "--verify", type=Path, metavar="FOLDER", help="run an unpacked archive again, and compare its tables"
    )
    parser.add_argument("--cores", type=positive, metavar="N", help="for --verify; default: all")


def execute(options: argparse.Namespace) -> int:
    """Pack or verify, and return the exit status."""
    if options.verify:
        _verify(options.verify, options.cores)
    else:
        archive, changed = pack(options.directory, options.with_downloads)
        print(f"Wrote {archive} ({archive.stat().st_size / 1e6:.1f} MB). Its README says how to rerun it.")
        if changed:
            print(f"note: it holds {listed(changed, 5)} as at the run, without the changes made since.")
    return 0


def _verify(folder: Path, cores: int | None) -> None:
    _refuse("the archive is not as it was packed", altered_files(folder))
    print("The checksums match. Running the studies again.", flush=True)
    with Progress() as progress:
        comparison = reproduce(folder, cores, progress.show)
    _refuse("the new results differ from the archived ones", comparison.differences)
    print(f"Reproduced: {comparison.identical} files identical, {comparison.close} within tolerance.")


def _refuse(problem: str, lines: Sequence[str]) -> None:
    if lines:
        rest = [f"and {len(lines) - _MOST_LINES} more"] if len(lines) > _MOST_LINES else []
        raise InputError(problem, hint="\n  ".join([*lines[:_MOST_LINES], *rest]))
