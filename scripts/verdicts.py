from dataclasses import replace

from identiflow.analyses.verdicts.diagnostics import diagnose
from identiflow.analyses.verdicts.rules import give_verdicts
from identiflow.workflow.job import observations_in, running

with running(snakemake) as job:
    diagnostics = diagnose(job.findings, job.scenario, observations_in(job.findings))
    findings = replace(job.findings, tables={**job.findings.tables, "diagnostics": diagnostics})
    job.save(diagnostics=diagnostics, verdicts=give_verdicts(findings, job.scenario))
