"""The checks of all steps in one table, which says whether the analysis can be trusted at all."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from identiflow.analyses.evidence import Check, check
from identiflow.problem.observations import Observations
from identiflow.prose import listed, number
from identiflow.results import Findings
from identiflow.steps import STEPS
from identiflow.study.scenario import Scenario

_ABOUT_FILES = "Check that this is what the file means; if not, mend it or its `data` keys."
_ORDER = ("warning", "skipped", "ok")
_CLEARLY_BETTER = 0.1  # in −2 log L
_OF_OTHER_DATA = {"replicate", "cutoff"}  # a table with such a column holds fits to other data


def diagnose(findings: Findings, scenario: Scenario, observations: Observations | None) -> pd.DataFrame:
    """Make diagnostics.csv: the warnings, then the checks that could not be made, then those that passed."""
    doubts = _doubts_about_data(observations) if observations else []
    checks = [check("data file", True, text, _ABOUT_FILES) for text in doubts]
    checks += _better_fits(findings)
    checks += [each for step in STEPS for each in step.part("evidence").checks(findings, scenario)]
    checks.sort(key=lambda each: (each.check != "missed optimum", _ORDER.index(each.status)))
    return pd.DataFrame(map(asdict, checks), columns=list(Check.__annotations__))


def _doubts_about_data(observations: Observations) -> list[str]:
    """Each warning from reading the data once, with the series that it concerns unless those are all."""
    concerned: dict[str, list[str]] = {}
    for series in observations.series:
        for text in dict.fromkeys(series.warnings):
            concerned.setdefault(text, []).append(series.observable)
    return [
        text if len(names) == len(observations.series) else f"{listed(names, 5)}: {text}"
        for text, names in concerned.items()
    ]


def _better_fits(findings: Findings) -> Iterator[Check]:
    """Warn if a later step, which cannot move the one optimum, came across a better fit to the same data."""
    if not (fit := findings.summaries.get("fit")):
        return
    for name, table in findings.tables.items():
        if "objective" in table and not _OF_OTHER_DATA & set(table):
            gain = fit["objective"] - table["objective"].min()
            if gain > _CLEARLY_BETTER:
                yield check(
                    "missed optimum",
                    True,
                    f"{name}.csv holds a fit whose −2 log L is lower by {number(gain)} than that of the fit "
                    "which the other results describe.",
                    f"Raise analyses.fit.starts to {5 * fit['starts']:,} or more, and run again.",
                    "optimum",
                )
