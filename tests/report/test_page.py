import html
import re
from dataclasses import replace
from urllib.parse import unquote

import pandas as pd
import pytest

from identiflow.report.claims import group_claims
from identiflow.report.scenario_view import ScenarioView
from identiflow.workflow.job import observations_in


@pytest.fixture
def page(run):
    return (run.folder / "report.html").read_text(encoding="utf-8")


def text_of(markup):
    markup = re.sub(r'src="[^"]*"|<style>.*?</style>', "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup)).split())


def view(page, anchor):
    return text_of(re.search(rf'<article[^>]* id="{anchor}">.*?</article>', page, re.DOTALL)[0])


def alone(run, name):
    return replace(run.study, scenarios={name: run.study.scenarios[name]})


def test_every_verdict_comes_before_any_detail(run, page):
    summary = view(page, "s-everything").split("What each method said")[0]
    for row in run.findings["everything"].rows("verdicts"):
        assert row["reason"].replace("beta", "β").replace("gamma", "γ").replace("rho", "ρ") in summary
    assert "distancing averts" in summary


def test_no_value_is_printed_raw(page):
    assert not re.search(r"\b(nan|None|NaN|inf)\b|np\.|<NA>", text_of(page))


def test_every_link_leads_somewhere(run, page):
    anchors = set(re.findall(r' id="([^"]*)"', page))
    links = {unquote(link) for link in re.findall(r'<a href="([^"]*)"', page)}
    assert len(links) > 60
    assert [link for link in links if link[1:] not in anchors and not (run.folder / link).is_file()] == []


def test_only_simulated_data_are_called_simulated(page):
    assert "Simulated data." in view(page, "s-simulated")
    assert "Simulated data." not in view(page, "s-everything")


def test_it_says_how_the_file_was_read(run, page):
    notes = observations_in(run.findings["everything"]).series[0].notes
    assert notes
    assert all(note in view(page, "s-everything") for note in notes)
    assert "The first stands at 10 December 2023" in view(page, "s-everything")  # the end of its week


def test_a_structural_scenario_speaks_of_perfect_data_only(page):
    assert "Perfect data would determine all 3 parameters, at least locally." in view(page, "s-structure")
    assert "Rodas" not in view(page, "s-structure")


def test_the_methods_are_those_that_were_run(run):
    def methods(name):
        return ScenarioView(
            run.study.scenarios[name], run.findings[name], observations_in(run.findings[name]), 1
        ).methods

    full, partial = methods("everything"), methods("simulated")
    for setting in (
        "20 Latin-hypercube starts",
        "12 data sets",
        "sd 5%, sd 20%",
        "256 base samples",
        "Poisson",
    ):
        assert setting in full.paragraph
    assert "Gröbner" not in full.paragraph  # its deadline was 0
    assert not re.search("Latin|Sobol|profile", partial.paragraph)
    cited = re.findall(r"\(([^()]+ \d{4})\)", full.paragraph)
    assert len(full.references) == len(set(cited))
    for citation in cited:
        author, year = re.split(" et al| and ", citation[:-5])[0], citation[-4:]
        assert any(each.startswith(author) and f"({year})" in each for each in full.references)


def test_a_missed_optimum_and_a_failed_scenario_stand_above_the_title(run, tmp_path):
    warning = {
        "check": "missed optimum",
        "status": "warning",
        "finding": "It was missed.",
        "next_step": "Add starts.",
    }
    findings = run.changed("one_free", diagnostics=pd.DataFrame([warning | {"narrows_intervals": False}]))
    page = run.page(tmp_path, {"one_free": findings})
    top = text_of(page[page.index("<main>") : page.index("<h1>")])
    assert "It was missed. Add starts." in top
    assert "There are no results for everything, simulated, structure." in top
    assert '<article class="view lead" id="s-one_free">' in page


def test_a_study_without_any_result_still_has_a_page(run, tmp_path):
    assert "This scenario has no results." in view(run.page(tmp_path, {}), "s-everything")


def test_the_end_of_a_range_is_not_shown_as_a_limit(run, tmp_path):
    ends = {"lower": 0.123, "upper": 1.987, "lower_end": "crossing", "upper_end": "range"}
    tables = {
        name: run.findings["one_free"].tables[name].assign(**ends) for name in ("verdicts", "intervals")
    }
    page = text_of(
        run.page(tmp_path, {"one_free": run.changed("one_free", **tables)}, alone(run, "one_free"))
    )
    assert "above 0.123" in page
    assert "0.123 to 1.99" not in page


def test_rivals_are_ranked_by_aic(run, page):
    aic = {name: run.findings[name].summaries["fit"]["aic"] for name in ("everything", "one_free")}
    best = run.study.scenarios[min(aic, key=aic.get)]
    verb = "give most support to" if max(aic.values()) - min(aic.values()) >= 2 else "do not choose between"
    assert f"The data {verb} “{best.title or best.name}”" in view(page, "comparison")


def test_claims_are_counted_with_their_reasons(page):
    claims = view(page, "claims")
    assert "Of 2 published values, ours agree with 1 and differ from 1." in claims
    assert "There are <three> parameters" in claims
    assert "Of 2 claims, our results agree with 1 and differ from 1." in claims
    assert "Conjecture. One is fixed." in claims


def test_a_published_table_keeps_its_shape_and_gives_each_reason_once():
    cells = [{"row": row, "column": column} for row in "abc" for column in "xyz"][:-1]
    same = {"source": "T", "statement": "S", "outcome": "differs", "tolerance": 0.1}
    why = {"reason": "Why.", "evidence": "shown", "shown_by": "test_why"}
    (block,) = group_claims(pd.DataFrame(cells).assign(**same, **why))["blocks"]
    assert (block["columns"], block["reasons"]) == (["x", "y", "z"], [why])
    assert [cell and cell["column"] for cell in block["grid"]["c"]] == ["x", "y", None]


def test_the_index_links_the_report(run):
    index = (run.folder.parent / "index.html").read_text(encoding="utf-8")
    assert 'href="outbreak/report.html#s-one_free"' in index
    assert run.study.title in text_of(index)


def test_a_check_that_could_not_be_made_does_not_look_passed(run, tmp_path):
    row = {"check": "autocorrelation", "status": "skipped", "finding": "Too few.", "narrows_intervals": True}
    findings = run.changed("one_free", diagnostics=pd.DataFrame([row | {"next_step": ""}]))
    text = view(run.page(tmp_path, {"one_free": findings}), "s-one_free")
    assert "Not checked: autocorrelation" in text
    assert "Passed" not in text
