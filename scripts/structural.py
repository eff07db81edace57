from identiflow.analyses.streams import stream
from identiflow.analyses.structural.analysis import analyse_structure
from identiflow.workflow.job import running

with running(snakemake) as job:
    result = analyse_structure(job.scenario, stream(job.scenario.seed, "structural"))
    job.save(
        result.summary, structural=result.table, combinations=result.combinations, remedies=result.remedies
    )
