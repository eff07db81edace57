from identiflow.results import write_json
from identiflow.workflow.job import running
from identiflow.workflow.provenance import provenance
from identiflow.workflow.publishing import publish

with running(snakemake) as job:
    publish(job.study, job.findings_by_scenario)
    write_json(provenance(job.study), snakemake.output.provenance)
