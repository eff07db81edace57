"""YAML as people save it."""

import pytest

from identiflow.errors import InputError
from identiflow.model.document import locate, read_document

ALIAS_BOMB = "a0: &a0 [1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "f.yaml").write_bytes(text.encode(encoding))
        return read_document(tmp_path / "f.yaml")

    return read


def test_yaml_1_2(read):
    assert read("a: 1e-4\nno: on\n2020: 2020-01-31\nb: 010\nc: {d: , e : 1}") == {
        "a": 1e-4,
        "no": "on",
        "2020": "2020-01-31",
        "b": 10,
        "c": {"d": None, "e": 1},
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_encodings_and_windows_line_ends(read, encoding):
    assert read("a: 1\r\nb: {β: 2}\r\n", encoding) == {"a": 1, "b": {"β": 2}}


def test_a_mapping_in_a_list_has_its_own_line(read):
    assert locate(read("a:\n  - x: 1\n  - x: 2\n"), ["a", 1]).line == 3


def test_merged_keys_keep_their_lines(read):
    document = read("a: &a\n  x: 1\n  y: 2\nb:\n  <<: *a\n  y: 3\n")
    assert document["b"] == {"x": 1, "y": 3}
    assert [locate(document, ["b", key]).line for key in "xy"] == [2, 6]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: {N: 5,000}", ":2: '000' stands alone"),
        ("b: {N:5000}", "'N:5000' stands alone"),
        ("b: {description: Rate, per day}", "'per day' stands alone"),
        ("a: 1\na: 2", ":2: 'a' is given twice, first on line 1"),
        ("a:\n\tb: 1", ":2: this is not valid YAML"),
        ("S: - beta * S", "leading minus"),
        ("a: !!python/object/apply:os.getcwd []", "is not allowed"),
        ('a: "\\0"', "not a character"),
        ("%YAML 1.1\n---\na: no", "only YAML 1.2"),
        ("", "key: value"),
        ("a: &a [*a]", "more than 30 levels"),
        (ALIAS_BOMB, "with its aliases expanded"),
        ("#" * 2_000_001, "2 MB"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_long_text_cannot_be_multiplied_by_aliases(tmp_path):
    (tmp_path / "m.yaml").write_text(f"a: &x {'y' * 1_000_000}\nb: [{'*x,' * 20_000}]")
    with pytest.raises(InputError, match="characters, with its aliases expanded"):
        read_document(tmp_path / "m.yaml")
