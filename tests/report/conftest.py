"""One small study, run by the real workflow, whose texts try to pass for markup."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pytest

from identiflow.analyses.comparison.scenarios import compare_scenarios
from identiflow.report.page import write_report
from identiflow.results import Findings, read_findings
from identiflow.study.load import Study, load_study
from identiflow.workflow.job import observations_in
from identiflow.workflow.launch import run_plan
from identiflow.workflow.planning import make_plan

STUDY = r"""
title: <script>alert("title")</script> & co
description: A <b>bold</b> claim
model:
  title: <i>SIR</i>
  parameters:
    beta: {range: [0.1, 2], value: 0.3, unit: '$\frac{1}$ a day'}
    gamma: {range: [0.05, 1], value: 0.15, description: <img src=x onerror=alert(1)>}
    rho: {range: [0.01, 1], value: 0.2}
    N: 10000
  equations: {S: -beta * S * I / N, I: beta * S * I / N - gamma * I, R: gamma * I}
  initial: {S: N - 10, I: 10}
  observables:
    cases: {incidence: rho * beta * S * I / N, description: 'From $5 to $_9 <b>"cases"</b>'}
    total: {cumulative: rho * beta * S * I / N}
  infected: [I]
  new_infections: {I: beta * S * I / N}
data:
  cases: {file: cases.csv, time: week, value: cases, noise: poisson}
analyses:
  structural: {deadline: 0}
  monte_carlo: {replicates: 12, noise: relative, levels: [0.05, 0.2], audit: 2}
scenarios:
  everything:
    interventions:
      distancing: {from: 2024-01-15, set: {beta: 0.5 * beta}}
  one_free:
    title: Only <u>one</u>
    estimate: [beta]
    steps: [profile]
  simulated:
    data: {cases: null, total: {simulate: {from: 7, to: 84, step: 7, noise: poisson}}}
    steps: [monte_carlo]
  structure: {steps: [structural]}
claims:
  - claim: There are <three> parameters
    source: Table 1
    scenario: everything
    value: fit.n_parameters
    published: 3
  - claim: There are two
    source: Table 2
    scenario: one_free
    value: fit.n_parameters
    published: 2
    reason: One is fixed.
"""
COUNTS = [9, 19, 61, 133, 290, 397, 340, 187, 94, 37, 18, 5]


@dataclass(frozen=True)
class Run:
    study: Study
    folder: Path
    findings: dict[str, Findings]

    def page(self, folder, findings=None, study=None):
        """The report for other findings, as text."""
        findings = self.findings if findings is None else findings
        observations = {name: data for name, each in findings.items() if (data := observations_in(each))}
        comparison = compare_scenarios(findings)
        write_report(
            study or self.study, folder, findings=findings, observations=observations, comparison=comparison
        )
        return (folder / "report.html").read_text(encoding="utf-8")

    def changed(self, scenario, **tables):
        old = self.findings[scenario]
        return Findings({**old.tables, **tables}, old.summaries)


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    directory = tmp_path_factory.mktemp("report")
    rows = [f"{date(2023, 12, 4) + timedelta(weeks=week)},{count}" for week, count in enumerate(COUNTS)]
    (directory / "cases.csv").write_text("\n".join(["week,cases", *rows]))
    path = directory / "outbreak.yaml"
    path.write_text(STUDY, encoding="utf-8")
    plan = make_plan({"studies": str(path), "effort": "quick"}, directory)
    folder = run_plan(plan, directory, cores=1, progress=lambda line: None) / "outbreak"
    study = load_study(path, "quick")
    findings = {name: read_findings((folder / name).glob("*.*")) for name in study.scenarios}
    return Run(study, folder, findings)
