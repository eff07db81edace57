"""Where the workflow's own files are, and what a run writes where."""

from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# The folder with the Snakefile: inside the package when installed from a wheel, or else the checkout.
PROJECT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]

# Relative to the folder in which a run takes place.
RESULTS = Path("results")
LOGS = Path("logs")
STATE = Path(".snakemake/identiflow")
DOWNLOADS = RESULTS / ".downloads"
LAST_RUN = RESULTS / "studies.json"

# By rule, the files that it writes into results/<study>/<scenario>/.
FILES = {
    "ingest": ("data.csv", "observations.json"),
    "fit": ("fit.json", "estimates.csv", "starts.csv", "fitted.csv", "states.csv"),
    "sensitivity": (
        "sensitivity.json",
        "sensitivity.csv",
        "sensitivity_time.csv",
        "sensitivity_fan.csv",
        "sensitivity_quantities.csv",
    ),
    "structural": ("structural.json", "structural.csv", "combinations.csv", "remedies.csv"),
    "fisher": ("fisher.json", "fisher.csv", "fisher_spectrum.csv", "fisher_correlations.csv"),
    "monte_carlo": (
        "monte_carlo.json",
        "monte_carlo.csv",
        "replicates.csv",
        "monte_carlo_correlations.csv",
        "monte_carlo_bands.csv",
    ),
    "profile": ("profile.json", "profiles.csv", "intervals.csv", "power_laws.csv"),
    "design": ("measurements.csv", "fixed_set.csv"),
    "predictions": (
        "predictions.json",
        "predictions.csv",
        "interventions.csv",
        "intervention_sets.csv",
        "intervention_curves.csv",
    ),
    "verdicts": ("diagnostics.csv", "verdicts.csv"),
}


def has_data(steps: Iterable[str]) -> bool:
    return any(step != "structural" for step in steps)


def result_files(steps: Iterable[str]) -> list[str]:
    """The tables and summaries of a scenario with these steps."""
    steps = list(steps)
    rules = [*(["ingest"] if has_data(steps) else []), *steps, "verdicts"]
    return [name for rule in rules for name in FILES[rule]]
