from identiflow.analyses.streams import stream
from identiflow.analyses.structural.analysis import analyse_structure
from identiflow.workflow.job import running

with running(snakemake) as job:
    rng = stream(job.scenario.seed, "structural")
    result = analyse_structure(job.scenario, rng, observations=job.frozen_observations)
    job.save(
        result.summary,
        structural=result.table,
        combinations=result.combinations,
        remedies=result.remedies,
        site_information=result.site_information,
    )
