from identiflow.analyses.fit.multistart import best_point
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem = problem_of(job.scenario, job.observations)
    best = best_point(problem, job.starts) if snakemake.input.starts else None
    experiment = Experiment.of(job.scenario, problem, best)
    job.save_chunk(run_replicates(experiment, job.share(experiment.settings.replicates)))
