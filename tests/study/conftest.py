import pytest

from identiflow.analyses.preflight import check_study


@pytest.fixture
def checked(tmp_path):
    """Checks a study, after replacing some of its text and writing tables beside it."""

    def check(text, *replacements, **tables):
        for old, new in zip(replacements[::2], replacements[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        for name, content in tables.items():
            (tmp_path / f"{name}.csv").write_text(content)
        (tmp_path / "s.yaml").write_text(text)
        return check_study(tmp_path / "s.yaml")

    return check
