from identiflow.analyses.comparison.scenarios import compare_scenarios
from identiflow.workflow.job import running

with running(snakemake) as job:
    job.save(comparison=compare_scenarios(job.findings_by_scenario))
