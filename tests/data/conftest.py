import pytest

from identiflow.data.periods import show
from identiflow.data.series import read_series
from identiflow.data.source import Source


@pytest.fixture
def read(tmp_path):
    """The series in a file with this text, or these bytes."""

    def read(content, **keys):
        path = tmp_path / "cases.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(path, Source(**keys))

    return read


@pytest.fixture
def rows(read):
    """The same as {time: value}, with None for a missing value."""

    def rows(content, **keys):
        series = read(content, **keys)
        return {
            show(t): None if v != v else v for t, v in zip(series.times, series.values.tolist(), strict=True)
        }

    return rows
