import pytest
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser

from identiflow.drawing.multiples import shortlist
from identiflow.drawing.notation import (
    figure_name,
    figure_text,
    html_formula,
    html_name,
    html_sentence,
    split_name,
)
from identiflow.drawing.scales import tick_labels


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("beta_mh", ("β", "mh")),
        ("Lambda", ("Λ", "")),
        ("β", ("β", "")),
        ("I0", ("I", "0")),
        ("M_s0", ("M", "s0")),
        ("R0", ("R", "0")),
        ("rho[child,yap]", ("ρ", "child, yap")),
        ("R0[yap]", ("R", "0, yap")),
        ("cases[yap]", None),
        ("R_0", None),
        ("latent_period", None),
        ("betas", None),
        ("a_b_c", None),
        ("_x", None),
        ("感染", None),
    ],
)
def test_only_symbols_are_split(name, parts):
    assert split_name(name) == parts


@pytest.mark.parametrize(
    "name",
    ["beta_mh", "Pi", "omega2", "ς", "S_h(0)", "x_1", "rho[0-4,yap_zika]", "N[75+]", "I0[São]", "S[a}%](0)"],
)
def test_matplotlib_can_typeset_a_symbol(name):
    assert MathTextParser("path").parse(figure_name(name)).width > 0


@pytest.mark.parametrize("text", ["$5 to $9", r"$\frac{1}$", r"\$a$ $b", "a$_$", "$" * 99])
def test_a_users_words_are_not_mathematics(text):
    assert not is_math_text(figure_text(text))


def test_an_element_in_a_sentence_is_typeset_whole():
    assert html_name("rho[5-9]") in html_sentence("With rho[5-9] on a bound.", {"rho"})


def test_a_shortlist_keeps_single_names_and_spans_each_family():
    names = ["beta", *(f"rho[{age}]" for age in range(9)), "R0"]
    assert shortlist(names, 5) == ["beta", "rho[0]", "rho[4]", "rho[8]", "R0"]
    assert shortlist(names, 11) == names


def test_html_is_escaped():
    for typeset in (html_name, html_formula, html_sentence):
        assert "<b>" not in typeset("<b>x</b>")


def test_a_formula_keeps_its_numbers_and_powers():
    assert html_formula("1e-3 * rate^-0.5 - 2") == "1e-3·rate<sup>−0.5</sup> − 2"


@pytest.mark.parametrize(
    ("ticks", "labels"),
    [
        ([0, 2500, 5000], ["0", "2,500", "5,000"]),
        ([-0.5, 0.30000000000000004], ["−0.5", "0.3"]),
        ([0, 6e5, 1.2e6], ["0", "0.6M", "1.2M"]),
        ([321400, 321600], ["321.4k", "321.6k"]),
        ([1e-8, 1, 1e8], ["10⁻⁸", "1", "10⁸"]),
        ([0, 2.5e-5], ["0", "2.5×10⁻⁵"]),
    ],
)
def test_tick_labels(ticks, labels):
    assert tick_labels(ticks) == labels
