import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from ruamel.yaml import YAML

from identiflow.analyses.comparison.claims import check_claims
from identiflow.errors import InputError
from identiflow.results import Findings, write_table
from identiflow.study.claims import load_claims
from identiflow.study.load import load_study
from identiflow.workflow.summary import summary

ROOT = Path(__file__).parents[2]
PAPERS = YAML(typ="safe").load(ROOT / "config" / "papers.yaml")["studies"]
STUDY = """\
model: sir
data: {cases: {simulate: {from: 1, to: 9, noise: poisson}}}
scenarios: {a: {}, b: {}, failed: {}}
claims:
  - """
DRAWS = np.random.default_rng(1).normal(1, 0.1, 20_000)


def results(factor):
    quantities = ["beta", "gamma", "R0"]
    tables = {
        "estimates": {
            "quantity": quantities,
            "estimate": [0.514 * factor, 0.25, np.nan],
            "at_bound": [True, False, False],
        },
        "structural": {
            "quantity": quantities,
            "local": ["identifiable", "nonidentifiable", "nonidentifiable"],
            "global": ["undetermined", "nonidentifiable", "nonidentifiable"],
        },
        "monte_carlo": {
            "quantity": "beta",
            "level": [0.1, 0.2],
            "truth": 1.0,
            "are": [8.0, 3000.0],
            "are_se": [0.1, 2000.0],
            "mse": 0.01,
            "lower": 0.804,
        },
        "replicates": {"level": 0.1, "estimate.beta": DRAWS},
    }
    summaries = {"fit": {"mse": 10.0 * factor, "noise": {"cases": {"sd": 3.0}}}, "structural": {"rank": None}}
    return Findings({name: pd.DataFrame(table) for name, table in tables.items()}, summaries)


@pytest.fixture
def check(tmp_path):
    def compare(keys):
        path = tmp_path / "study.yaml"
        scenario = "" if keys.startswith("scenario:") else "scenario: a, "
        path.write_text(f"{STUDY}{{claim: It holds, {scenario}{keys}}}", encoding="utf-8")
        return check_claims(load_claims(load_study(path)), {"a": results(1), "b": results(2)})

    return compare


BETA = "value: estimates.estimate, where: {quantity: beta}"
R0 = "value: estimates.estimate, where: {quantity: R0}"
ARE = "value: monte_carlo.are, within: {monte_carlo: 3}"
SET = "value: structural.quantity, where: {local: nonidentifiable}"
WORD = "value: structural.local, where: {quantity: gamma}"


@pytest.mark.parametrize(
    ("keys", "agreeing", "differing"),
    [
        (BETA, "0.514", "0.51"),
        (f"{BETA}, within: {{decimals: 2}}", "0.51", "0.52"),
        (f"{BETA}, within: {{digits: 1}}", "0.5", "0.6"),
        (f"{BETA}, within: {{relative: 0.1}}", "0.47", "0.46"),
        (BETA, "<= 0.514", "< 0.514"),
        (BETA, "'>= 5.14e-1'", "'> 0.514'"),
        (BETA, "0.5 to 0.6", "-1 to 0.5"),
        (f"{BETA}, over: {{quantity: gamma}}", "2.056", "0.486"),
        ("value: fit.mse, over: {scenario: b}", "0.5", "2"),
        ("value: fit.mse, minus: {value: fit.noise.cases.sd}", "7", "-7"),
        ("value: estimates.estimate, take: min", "0.25", "0.514"),
        ("value: estimates.quantity, where: {at_bound: false}, take: count", "2", "1"),
        ("value: estimates.at_bound, where: {quantity: beta}", "true", "false"),
        ("value: estimates.quantity, largest: {estimate: 1}", "[beta]", "[R0]"),
        (SET, "[R0, gamma]", "[gamma]"),
        (SET, "[gamma, R0]", "[]"),
        ("value: structural.quantity, where: {quantity: not R0}", "[beta, gamma]", "[beta, gamma, R0]"),
        (WORD, "nonidentifiable", "identifiable"),
        (WORD, "not identifiable", "not nonidentifiable"),
        (f"{ARE}, where: {{level: 0.1}}", "8.42", "8.43"),  # 3 × √2 × 0.1 = 0.424
        (f"{ARE}, where: {{level: 0.2}}", "1000", "5"),  # a wild mean must not agree with everything
    ],
)
def test_outcomes(check, keys, agreeing, differing):
    agrees = check(f"{keys}, published: {agreeing}, reason: Because.").iloc[0]
    differs = check(f"{keys}, published: {differing}, reason: Because.").iloc[0]
    assert (agrees.outcome, agrees.reason) == ("agrees", "")
    assert (differs.outcome, differs.reason) == ("differs", "Because.")


