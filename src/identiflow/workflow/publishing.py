"""A study's report, from the result files of the scenarios that have finished."""

from collections.abc import Mapping

from identiflow.analyses.comparison.claims import check_claims
from identiflow.analyses.comparison.scenarios import compare_scenarios
from identiflow.report.page import write_report
from identiflow.results import Findings
from identiflow.study.claims import load_claims
from identiflow.workflow.job import observations_as_read, observations_in
from identiflow.workflow.layout import RESULTS
from identiflow.workflow.plan import FrozenStudy
from identiflow.workflow.thawing import thaw


def publish(frozen: FrozenStudy, findings: Mapping[str, Findings]) -> None:
    """Write the report of a study into its folder of results. `findings` are by scenario."""
    study = thaw(frozen)
    claims = load_claims(study)
    write_report(
        study,
        RESULTS / study.name,
        findings=findings,
        observations={name: data for name, each in findings.items() if (data := observations_in(each))},
        comparison=compare_scenarios(findings),
        reproduction=check_claims(claims, findings) if claims else None,
        warnings=frozen.warnings,
        as_read={name: observations_as_read(each) for name, each in frozen.scenarios.items()},
    )
