"""Delimited text: CSV, TSV and columns between spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from io import TextIOWrapper
from itertools import chain, islice

from identiflow.data import limits
from identiflow.data.formats.content import Content
from identiflow.data.formats.encoding import detect_encoding
from identiflow.data.header import locate_table, rows_above_footnotes
from identiflow.data.source import Source
from identiflow.data.table import SAMPLE_ROWS, Row, Table, names_wanted
from identiflow.data.times import shape_of
from identiflow.errors import InputError

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\x1f"
_END = "\x1e"  # fed after the last line: a quotation mark that is never closed swallows it
_COMMENT = re.compile(r"\s*(#(?!N/[AD])|%|//)")
_WORD = re.compile(r'"([^"]*)"|([^ \t\r\n]+)')


def read_text(content: Content, source: Source) -> Table:
    """The table in a text file, whose encoding and delimiter are detected unless `source` gives them."""
    words = [*names_wanted(source), *(cell for cell in source.where.values() if isinstance(cell, str))]
    encoding, guessed = (source.encoding, False) if source.encoding else detect_encoding(content, words)
    head = list(islice(_lines(content, encoding), SAMPLE_ROWS))
    if head and re.match(r"\s*(<(!doctype|html|\?xml)|version https://git-lfs)", head[0], re.IGNORECASE):
        raise InputError(
            "this is a web page or a pointer to a file, not a table",
            hint="Download the raw file, or export the table as CSV.",
        )
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0]) if head else None  # Excel's own hint
    given = {"tab": "\t", "space": " "}.get(source.delimiter or "", source.delimiter)
    delimiter = given or (declared[1] if declared else _detect_delimiter(head))
    comments = [
        (number, cells)
        for number, line in enumerate(head, 1)
        if (mark := _COMMENT.match(line)) and not line.count('"') % 2
        # It may be the header: "# day, cases", or "% positive, day" with the mark as part of a name.
        for _, stripped in _split([line[mark.end() :]], delimiter)
        for cells in ([line[: mark.end()] + " " + stripped[0], *stripped[1:]], stripped)
    ]
    layout = "one column"
    if delimiter != _ONE_COLUMN:
        layout = f"{_DELIMITERS.get(delimiter, repr(delimiter))} between columns"
    name = encoding.removesuffix("-sig").upper() + (" (a guess; see `encoding`)" if guessed else "")
    notes = [f"The file is text in {name}, with {layout}."]
    if comments:
        notes.append("Comment lines were skipped.")
    return locate_table(
        lambda: _split(_lines(content, encoding), delimiter),
        source,
        notes,
        delimiter,
        comments,
        # Unquoted, one cell too many in each row of a CSV is more likely a comma inside a number.
        row_names=delimiter != "," or all(line.startswith('"') for line in head if line.strip()),
    )


def _lines(content: Content, encoding: str) -> Iterator[str]:
    try:
        with content.open() as raw, TextIOWrapper(raw, encoding) as file:
            while line := file.readline(limits.LINE_CHARACTERS):
                if len(line) == limits.LINE_CHARACTERS:
                    raise InputError(f"a line is longer than the limit of {len(line):,} characters")
                yield line.lstrip("\ufeff\x1a")
    except UnicodeError:
        raise InputError(
            f"the text is not valid {encoding}",
            hint="Name the right one with `encoding`, or save it as UTF-8.",
        ) from None


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows that are neither empty nor comments."""
    if delimiter == " ":
        for number, line in enumerate(lines, 1):
            if not _COMMENT.match(line) and (words := _WORD.findall(line)):
                yield number, [inside or bare for inside, bare in words]
        return
    number = 1  # of the line on which the next row begins; a later line is inside a quoted cell
    kept = ("" if place == number and _COMMENT.match(line) else line for place, line in enumerate(lines, 1))
    reader = csv.reader(chain(kept, [_END]), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):  # a field past the module's size limit: the same fault
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if cells:
                yield number, cells
            number = reader.line_num + 1
    raise InputError("a quotation mark is never closed", line=number, hint="Close it or remove it.")


def _is_one_cell(line: str) -> bool:
    """A number or a time, even one with spaces in it such as `Oct 3, 2020`, but not `2020 3` or `1,3`."""
    parted = re.search(r"[;|\t]|,\S", line) or (" " in line and not re.search("[A-Za-z:]", line))
    return not parted and shape_of(line.strip('"')) is not None


def _detect_delimiter(head: list[str]) -> str:
    """Of the delimiters that give most rows one width, the one that leaves most cells a number or a time."""
    lines = [line.strip() for line in head if line.strip() and not _COMMENT.match(line)]
    if lines and not re.search(r"[,;|\t]", lines[0]) and 3 * sum(map(_is_one_cell, lines)) >= len(lines):
        return _ONE_COLUMN
    scores, uniform = {}, set()
    for delimiter in _DELIMITERS:
        rows: list[list[str]] = []
        with suppress(InputError):  # the sample may end inside a quoted cell
            rows.extend(cells for _, cells in _split(head, delimiter))
        rows = rows[: rows_above_footnotes(rows)]
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if widths and 3 * widths.total() >= len(rows):
            width, count = widths.most_common(1)[0]
            regular = [cells[:50] for cells in rows if len(cells) == width][:20]
            readable = sum(bool(shape_of(cell)) for cells in regular for cell in cells)
            scores[delimiter] = count / widths.total() * readable / sum(map(len, regular))
            uniform |= {delimiter} if count == len(rows) else set()
    if uniform and " " not in uniform:
        scores.pop(" ", None)
    if " " in scores:  # spaces also part the words of a cell, and tabs count among them
        scores[" "] *= 0.3 if "\t" in scores else 0.7
    return max(scores, key=scores.__getitem__, default=",")
