"""What is offered to paste into a paper."""

from dataclasses import replace

import pytest

from identiflow.analyses.comparison.scenarios import compare_scenarios
from identiflow.analyses.fit.page import methods
from identiflow.report.paper import Estimates, estimates_table, latex
from identiflow.results import Findings


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        (r"5% of a_b & $x #1 {}", r"5\% of a\_b \& \$x \#1 \{\}"),
        (r"\input{x}", r"{\textbackslash}input\{x\}"),
        ("1.2e-07 to 3e+12", r"$1.2\times10^{-7}$ to $3\times10^{12}$"),
        ("-0.5, ages 0-4", r"\ensuremath{-}0.5, ages 0-4"),
    ],
)
def test_text_is_escaped_for_latex(text, escaped):
    assert latex(text) == escaped


def test_a_name_is_set_as_a_symbol_and_a_long_table_is_cut():
    table = Estimates("Caption", ["Quantity"], [["rho[yap_zika]"], *([f"x{i}"] for i in range(49))]).latex
    assert r"$\rho$\textsubscript{yap\_zika} \\" in table
    assert table.count(r"\begin{table}") == 2


@pytest.mark.parametrize(
    ("verdict", "upper_end", "held_by", "printed"),
    [
        ("identifiable", "crossing", None, ["0.456", "0.123 to 0.789"]),
        ("practically_nonidentifiable", "range", None, ["–", "above 0.123"]),
        ("practically_nonidentifiable", "range", "gamma", ["–", "–"]),
        ("practically_nonidentifiable", "crossing", "gamma", ["–", "–"]),
        ("structurally_nonidentifiable", "crossing", None, ["–", "–"]),
        ("undetermined", "crossing", None, ["–", "–"]),
    ],
)
def test_only_what_the_data_determine_is_printed(run, verdict, upper_end, held_by, printed):
    values = {"verdict": verdict, "estimate": 0.456, "lower": 0.123, "upper": 0.789}
    values |= {"lower_end": "crossing", "upper_end": upper_end, "held_by": held_by}
    tables = {
        name: run.findings["one_free"].tables[name].assign(**values) for name in ("verdicts", "intervals")
    }
    table = estimates_table(run.study.scenarios["one_free"], run.changed("one_free", **tables))
    assert table.rows[0][2:4] == printed
    assert ("0.456" in table.text) == ("0.456" in table.latex) == (verdict == "identifiable")


def test_only_uncorrelated_noise_is_called_independent(run):
    serial = {"kind": "normal", "sd": 2, "autocorrelation": 0.5, "estimated": True}
    noise = {"a": serial, "b": {"kind": "poisson", "estimated": False}}
    findings = Findings({}, {"fit": run.findings["one_free"].summaries["fit"] | {"noise": noise}})
    first, second = next(methods(run.study.scenarios["one_free"], findings)).split(" for a ")
    assert "AR(1)" in first
    assert "independent" not in first
    assert "independent Poisson noise for b" in second


def test_a_fit_with_priors_is_not_passed_off_as_one_to_the_data_alone(run):
    scenario, findings = run.study.scenarios["one_free"], run.findings["one_free"]
    fit = scenario.analyses.fit.model_copy(update={"priors": True})
    scenario = replace(scenario, analyses=scenario.analyses.model_copy(update={"fit": fit}))
    assert "priors" in estimates_table(scenario, findings).caption
    assert "maximum likelihood" not in next(methods(scenario, findings))
    penalised = Findings(findings.tables, {"fit": findings.summaries["fit"] | {"priors": True}})
    assert compare_scenarios({"a": findings, "b": penalised})["aic"].isna().tolist() == [False, True]
