import numpy as np

from identiflow.analyses.sensitivity.indices import evaluate_design, sample_design, summarise_sensitivity
from identiflow.analyses.streams import stream
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    problem, settings = problem_of(job.scenario, job.observations), job.scenario.analyses.sensitivity
    parts = [np.load(file, mmap_mode="r") for file in snakemake.input.chunks]
    if not parts:
        design = sample_design(problem, settings.samples, stream(job.scenario.seed, "sensitivity"))
        parts = [evaluate_design(problem, design)]
    result = summarise_sensitivity(problem, parts)
    job.save(
        result.summary,
        sensitivity=result.indices,
        sensitivity_time=result.over_time,
        sensitivity_fan=result.fan,
        sensitivity_quantities=result.quantities,
    )
