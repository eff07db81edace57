"""Names as a paper would print them (beta_mh as β with the subscript mh), in HTML and in figures."""

import re
import unicodedata
from collections.abc import Callable, Collection

from markupsafe import Markup, escape

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_GREEK = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('MBD', 'MD')}")
    for name in _GREEK_NAMES.split()
    for spelling, case in ((name, "SMALL"), (name.title(), "CAPITAL"))
}
_SYMBOL = re.compile(rf"({'|'.join(_GREEK)}|[A-Za-zΑ-Ωα-ω])(?:([0-9]+)|_([A-Za-z0-9]{{1,6}}))?")
_WORDS = ("a", "A", "s")  # in a sentence these are not names
_TOKEN = re.compile(r"(?P<power>\^-?[\d.]+)|[\d.]+(?:e[-+]?\d+)?|(?P<name>[^\W\d]\w*)|\s*\*\s*|\S")


def split_name(name: str) -> tuple[str, str] | None:
    """A letter and its subscript; None for a word such as latent_period, which stays as it is written."""
    match = _SYMBOL.fullmatch(name)
    if not match or name == "R_0":  # a user's R_0 must not pass for the reproduction number
        return None
    return _GREEK.get(match[1], match[1]), match[2] or match[3] or ""


def html_name(name: str) -> Markup:
    stem = name.removesuffix("(0)")
    if not (parts := split_name(stem)):
        return escape(name)
    letter, subscript = parts
    below = Markup("<sub>{}</sub>").format(subscript) if subscript else ""
    return Markup('<var title="{}">{}{}</var>{}').format(name, letter, below, name[len(stem) :])


def html_formula(text: str) -> Markup:
    """An expression in the model's syntax, on one line."""
    return Markup(_typeset(text, html_name, "<sup>{}</sup>", escape, times="·"))


def figure_text(text: str, longest: int = 60) -> str:
    """A user's words, which Matplotlib must not read as mathematics."""
    words = "".join(c for c in " ".join(text.split()) if c.isprintable())
    return (words if len(words) <= longest else words[: longest - 1] + "…").replace("$", r"\$")


def figure_name(name: str, longest: int = 24) -> str:
    stem = name.removesuffix("(0)")
    if not (parts := split_name(stem)):
        return figure_text(name, longest)
    letter, subscript = parts
    return (rf"${letter}_\mathrm{{{subscript}}}$" if subscript else f"${letter}$") + name[len(stem) :]


def figure_formula(text: str) -> str:
    has_words = any(not split_name(name) for name in re.findall(r"[^\W\d]\w*", text))
    return _typeset(text, figure_name, "$^{{{}}}$", str, times="·" if has_words else "\N{THIN SPACE}")


def printed_length(name: str) -> float:
    """In letters of full size."""
    parts = split_name(name)
    return 1 + 0.75 * len(parts[1]) if parts else min(len(name), 24)


def _typeset(
    text: str, name: Callable[[str], str], raised: str, literal: Callable[[str], str], times: str
) -> str:
    def token(match: re.Match[str]) -> str:
        if match["name"]:
            return name(match["name"])
        if match["power"]:
            return raised.format(match["power"][1:].replace("-", "−"))
        return {"*": times, "-": "−"}.get(match[0].strip()) or literal(match[0])

    return _TOKEN.sub(token, text.replace("**", "^"))


def html_sentence(text: str, names: Collection[str] = ()) -> Markup:
    """A sentence of the analyses, with the model's names in it typeset."""

    def shown(part: str) -> Markup:
        if part in names and part not in _WORDS:
            return html_name(part)
        return Markup("<code>{}</code>").format(part[1:-1]) if re.fullmatch("`.+`", part) else escape(part)

    return Markup("").join(map(shown, re.split(r"(`[^`]+`|\w+)", text)))
