from identiflow.analyses.comparison.claims import check_claims
from identiflow.study.claims import load_claims
from identiflow.workflow.job import running
from identiflow.workflow.thawing import thaw

with running(snakemake) as job:
    job.save(reproduction=check_claims(load_claims(thaw(job.study)), job.findings_by_scenario))
