import json
import re

import pytest


@pytest.mark.slow
def test_100_000_fits_in_400_jobs_are_gathered_in_under_a_gigabyte(folder):
    folder.edit("fit.yaml", "steps:", "analyses: {fit: {starts: 100000}}\nsteps:")
    folder.identiflow("run", "fit.yaml", "--chunk-size", "250")
    assert len([job for job in folder.done if job.endswith("-of-400")]) == 400
    assert json.loads((folder / "results/fit/main/fit.json").read_text())["starts"] == 100_000
    assert len((folder / "results/fit/main/starts.csv").read_text().splitlines()) == 100_001
    peaks = [re.search(r"(\d+) MB", log.read_text())[1] for log in (folder / "logs").rglob("*.log")]
    assert max(map(int, peaks)) < 1000
