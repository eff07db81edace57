from identiflow.analyses.streams import stream
from identiflow.analyses.structural.analysis import analyse_structure
from identiflow.workflow.job import running

with running(snakemake) as job:
    observations = job.observations if snakemake.input.observations else None
    result = analyse_structure(job.scenario, stream(job.scenario.seed, "structural"), None, observations)
    job.save(
        result.summary,
        structural=result.table,
        combinations=result.combinations,
        remedies=result.remedies,
        site_information=result.site_information,
    )
