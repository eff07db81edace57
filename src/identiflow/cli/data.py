"""`identiflow data`: the series on stdout, and how it was read on stderr."""

import argparse
import math
import sys
from pathlib import Path

from identiflow.cli.source_options import add_source_options, as_options, mistakes_as_options, source_from
from identiflow.data.periods import show
from identiflow.data.series import read_series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declares the file, and an option for each key of a data block."""
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="CSV or other text, a workbook, JSON, Parquet, MATLAB or R data",
    )
    add_source_options(parser)


def execute(options: argparse.Namespace) -> int:
    """Prints the series, and returns the exit status."""
    with mistakes_as_options():
        series = read_series(options.file, source_from(options))
    print("time,value")
    for time, value in zip(series.times, series.values, strict=True):
        if not math.isnan(value):
            print(f"{show(time)},{show(value)}")
    sys.stdout.flush()
    for sentence in (*series.notes, *(f"warning: {warning}" for warning in series.warnings)):
        print(as_options(sentence), file=sys.stderr)
    return 0
