from pathlib import Path

from identiflow.results import write_json
from identiflow.study.load import load_study
from identiflow.workflow.job import running
from identiflow.workflow.provenance import provenance
from identiflow.workflow.publishing import publish

with running(snakemake) as job:
    study, record = (
        load_study(Path(snakemake.params.file), snakemake.params.effort),
        snakemake.output.provenance,
    )
    publish(study, job.findings_by_scenario)
    write_json(provenance(study, snakemake.params.effort, Path(record).parent), record)
