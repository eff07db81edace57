"""The worked examples of docs/extending.md, applied to a copy of the project and run."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

PAGE = (Path(__file__).parents[2] / "docs/extending.md").read_text(encoding="utf-8")
STUDY = """\
model:
  parameters: {stay: {range: [0.1, 100]}}
  equations: {unused: 0}
  initial: {unused: 1}
  observables: {days: {prevalence: stay}}
data: {days: {file: stays.csv, noise: exponential}}
steps: [fisher, outliers]
analyses: {fit: {starts: 3}, outliers: {limit: 2.5}}
"""
STAYS = np.array([3, 1, 4, 1, 5, 9, 2, 6, 40, 3, 5, 8])


def apply_examples(project):
    """A block is a new file, or a diff, for the path that last stood alone on a line."""
    for path, language, code in re.findall(
        r"^`(\S+)`$|^```(\w+)\n(.*?)^```$", PAGE, re.MULTILINE | re.DOTALL
    ):
        if path:
            file = project / path
        elif language == "diff":
            lines = code.splitlines(keepends=True)
            old = "".join(line[1:] for line in lines if line[0] == " ")
            assert file.read_text().count(old) == 1, old
            file.write_text(file.read_text().replace(old, "".join(line[1:] for line in lines)))
        else:
            file.parent.mkdir(exist_ok=True)
            file.write_text(code)


def test_the_new_noise_family_and_the_new_step_work(folder, tmp_path):
    folder.use_copy_of_project(tmp_path / "project")
    apply_examples(folder.project)
    pd.DataFrame({"time": range(1, 13), "days": STAYS}).to_csv(folder / "stays.csv", index=False)
    (folder / "stays.yaml").write_text(STUDY)
    folder.identiflow("run", "stays.yaml", "--cores", "1")

    results, mean = folder / "results/stays/main", STAYS.mean()
    (fisher,) = pd.read_csv(results / "fisher.csv").itertuples()
    assert (fisher.estimate, fisher.standard_error) == pytest.approx((mean, mean / np.sqrt(12)), rel=1e-3)
    (outlier,) = pd.read_csv(results / "outliers.csv").itertuples()
    assert (outlier.time, outlier.residual) == pytest.approx((9, 40 / mean - 1), rel=1e-3)
    page = (results.parent / "report.html").read_text(encoding="utf-8")
    for words in (
        "exponential noise",
        "misses 1 observation",
        "far from the fit.</b>",
        "beyond 2.5 standard",
    ):
        assert words in page
