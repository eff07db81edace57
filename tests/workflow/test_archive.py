import functools
import hashlib
import http.server
import json
import shutil
import threading
import zipfile

import pytest
from rocrate.rocrate import ROCrate

from identiflow.archive.inputs import copy_inputs
from identiflow.engine.cache import cache_folder
from identiflow.study.load import load_study
from identiflow.workflow.planning import make_plan


def unpack(folder, target, *options):
    folder.identiflow("archive", *options)
    (archive,) = folder.path.glob("*.zip")
    zipfile.ZipFile(archive).extractall(target)
    return target


def digest(file):
    return hashlib.sha256(file.read_bytes()).hexdigest()


@pytest.fixture
def unpacked(finished, tmp_path):
    (finished / "private.csv").write_text("not for the public")
    return unpack(finished, tmp_path / "elsewhere")


def test_the_archive_is_a_crate_that_lists_every_file_with_its_hash(unpacked, finished):
    files = {f.relative_to(unpacked).as_posix(): digest(f) for f in unpacked.rglob("*") if f.is_file()}
    sums = dict(line.split("  ")[::-1] for line in (unpacked / "SHA256SUMS").read_text().splitlines())
    del files["SHA256SUMS"]
    assert sums == files
    del files["ro-crate-metadata.json"]
    crate = ROCrate(unpacked)
    assert {entity.id: entity["sha256"] for entity in crate.data_entities} == files
    assert crate.mainEntity.id == "software/Snakefile"

    assert {f"results/{name}" for name in finished.tables()} | {"results/flu/report.html"} < files.keys()
    assert {f for f in files if f.startswith("inputs/")} == {
        "inputs/flu.yaml",
        "inputs/model.yaml",
        "inputs/cases.csv",
    }
    assert not [
        f for f in files if f.startswith(("software/config/studies", "software/data/")) and "README" not in f
    ]
    assert not [f for f in files if str(finished.path.parent).encode() in (unpacked / f).read_bytes()]


def test_verifying_names_an_altered_table(unpacked, finished):
    (unpacked / "results/flu/counts/starts.csv").write_text("objective\n1\n")
    output = finished.identiflow("archive", "--verify", unpacked, fails=True)
    assert "results/flu/counts/starts.csv: has been altered" in output


@pytest.mark.slow
def test_it_does_so_even_if_the_checksum_was_made_to_fit(unpacked, finished):
    table = unpacked / "results/flu/counts/verdicts.csv"
    before = digest(table)
    table.write_text(table.read_text().replace("beta,identifiable", "beta,undetermined"))
    sums = unpacked / "SHA256SUMS"
    sums.write_text(sums.read_text().replace(before, digest(table)))
    output = finished.identiflow("archive", "--verify", unpacked, fails=True)
    (difference,) = output.partition("differ from the archived ones\n")[2].splitlines()
    assert (
        "counts/verdicts.csv: verdict of beta is undetermined in the archive, but identifiable now"
        in difference
    )


def test_a_table_that_was_altered_is_not_archived(finished):
    finished.edit("results/flu/counts/fitted.csv", "\n", "\r\n")
    assert "results/flu/counts/fitted.csv: is not as" in finished.identiflow("archive", fails=True)
    assert not list(finished.path.glob("*.zip"))


def test_absolute_paths_are_made_to_point_into_the_archive(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(folder.path)
    (folder / "studies").mkdir()
    study = folder / "studies" / "child.yaml"
    study.write_text(f'# kept\nextends: ../fit.yaml\ndata: {{cases: {{file: "{folder / "cases.csv"}"}}}}\n')
    copy = copy_inputs([make_plan({"studies": str(study)}).studies["child"]], tmp_path / "inputs")["child"]
    assert load_study(copy).scenarios["main"].data["cases"].file == str(tmp_path / "inputs/cases.csv")
    assert copy.read_text().startswith("# kept")
    assert (tmp_path / "inputs/fit.yaml").read_bytes() == (folder / "fit.yaml").read_bytes()


@pytest.mark.slow
def test_one_command_rebuilds_the_environment_and_reproduces_the_tables(unpacked, finished):
    output = finished.call("sh", unpacked / "reproduce.sh", env={"PYTHONPATH": ""})
    assert f"Reproduced: {len(finished.tables())} files identical" in output


@pytest.mark.slow
def test_downloads_go_in_by_address_unless_they_are_asked_for(folder, tmp_path):
    (tmp_path / "site").mkdir()
    served = shutil.move(folder / "cases.csv", tmp_path / "site" / "served.csv")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=served.parent)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/served.csv"
        folder.edit("fit.yaml", "cases.csv", json.dumps({"url": url, "sha256": digest(served)}))
        cache = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "IDENTIFLOW_CACHE": str(cache_folder().parent)}
        folder.snakemake(studies="fit.yaml", env=cache | {"no_proxy": "127.0.0.1"})
        server.shutdown()
    assert digest(folder / f"results/.downloads/{digest(served)}/served.csv") == digest(served)
    shutil.rmtree(tmp_path / "cache")

    without = unpack(folder, tmp_path / "without")
    assert not list(without.rglob("served.csv"))
    assert ROCrate(without).get(url)["sha256"] == digest(served)
    included = unpack(folder, tmp_path / "with", "--with-downloads")
    assert "Reproduced" in folder.identiflow("archive", "--verify", included)
