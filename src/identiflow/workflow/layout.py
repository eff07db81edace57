"""Where the workflow's own files are, and what a run writes where."""

from collections.abc import Iterable
from pathlib import Path

from identiflow.agreement import Tables
from identiflow.analyses.ingest import tables as ingest
from identiflow.analyses.verdicts import tables as verdicts
from identiflow.steps import STEPS

PACKAGE = Path(__file__).parents[1]
# The folder with the Snakefile: inside the package when installed from a wheel, or else the checkout.
PROJECT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]

# Relative to the folder in which a run takes place.
RESULTS = Path("results")
STATE = Path(".snakemake/identiflow")
FROZEN = STATE / "studies"  # each study as its latest run began with it
STORE = STATE / "store"  # their files and data, each under its SHA-256
DOWNLOADS = RESULTS / ".downloads"
LAST_RUN = RESULTS / "studies.json"

# By step, the files that it writes into results/<study>/<scenario>/, and what must agree in them.
FILES: dict[str, Tables] = {
    "ingest": ingest.TABLES,
    **{step.name: step.part("tables").TABLES for step in STEPS},
    "verdicts": verdicts.TABLES,
}


def has_data(steps: Iterable[str]) -> bool:
    """Say whether a scenario with these steps uses its data, as all but the structural test do."""
    return any(step != "structural" for step in steps)


def result_files(steps: Iterable[str]) -> list[str]:
    """List the tables and summaries of a scenario with these steps."""
    steps = list(steps)
    rules = [*(["ingest"] if has_data(steps) else []), *steps, "verdicts"]
    return [name for rule in rules for name in FILES[rule]]
