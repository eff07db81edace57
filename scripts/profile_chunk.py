from identiflow.analyses.profile.intervals import profiled_quantities, trace_profiles
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = problem_of(job.scenario, job.observations), job.scenario.analyses.profile
    quantities = profiled_quantities(problem, settings)
    own = [quantities[position] for position in job.share(len(quantities))]
    job.save_chunk(trace_profiles(problem, job.starts, own, settings, job.scenario.seed))
