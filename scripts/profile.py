import numpy as np

from identiflow.analyses.profile.intervals import profiled_quantities, summarise_profiles, trace_profiles
from identiflow.analyses.profile.noise_levels import noise_intervals
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = problem_of(job.scenario, job.observations), job.scenario.analyses.profile
    quantities, seed = profiled_quantities(problem, settings), job.scenario.seed
    parts = job.chunks(lambda: trace_profiles(problem, job.starts, quantities, settings, seed))
    result = summarise_profiles(problem, job.starts, parts, settings, seed)
    best = np.array([result.summary["estimates"][name] for name in problem.names])
    noise = noise_intervals(problem, best, job.starts, settings.confidence)
    job.save(
        result.summary,
        profiles=result.points,
        intervals=result.intervals,
        power_laws=result.power_laws,
        noise=noise,
    )
