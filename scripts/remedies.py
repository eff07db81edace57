from identiflow.analyses.structural.remedies import influence_on_data, order_remedies
from identiflow.results import read_table
from identiflow.workflow.job import running

with running(snakemake) as job:
    influence = influence_on_data(job.findings, job.scenario.data)
    job.save(remedies=order_remedies(read_table(snakemake.input.remedies), influence))
