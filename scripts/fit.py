import pandas as pd

from identiflow.analyses.fit import fit_starts, sample_starts, summarise_fit
from identiflow.analyses.problem import Problem
from identiflow.analyses.streams import stream
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = Problem.of(job.scenario, job.observations), job.scenario.analyses.fit
    rng = stream(job.scenario.seed, "fit")
    parts = job.chunks(lambda: fit_starts(problem, sample_starts(problem, settings.starts, rng), settings))
    fit = summarise_fit(problem, pd.concat(parts), settings)
    job.save(fit.summary, estimates=fit.estimates, starts=fit.starts, fitted=fit.fitted, states=fit.states)
