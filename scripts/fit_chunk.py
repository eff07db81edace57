from identiflow.analyses.fit.multistart import fit_starts, sample_starts
from identiflow.analyses.streams import stream
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = problem_of(job.scenario, job.observations), job.scenario.analyses.fit
    starts = sample_starts(problem, settings.starts, stream(job.scenario.seed, "fit"))
    job.save_chunk(fit_starts(problem, starts[job.share(len(starts))], settings))
