import pandas as pd

from identiflow.analyses.fit.multistart import fit_starts, refuse_if_unsolvable, sample_starts
from identiflow.analyses.streams import stream
from identiflow.results import write_table
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = problem_of(job.scenario, job.observations), job.scenario.analyses.fit
    rng = stream(job.scenario.seed, "fit")
    parts = job.chunks(lambda: fit_starts(problem, sample_starts(problem, settings.starts, rng), settings))
    refuse_if_unsolvable(starts := pd.concat(parts))
    write_table(starts, snakemake.output[0])