@pytest.mark.parametrize(
    ("statistic", "error"), [("mse", 0.01 * np.sqrt(2)), ("lower", np.sqrt(0.025 * 0.975) / 0.05845 * 0.1)]
)
def test_monte_carlo_errors_of_normal_estimates(check, statistic, error):
    table = check(
        f"value: monte_carlo.{statistic}, where: {{level: 0.1}}, within: {{monte_carlo: 1}}, published: 1"
    )
    assert table.tolerance[0] == approx(np.sqrt(2) * error / np.sqrt(len(DRAWS)), rel=0.25)


@pytest.mark.parametrize("published", ["2", "< 2", "not 2"])
def test_an_undefined_value_never_agrees(check, published):
    row = check(f"{R0}, published: {published}").iloc[0]
    assert (row.ours, row.outcome, row.reason) == ("undefined", "differs", "No reason is known.")


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("scenario: failed, value: fit.mse, published: 1", "no result named 'fit'"),
        ("value: fit.msee, published: 1", "Did you mean 'mse'"),
        ("value: estimates.estimat, published: 1", "Did you mean 'estimate'"),
        ("value: estimates.estimate, where: {quantiy: beta}, published: 1", "Did you mean 'quantity'"),
        ("value: estimates.estimate, where: {quantity: bta}, published: 1", "0 rows"),
        ("value: estimates.estimate, published: 1", "3 rows"),
        ("value: fit.mse, where: {quantity: beta}, published: 10", "no rows to pick"),
        (f"{WORD}, published: 1", "not a number"),
        ("value: structural.global, where: {quantity: beta}, published: not identifiable", "undetermined"),
        ("value: structural.quantity, where: {global: identifiable}, published: []", "undetermined"),
    ],
)
def test_what_cannot_be_compared_is_not_run(check, keys, reason):
    row = check(keys).iloc[0]
    assert row.outcome == "not_run"
    assert reason in row.reason


def test_a_table_has_a_row_for_each_cell(check):
    table = check(
        "value: estimates.estimate, rows: quantity, columns: {scenario: [a, b]}, "
        "published: {beta: [0.514, 1], gamma: [null, 0.3]}, reason: {beta: Rounded.}"
    )
    assert table[["claim", "scenario", "published", "ours", "reason"]].to_numpy().tolist() == [
        ["It holds: beta", "a", "0.514", "0.514", ""],
        ["It holds: beta", "b", "1", "1.028", "Rounded."],
        ["It holds: gamma", "b", "0.3", "0.25", "No reason is known."],
    ]


def test_each_value_gets_the_first_reason_that_covers_it(check):
    table = check(
        "value: estimates.estimate, rows: quantity, columns: {scenario: [a, b]}, "
        "published: {beta: [0.7, 0.7], gamma: [0.25, < 0.25], R0: [1, 1]}, reason: {beta: Perhaps.}, "
        "reasons: [{text: Too high., ours: higher, shown_by: test_high}, {text: Never., ours: lower, "
        "rows: [R0]}, {text: Undefined., rows: [R0], columns: [a]}]"
    )
    assert table[["reason", "evidence", "shown_by"]].to_numpy().tolist() == [
        ["Perhaps.", "conjecture", ""],
        ["Too high.", "shown", "test_high"],
        ["", "", ""],
        ["Too high.", "shown", "test_high"],
        ["Undefined.", "conjecture", ""],
        ["No reason is known.", "none", ""],
    ]


