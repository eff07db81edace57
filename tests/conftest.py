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
