from identiflow.analyses.timeline.history import follow_timeline
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    items = job.share(job.scenario.analyses.timeline.workload(job.scenario).items)
    problem = problem_of(job.scenario, job.observations)
    job.save_chunk(follow_timeline(job.scenario, problem, job.findings, items))
