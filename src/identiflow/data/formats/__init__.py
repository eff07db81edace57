"""Opens a data file by what it is, which its name does not always tell."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from identiflow.data.formats.content import Content, content_of, unpacked
from identiflow.data.formats.matlab import read_matlab
from identiflow.data.formats.r_data import read_r_data
from identiflow.data.formats.records import holds_json, read_json, read_parquet
from identiflow.data.formats.text import read_text
from identiflow.data.formats.workbook import is_workbook, read_workbook
from identiflow.data.source import Source
from identiflow.data.table import Table
from identiflow.errors import InputError, suggest

_R_SUFFIXES = (".rda", ".rdata", ".rds")


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Names the file in every complaint about it, and turns a failure to read it into such a complaint."""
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
    """The table that `source` asks for, from a file in any of the formats, packed or not."""
    content, notes = content_of(path), []
    for _ in range(2):  # R compresses its own files, which may then be zipped
        if is_workbook(content) or not (inner := unpacked(content, source)):
            break
        content, source = inner
        notes = [] if content.suffix in _R_SUFFIXES else [f"The file was unpacked to {content.name}."]
    table = _read_content(content, source)
    table.notes[:0] = notes
    return table


def _read_content(content: Content, source: Source) -> Table:
    head = content.head()
    if is_workbook(content):
        return read_workbook(content, source)
    if head.startswith((b"MATLAB 5.0", b"MATLAB 7.3")) or content.suffix == ".mat":
        return read_matlab(content, source)
    if content.suffix in _R_SUFFIXES:
        return read_r_data(content, source)
    if head.startswith(b"PAR1"):
        return read_parquet(content)
    if head.startswith(b"%PDF"):
        raise InputError("this is a PDF, which is not supported", hint="Export the table as CSV.")
    return read_json(content, source) if holds_json(content) else read_text(content, source)
