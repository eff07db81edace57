from identiflow.analyses.timeline.history import follow_timeline, timeline_tables
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem = problem_of(job.scenario, job.observations)
    items = range(job.scenario.analyses.timeline.workload(job.scenario).items)
    parts = job.chunks(lambda: follow_timeline(job.scenario, problem, job.findings, items))
    job.save(**timeline_tables(job.scenario, problem, parts))
