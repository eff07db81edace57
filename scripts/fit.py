from identiflow.analyses.fit.optimum import summarise_fit
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, profile = problem_of(job.scenario, job.observations), job.findings.summaries.get("profile")
    fit = summarise_fit(problem, job.starts, job.scenario.analyses.fit, profile)
    job.save(fit.summary, estimates=fit.estimates, starts=fit.starts, fitted=fit.fitted, states=fit.states)
