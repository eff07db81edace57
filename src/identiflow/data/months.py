"""The names of the months, in the languages that write a date with them. Babel supplies the names."""

import re
from collections.abc import Mapping
from functools import cache

from identiflow.data.cells import fold, quoted
from identiflow.errors import InputError

_IN_FULL = "january february march april may june july august september october november december"
_ENGLISH = {"sept": 9} | {
    spelling: number for number, name in enumerate(_IN_FULL.split(), 1) for spelling in (name, name[:3])
}
_LOCALES = (
    "af bg ca cs da de de_AT el es es_PE et fi fil fr hr hu id is it lt lv ms nb nl pl pt ro ru sk sl sq sr "
    "sr_Latn sv sw tr uk"
)
_WORD = re.compile(r"[^\W\d_]+")


@cache
def _languages() -> list[dict[str, int]]:
    """For each language, the number of the month under each of its names. Loading them is slow."""
    from babel.dates import get_month_names

    languages = []
    for locale in _LOCALES.split():
        names = {"mrz": 3} if locale == "de" else {}  # as Excel shortens März
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for number, name in get_month_names(width, context, locale).items():
                    word = max(_WORD.findall(fold(name)), key=len, default="")  # "de gener" is "gener"
                    names |= {word: number} if len(word) > 2 else {}
        languages.append(names)
    return languages


@cache
def _meanings() -> dict[str, set[int]]:
    meanings: dict[str, set[int]] = {}
    for names in _languages():
        for name, number in names.items():
            meanings.setdefault(name, set()).add(number)
    return meanings


def month_number(word: str) -> int | None:
    """The month, from 1, that a folded word may name. `in_one_language` settles a word that names two."""
    if word in _ENGLISH or len(word) < 3 or not word.isalpha():
        return _ENGLISH.get(word)
    return min(_meanings().get(word, ()), default=None)


def in_one_language(lines: Mapping[str, int]) -> dict[str, str]:
    """Respells in English the texts (given with their lines) whose month depends on the language.

    "Listopad" is November in Polish and October in Croatian; the other months of the column tell which.
    """
    texts = {word: text for text in lines for word in _WORD.findall(fold(text)) if word not in _ENGLISH}
    words = {word for word in texts if month_number(word)}
    english = {}
    for word in sorted(word for word in words if len(_meanings()[word]) > 1):
        numbers = {names[word] for names in _languages() if words <= names.keys()}
        if len(numbers) != 1:
            raise InputError(
                f"the month of {quoted(texts[word])} depends on the language",
                line=lines[texts[word]],
                hint="Write the dates like 2024-01-31.",
            )
        english[word] = _IN_FULL.split()[numbers.pop() - 1]
    return {text: _WORD.sub(lambda w: english.get(w[0], w[0]), fold(text)) for text in lines if english}
