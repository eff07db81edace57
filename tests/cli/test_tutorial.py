"""Runs the tutorial's commands, and then the example of the Python API, as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_tutorial(tmp_path, monkeypatch):
    (tmp_path / "checkout").mkdir()
    (tmp_path / "checkout" / "data").symlink_to(ROOT / "data")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    install, *commands = blocks("tutorial.md", "sh")
    assert install.startswith("make install")
    done = subprocess.run(
        ["bash", "-e", "-c", "".join(commands)], cwd=tmp_path / "checkout", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for printed in blocks("tutorial.md", "text"):
        assert printed in done.stdout + done.stderr

    monkeypatch.chdir(tmp_path / "dengue")
    example = {}
    exec(blocks("python.md", "python")[0], example)
    verdicts = example["verdicts"].set_index(["scenario", "quantity"])["verdict"]
    assert verdicts["all_free", "beta_h"] == "practically_nonidentifiable"
    assert "structurally_nonidentifiable" not in set(verdicts)
    assert set(verdicts["known_biology"]) == {"identifiable"}
    assert example["cases"]["value"].sum() == example["curve"]["observed"].sum() == 1060

    results = (
        example["identiflow"].read_results("results/dengue", "estimates").query("scenario == 'all_free'")
    )
    assert example["estimates"]["estimate"].tolist() == pytest.approx(results["estimate"].tolist())
