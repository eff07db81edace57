"""Opens a data file by what it is, which its name does not always tell."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from identiflow.data import binary, limits
from identiflow.data.source import Source
from identiflow.data.table import Table
from identiflow.data.text import read_text
from identiflow.errors import InputError, suggest

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": ("an old or encrypted Excel workbook", "Save it as xlsx or CSV."),
    b"\x1f\x8b": ("a compressed file", "Unpack it first."),
    b"%PDF": ("a PDF", "Export the table as CSV."),
    b"PAR1": ("a Parquet file", "Export the table as CSV."),
}


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Names the file in every complaint about it."""
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise
    except OSError as error:
        siblings = [other.name for other in path.parent.glob("*") if other.is_file()]
        hint = suggest(path.name, siblings) if isinstance(error, FileNotFoundError) and siblings else None
        raise InputError(f"the file cannot be read: {error.strerror}", file=path, hint=hint) from None


def read_table(path: Path, source: Source) -> Table:
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("this is a pipe or a device", hint="Save the data to a file first.")
    with path.open("rb") as file:
        head = file.read(16)
    suffix = path.suffix.lower()
    if head.startswith(b"PK\x03\x04"):
        reader = binary.read_workbook
    elif head.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or suffix == ".mat":
        reader = binary.read_matlab
    elif suffix in (".rda", ".rdata", ".rds"):
        reader = binary.read_r_data
    else:
        for mark, (what, hint) in _UNSUPPORTED.items():
            if head.startswith(mark):
                raise InputError(f"this is {what}, which is not supported", hint=hint)
        return read_text(path, source)
    limits.check_size(path.stat().st_size, limits.BINARY_BYTES)
    return reader(path, source)