def test_a_table_counts_as_one_claim(check, tmp_path):
    both = "value: fit.mse, columns: {scenario: [a, b]}"
    tables = [
        check(f"{both}, published: [10, 20]"),
        check(f"{both}, published: [10, 1], reason: Perhaps."),
        check(f"{both}, published: [1, 1], reasons: [{{text: So., shown_by: test_so, columns: [a]}}]"),
        check("value: fit.mse, columns: {scenario: [a, failed]}, published: [10, 1]"),
    ]
    (tmp_path / "flu").mkdir()
    (tmp_path / "flu/comparison.csv").write_text("scenario\n")
    table = pd.concat(table.assign(source=f"Table {number}") for number, table in enumerate(tables))
    write_table(table, tmp_path / "flu/reproduction.csv")
    assert (
        "  published claims: 1 agree, 1 agree in part, 1 differ, 1 not run\n"
        "  published values: 4 agree, 3 differ, 1 not run\n"
        "  reasons for the values that differ: 1 shown by a test, 1 conjectured, 1 not known\n"
    ) in summary(tmp_path, ["flu"])


def test_rows_may_be_numbers(check):
    assert check("value: monte_carlo.are, rows: level, published: {0.10: 8}").outcome[0] == "agrees"
    differing = "value: monte_carlo.are, rows: level, published: {0.10: 9}"
    assert check(f"{differing}, reasons: [{{text: Why., rows: [0.10]}}]").reason[0] == "Why."


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("scenario: c, value: fit.mse, published: 1", "no scenario 'c'"),
        ("value: fit.mse, over: {scenario: c}, published: 1", "no scenario 'c'"),
        ("value: mse, published: 1", "fit.mse"),
        ("value: fit.mse, published: 1, witin: {}", "Did you mean 'within'"),
        ("value: fit.mse, published: 1, within: {decimal: 1}", "Did you mean 'decimals'"),
        ("value: fit.mse", "'published' is missing"),
        ("value: fit.mse, published: [1, 2]", "columns"),
        ("value: fit.mse, published: 1e-3 or so", "not understood"),
        ("value: fit.mse, published: {a: 1}", "go together"),
        ("value: fit.mse, columns: {scenario: [a, b]}, published: [1]", "2 entries"),
        ("value: fit.mse, rows: scenario, published: {a: 1}, reason: {b: Why}", "not a row"),
        ("value: fit.mse, published: 1, reasons: [{text: Why, rows: [a]}]", "not a row"),
        ("value: fit.mse, published: 1, reasons: [{text: Why, columns: [a]}]", "not one of `columns`"),
        ("value: fit.mse, published: 1, reasons: [{text: Why, shown: it}]", "Did you mean 'shown_by'"),
        ("value: fit.mse, published: large, reasons: [{text: Why, ours: lower}]", "only a number"),
        ("value: fit.mse, take: max, published: large", "a number or an inequality"),
        ("value: fit.mse, published: 1, within: {monte_carlo: 3}", "no Monte Carlo error"),
    ],
)
def test_mistakes_name_their_place(check, keys, message):
    with pytest.raises(InputError, match=message) as caught:
        check(keys)
    assert (caught.value.file.name, caught.value.line) == ("study.yaml", 5)


@pytest.fixture(scope="module", params=[*PAPERS, "tests/papers/nathe_authors_counts.yaml"])
def paper(request, study):
    path = ROOT / request.param
    return load_claims(study(path.stem if request.param in PAPERS else path))


def test_each_paper_has_valid_claims_with_sources(paper):
    assert paper
    assert all(claim.spec.source for claim in paper)


def test_each_reason_names_a_test_that_exists_or_is_worded_as_a_conjecture(paper):
    for text, test in {(reason.text, reason.shown_by) for claim in paper for reason in claim.reasons}:
        assert bool(re.search(r"\b(perhaps|probably)\b", text, re.IGNORECASE)) != bool(test), text
        if test:
            file, name = test.split("::")
            assert name.startswith("test_")
            assert f"\ndef {name}(" in (ROOT / file).read_text(encoding="utf-8"), test
