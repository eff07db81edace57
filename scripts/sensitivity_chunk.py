import numpy as np

from identiflow.analyses.problem import Problem
from identiflow.analyses.sensitivity import evaluate_design, sample_design
from identiflow.analyses.streams import stream
from identiflow.results import atomic
from identiflow.workflow.job import running

with running(snakemake) as job, atomic(snakemake.output[0]) as partial:
    problem, settings = Problem.of(job.scenario, job.observations), job.scenario.analyses.sensitivity
    design = sample_design(problem, settings.samples, stream(job.scenario.seed, "sensitivity"))
    np.save(partial, evaluate_design(problem, design[job.share(len(design))]))
