"""The page that links the studies."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from identiflow.report.rendering import render


def write_index(summaries: Sequence[Path], path: Path) -> None:
    """Write the page that links the studies. `summaries` are their report.json, each beside its page."""
    studies = [
        json.loads(file.read_text(encoding="utf-8"))
        | {"link": Path(os.path.relpath(file.with_name("report.html"), path.parent)).as_posix()}
        for file in map(Path, summaries)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(render("index.html", {}, studies=studies).encode())
