from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """Path of a third-party file in the folder beside the checkout; skips the test when it is absent."""

    def find(name):
        path = ROOT.parent / "shared" / name
        if not path.exists():
            pytest.skip(f"../shared/{name} belongs to others, is not distributed, and is absent here")
        return path

    return find


@pytest.fixture
def ebola_downloads(shared, tmp_path_factory, monkeypatch):
    """Stands in for the downloads of the Ebola studies, which still check the files' hashes."""
    folder = tmp_path_factory.mktemp("downloads")
    for place in ("Nigeria", "West_Africa"):
        name = f"ebola_{place.lower()}"
        (folder / f"Ebola_outbreak_{place}_data.csv").symlink_to(shared(f"published/{name}/{name}.csv"))
    monkeypatch.setenv("IDENTIFLOW_DATA", str(folder))
