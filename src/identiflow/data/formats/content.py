"""The bytes of a file, whether they lie on disk as they are or inside a gz, bz2, xz or zip file."""

import bz2
import gzip
import lzma
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from identiflow.data import limits
from identiflow.data.cells import fold, quoted
from identiflow.data.source import Source
from identiflow.errors import InputError, suggest
from identiflow.prose import listed

ZIP = b"PK\x03\x04"
_COMPRESSION: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_NOT_DATA = ("readme", "license", "licence", ".")  # how the names of other files in an archive begin


@dataclass(frozen=True)
class Content:
    """A named stream of `size` bytes, which can be opened as often as needed."""

    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    @property
    def suffix(self) -> str:
        """The end of the name, in lower case and with its dot."""
        return PurePosixPath(self.name).suffix.lower()

    def head(self) -> bytes:
        """The first few thousand bytes, which show the format and the encoding."""
        with self.open() as file:
            return file.read(4096)

    def whole(self) -> bytes:
        """All the bytes, for a format that cannot be read as a stream."""
        limits.check_size(self.size, limits.BINARY_BYTES, "unpacked, it")
        with self.open() as file:
            return file.read()


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Turns a library's failure into a message that the file is not `what` it seemed to be.

    These libraries raise errors of every type on a damaged file, and warn of parts that we do not use.
    """
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        raise InputError(
            f"this cannot be read as {what} ({quoted(error)})",
            hint="Download or save it again, or export the table as CSV.",
        ) from error


def content_of(path: Path) -> Content:
    """The bytes of a file on disk."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise InputError("this is a pipe or a device", hint="Save the data to a file first.")
    size = path.stat().st_size
    limits.check_size(size, limits.TEXT_BYTES)
    return Content(path.name, size, lambda: path.open("rb"))


def unpacked(packed: Content, source: Source) -> tuple[Content, Source] | None:
    """What a compressed file or an archive holds, with the keys left for it; None for other files."""
    head = packed.head()
    if head.startswith(ZIP):
        return _zip_member(packed, source)
    decompress = next((opener for mark, opener in _COMPRESSION.items() if head.startswith(mark)), None)
    if decompress is None:
        return None

    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with packed.open() as outer, decompress(outer) as file:
            yield file

    name = PurePosixPath(packed.name).stem if packed.suffix in (".gz", ".bz2", ".xz") else packed.name
    with reading("a compressed file"):
        return Content(name, _measure(opened), opened), source


def _zip_member(packed: Content, source: Source) -> tuple[Content, Source]:
    with reading("a zip archive"), packed.open() as outer, zipfile.ZipFile(outer) as archive:
        paths = [PurePosixPath(part.filename) for part in archive.infolist() if not part.is_dir()]
    names = [str(p) for p in paths if not p.name.lower().startswith(_NOT_DATA) and p.suffix.lower() != ".pdf"]
    named = [name for name in names if fold(source.sheet) in (fold(name), fold(PurePosixPath(name).name))]
    if named:
        names, source = named, source.model_copy(update={"sheet": None})
    if not names:
        raise InputError("the archive holds no table", hint="Check that it is the right file.")
    if len(names) > 1:
        raise InputError(
            f"the archive holds several files: {listed([quoted(name) for name in names], 12)}",
            hint=suggest(source.sheet, names)
            if source.sheet
            else f"Choose one, as in `sheet: {quoted(names[0])}`.",
        )

    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with packed.open() as outer, zipfile.ZipFile(outer) as archive, archive.open(names[0]) as file:
            yield file

    with reading("a zip archive"):
        return Content(names[0], _measure(opened), opened), source


def _measure(opened: Callable[[], AbstractContextManager[IO[bytes]]]) -> int:
    """Unpacks to nowhere. A recorded size may be false, and damage shows only at the end."""
    size = 0
    with opened() as file:
        while block := file.read(1 << 20):
            size += len(block)
            limits.check_size(size, limits.TEXT_BYTES, "unpacked, it")
    return size
