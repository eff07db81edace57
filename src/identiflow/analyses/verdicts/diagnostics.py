"""The checks of all steps in one table, which says whether the analysis can be trusted at all."""

from dataclasses import asdict

import pandas as pd

from identiflow.analyses.evidence import Check, check
from identiflow.problem.observations import Observations
from identiflow.results import Findings
from identiflow.steps import STEPS
from identiflow.study.scenario import Scenario

_ABOUT_FILES = "Check that this is what the file means; if not, mend it or its `data` keys."


def diagnose(findings: Findings, scenario: Scenario, observations: Observations | None) -> pd.DataFrame:
    """The table diagnostics.csv, with the warnings first."""
    series = observations.series if observations else ()
    checks = [check("data file", True, text, _ABOUT_FILES) for each in series for text in each.warnings]
    checks += [each for step in STEPS for each in step.part("evidence").checks(findings, scenario)]
    checks.sort(key=lambda each: (each.check != "missed optimum", each.status == "ok"))
    return pd.DataFrame(map(asdict, checks), columns=list(Check.__annotations__))
