import pandas as pd

from identiflow.analyses.fit.multistart import best_point
from identiflow.analyses.monte_carlo.errors import summarise_monte_carlo
from identiflow.analyses.monte_carlo.replicates import Experiment, run_replicates
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem = problem_of(job.scenario, job.observations)
    best = best_point(problem, job.starts) if snakemake.input.starts else None
    experiment = Experiment.of(job.scenario, problem, best)
    parts = job.chunks(lambda: run_replicates(experiment, range(experiment.settings.replicates)))
    result = summarise_monte_carlo(experiment, pd.concat(parts))
    job.save(
        result.summary,
        monte_carlo=result.errors,
        replicates=result.replicates,
        monte_carlo_correlations=result.correlations,
        monte_carlo_bands=result.bands,
    )
