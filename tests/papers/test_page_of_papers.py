"""The script that writes the tables of docs/reproduction.md."""

import runpy
from pathlib import Path

import pandas as pd
import pytest

SCRIPT = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "update_reproduction.py"))
CELL = {"claim": "R0", "statement": "R0", "source": "Table 1", "scenario": "a", "row": "", "column": ""}
CELL |= {"published": "1", "ours": "2", "outcome": "differs", "reason": "Why.", "shown_by": ""}


@pytest.fixture
def publish(tmp_path):
    def write(**cell):
        page = tmp_path / "page.md"
        page.write_text(f"Before\n{SCRIPT['BEGIN']}\nStale\n{SCRIPT['END']}\nAfter", encoding="utf-8")
        SCRIPT["publish"]({"flu": pd.DataFrame([CELL | cell])}, page)
        return page.read_text(encoding="utf-8")

    return write


def test_a_reason_is_printed_with_its_evidence(publish):
    text = publish(evidence="shown", shown_by="test_why")
    assert "| [flu](#flu) | 0 | 0 | 1 | 0 | 1 | 1 | 0 |" in text
    assert "1. **Shown** (1 value). Why. Test: `test_why`." in text
    assert (text[:6], text[-5:], "Stale" in text) == ("Before", "After", False)
    assert "1. **Conjecture** (1 value). Why.\n" in publish(evidence="conjecture")


@pytest.mark.parametrize("cell", [{"evidence": "none"}, {"evidence": "", "outcome": "not_run"}])
def test_a_value_that_is_not_accounted_for_fails(publish, cell):
    with pytest.raises(SystemExit, match="flu, a, R0: published 1"):
        publish(**cell)
