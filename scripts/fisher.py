from identiflow.analyses.fisher.information import analyse_fisher
from identiflow.analyses.fit.multistart import best_point
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem = problem_of(job.scenario, job.observations)
    result = analyse_fisher(problem, best_point(problem, job.starts))
    job.save(
        result.summary,
        fisher=result.errors,
        fisher_spectrum=result.spectrum,
        fisher_correlations=result.correlations,
    )
