"""Numbers with either decimal mark and any thousands separator. A column keeps to one convention."""

import math
import re
from collections.abc import Iterable, Mapping

from identiflow.data.cells import quoted
from identiflow.errors import InputError


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<s>[{separator} '])(?:\d{{2,3}}(?P=s))*\d{{3}}"  # 2: Indian lakhs
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PLAIN = re.compile(r"[0-9]{1,18}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "−": "-"})
_TYPOGRAPHY |= {0xFEE0 + ord(narrow): narrow for narrow in "0123456789,.-"}  # full-width forms
_OTHER = {".": ",", ",": "."}


def readings(text: str) -> dict[str, float]:
    """The number that a text spells under each decimal mark that can read it."""
    if _PLAIN.fullmatch(text):  # most cells, and many times quicker
        return dict.fromkeys("." if "." in text else ".,", float(text))
    text = text.translate(_TYPOGRAPHY).strip().removeprefix("'")
    found = {}
    for mark, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            number = float(re.sub(f"[{_OTHER[mark]} ']", "", text).replace(",", "."))
            if math.isfinite(number):
                found[mark] = number
    return found


def parse_numbers(
    lines: Mapping[str, int],
    *,
    decimal: str | None,
    delimiter: str | None,
    context: Iterable[Iterable[str]],
    sums: Iterable[tuple[str, Mapping[str, int]]] = (),
) -> tuple[dict[str, float], list[str]]:
    """The number for each text (given with its line), and notes on how marks were read.

    `context` holds other cells that may show the decimal mark, the most telling group first. Each of `sums`
    is the text of a total and a tally of its parts, which may add up to it under only one of the marks.
    """
    options = {text: readings(text) for text in lines}
    for text, found in options.items():
        if not found:
            raise InputError(
                f"{quoted(text)} is not a number",
                line=lines[text],
                hint=f"Mend the cell or, if it means 'not reported', add `missing: [{quoted(text)}]`.",
            )
    marked = [text for text in options if "." in text or "," in text]
    mark = decimal or _shown_mark(marked) or _likely_mark(options, lines, delimiter, context, sums)
    for text, found in options.items():
        if mark not in found:
            raise InputError(
                f"{quoted(text)} is not a number when the decimal mark is '{mark}'",
                line=lines[text],
                hint="Write the whole column with one decimal mark, and name it with `decimal`.",
            )
    telling = next((text for text in marked if "," in text or options[text].get(",") is not None), None)
    notes = [f"The decimal mark is '{mark}': {telling} is {options[telling][mark]:.12g}."] if telling else []
    return {text: found[mark] for text, found in options.items()}, notes


def _shown_mark(texts: Iterable[str]) -> str | None:
    """The mark that most of the texts with a single reading have."""
    marks = [next(iter(found)) for text in texts if len(found := readings(text)) == 1]
    return max(".,", key=marks.count) if marks else None


def _adds_up(total: str, parts: Mapping[str, int], mark: str) -> bool:
    added = sum(readings(text).get(mark, 0) * times for text, times in parts.items())
    return math.isclose(readings(total).get(mark, math.nan), added)


def _likely_mark(
    options: dict[str, dict[str, float]],
    lines: Mapping[str, int],
    delimiter: str | None,
    context: Iterable[Iterable[str]],
    sums: Iterable[tuple[str, Mapping[str, int]]],
) -> str:
    doubtful = [text for text, found in options.items() if len(set(found.values())) > 1]
    if not doubtful:
        return "."
    for total, parts in sums:
        if len(fitting := [mark for mark in ".," if _adds_up(total, parts, mark)]) == 1:
            return fitting[0]
    for texts in context:
        marks = {next(iter(found)) for text in texts if len(found := readings(text)) == 1}
        # In a comma-separated file a lone "1,2" is more often a list than a decimal comma.
        if len(marks) == 1 and (marks != {","} or delimiter != ","):
            return marks.pop()
    # 1.234 beside plain 987 looks like grouped counts; a column wholly of three decimals does not.
    beside_counts = any(found["."] != 0 for text, found in options.items() if text not in doubtful)
    if delimiter != ";" and not beside_counts and not any("," in text for text in doubtful):
        return "."
    text = doubtful[0]
    raise InputError(
        f"{quoted(text)} could be {options[text]['.']:.12g} or {options[text][',']:.12g}",
        line=lines[text],
        hint="Add `decimal: '.'` for the first or `decimal: ','` for the second.",
    )
