from identiflow.analyses.design.fixed_set import smallest_fixed_set
from identiflow.analyses.design.measurements import rank_measurements
from identiflow.analyses.fit.multistart import best_point
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = problem_of(job.scenario, job.observations), job.scenario.analyses
    best = best_point(problem, job.starts)
    job.save(
        measurements=rank_measurements(problem, job.starts, settings.design.targets),
        fixed_set=smallest_fixed_set(problem, best, settings.profile, job.scenario.seed),
    )
