"""A change must redo all that depends on it, and nothing else."""

import os
import shutil

import pytest

REPORT = {"flu/report", "index"}
SUMMARIES = {"flu/comparison", "flu/reproduction", *REPORT}
NUMERICAL = "ingest multistart fit sensitivity fisher monte_carlo calibration profile design predictions"


def jobs(steps):
    """These steps of the scenario with data, and what follows any step."""
    return {f"flu/counts/{step}" for step in [*steps.split(), "verdicts", "figures"]} | SUMMARIES


def with_algebra(steps):
    return jobs(f"structural remedies {steps}") | {
        f"flu/algebra/{step}" for step in ("structural", "remedies", "verdicts")
    }


def test_new_dates_another_place_and_another_chunk_size_change_nothing(finished, tmp_path):
    finished.use_copy_of_project(tmp_path / "project")
    for file in [*finished.path.glob("*.*"), *finished.project.glob("scripts/*.py")]:
        file.touch()
    assert "Nothing to be done" in finished.identiflow("run", "flu.yaml", "--chunk-size", "2")
    assert finished.done == set()


def test_a_new_title_only_writes_the_report(finished):
    finished.edit("flu.yaml", "An outbreak", "Another title")
    finished.edit("model.yaml", "Plain SIR", "Another model title")
    finished.snakemake()
    assert finished.done == REPORT
    assert "Another title" in (finished / "results/flu/report.html").read_text()


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("flu.yaml", "replicates: 6", "replicates: 7", jobs("monte_carlo calibration")),
        (
            "flu.yaml",
            "starts: 6",
            "starts: 7",
            jobs("multistart fit fisher monte_carlo calibration profile design predictions"),
        ),
        ("flu.yaml", "0.5 * beta", "0.6 * beta", jobs("predictions")),
        ("flu.yaml", "published: 25", "published: 26", {"flu/reproduction", *REPORT}),
        ("model.yaml", "Transmission rate", "Contact rate", {"flu/counts/figures", *REPORT}),
        ("model.yaml", "N: 1000", "N: 2000", with_algebra(NUMERICAL)),
        ("cases.csv", "03-01,3", "03-01,4", with_algebra(NUMERICAL)),
    ],
    ids=["monte carlo", "starts", "intervention", "claim", "label", "model", "data"],
)
def test_an_edit_reruns_what_depends_on_it_even_if_the_file_looks_old(finished, file, old, new, expected):
    finished.edit(file, old, new)
    os.utime(finished / file, (0, 0))
    assert finished.pending() == expected


@pytest.mark.parametrize(
    ("module", "expected"),
    [("analyses/sensitivity/sobol.py", jobs("sensitivity remedies")), ("symbolic/rank.py", with_algebra(""))],
)
def test_a_change_of_the_library_reruns_the_steps_that_import_it(finished, tmp_path, module, expected):
    finished.use_copy_of_project(tmp_path / "project")
    with (finished.project / "src/identiflow" / module).open("a") as file:
        file.write("CHANGED = True\n")
    assert finished.pending() == expected


def test_another_msolve_reruns_the_structural_tests(finished, monkeypatch):
    monkeypatch.setattr("identiflow.workflow.planning.msolve_version", lambda: "a later one")
    assert finished.pending() == with_algebra("")


def test_a_deleted_table_is_made_again(finished):
    (finished / "results/flu/counts/fisher.csv").unlink()
    assert finished.pending() == jobs("fisher")


def test_results_are_not_trusted_without_the_records_of_how_they_were_made(finished):
    shutil.rmtree(finished / ".snakemake")
    assert finished.pending() == with_algebra(NUMERICAL) | {"engine"}
