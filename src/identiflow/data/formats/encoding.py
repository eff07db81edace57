"""Which encoding a text file has."""

import codecs
from collections.abc import Collection

from identiflow.data.cells import fold
from identiflow.data.formats.content import Content
from identiflow.errors import InputError

_BLOCK = 1 << 20
_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LEGACY = ("cp1252", "cp850", "mac_roman", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp874")
_LEGACY_ASIAN = ("cp950", "gb18030", "cp932", "cp949")


def detect_encoding(content: Content, words: Collection[str]) -> tuple[str, bool]:
    """The encoding, and whether it is a guess. `words` are names that the text is known to hold."""
    head = content.head()
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding, False
    if b"\0" in head:
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 8 and min(even, odd) < len(head) / 50:
            return ("utf-16-be" if even > odd else "utf-16-le"), False
        raise InputError("this is not a text file", hint="Save the table as CSV or as a workbook.")
    foreign = _first_block_not_utf8(content)
    return ("utf-8", False) if foreign is None else (_code_page(foreign, words), True)


def _first_block_not_utf8(content: Content) -> bytes | None:
    with content.open() as file:
        while block := file.read(_BLOCK) + file.readline(_BLOCK):
            try:
                block.decode()
            except UnicodeDecodeError:
                return block
    return None


def _code_page(block: bytes, words: Collection[str]) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in dict.fromkeys(block.splitlines()) if not line.isascii()][:2000])
    matches = from_bytes(sample, cp_isolation=[*_LEGACY, *_LEGACY_ASIAN])
    ranked = [name for match in matches for name in match.could_be_from_charset]
    # Detection is unsure on a few accented letters, and most such files come from Western Windows.
    western = sum(byte > 127 for byte in sample) < 0.2 * len(sample) and "cp1252" in ranked
    candidates = [*(["cp1252"] if western else []), *ranked, *_LEGACY, *_LEGACY_ASIAN]

    def words_found(encoding: str) -> int:
        try:
            text = fold(sample.decode(encoding))
        except UnicodeDecodeError:
            return -1
        return sum(fold(word) in text for word in words)

    return max(dict.fromkeys(candidates), key=words_found)
