from pathlib import Path

from identiflow.analyses.comparison.claims import check_claims
from identiflow.study.claims import load_claims
from identiflow.study.load import load_study
from identiflow.workflow.job import running

with running(snakemake) as job:
    study = load_study(Path(snakemake.input.study), snakemake.params.effort)
    job.save(reproduction=check_claims(load_claims(study), job.findings_by_scenario))
