"""Names as a paper would print them (beta_mh as β with the subscript mh), in HTML and in figures."""

import re
import unicodedata
from collections.abc import Callable, Collection

from markupsafe import Markup, escape

from identiflow.model.names import labels_of, stem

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
_NAME = r"[^\W\d]\w*(?:\[[^\[\]]+\])?"  # perhaps of an element
_SAFE_IN_MATH = re.compile(r"[A-Za-z0-9_+\-.,<>= ]{0,24}")
_TOKEN = re.compile(rf"(?P<power>\^-?[\d.]+)|[\d.]+(?:e[-+]?\d+)?|(?P<name>{_NAME})|\s*\*\s*|\S")


def split_name(name: str) -> tuple[str, str] | None:
    """Split a name into a letter and its subscript, which ends with the labels of an element.

    `beta_mh[child]` gives β and "mh, child". A word such as `latent_period` gives None: it stays as it is.
    """
    match = _SYMBOL.fullmatch(stem(name))
    if not match or stem(name) == "R_0":  # a user's R_0 must not pass for the reproduction number
        return None
    return _GREEK.get(match[1], match[1]), ", ".join(filter(None, [match[2], match[3], *labels_of(name)]))


def html_name(name: str) -> Markup:
    """Typeset a name in HTML. It may end in "(0)", for the initial value of a state."""
    bare = name.removesuffix("(0)")
    if not (parts := split_name(bare)):
        return escape(name)
    letter, subscript = parts
    kind = Markup(' class="labels"') if labels_of(bare) else ""
    below = Markup("<sub{}>{}</sub>").format(kind, subscript) if subscript else ""
    return Markup('<var title="{}">{}{}</var>{}').format(name, letter, below, name[len(bare) :])


def html_formula(text: str) -> Markup:
    """Typeset an expression in the model's syntax as one line of HTML."""
    return Markup(_typeset(text, html_name, "<sup>{}</sup>", escape, times="·"))


def figure_text(text: str, longest: int = 60) -> str:
    """Shorten a user's words for a figure, and keep Matplotlib from reading them as mathematics."""
    words = "".join(c for c in " ".join(text.split()) if c.isprintable())
    return (words if len(words) <= longest else words[: longest - 1] + "…").replace("$", r"\$")


def figure_name(name: str, longest: int = 24) -> str:
    """Typeset a name for Matplotlib. A word is cut to `longest` letters, but keeps its labels."""
    bare = name.removesuffix("(0)")
    labels = f"[{figure_text(','.join(labels_of(bare)), 22)}]" if labels_of(bare) else ""
    if not (parts := split_name(bare)):
        return figure_text(stem(bare), longest) + labels + name[len(bare) :]
    letter, subscript = parts
    if not _SAFE_IN_MATH.fullmatch(subscript):
        return figure_name(stem(bare)) + labels + name[len(bare) :]
    below = rf"\text{{{subscript}}}" if labels else rf"\mathrm{{{subscript}}}"
    return (f"${letter}_{{{below}}}$" if subscript else f"${letter}$") + name[len(bare) :]


def figure_formula(text: str) -> str:
    """Typeset an expression in the model's syntax for Matplotlib."""
    has_words = any(not split_name(name) for name in re.findall(_NAME, text))
    return _typeset(text, figure_name, "$^{{{}}}$", str, times="·" if has_words else "\N{THIN SPACE}")


def printed_length(name: str) -> float:
    """Estimate how wide `figure_name` makes a name, in letters of full size."""
    parts = split_name(name)
    if parts and _SAFE_IN_MATH.fullmatch(parts[1]):
        return 1 + 0.75 * len(parts[1])
    return min(len(stem(name)), 24) + min(len(name) - len(stem(name)), 24)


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
    """Typeset a sentence of the analyses in HTML, with these names and their elements as symbols."""

    def shown(part: str) -> Markup:
        if (part in names or stem(part) in names) and part not in _WORDS:
            return html_name(part)
        return Markup("<code>{}</code>").format(part[1:-1]) if re.fullmatch("`.+`", part) else escape(part)

    return Markup("").join(map(shown, re.split(rf"(`[^`]+`|{_NAME}|\w+)", text)))
