from pathlib import Path

from identiflow.report.figures import draw_figures
from identiflow.workflow.job import atomic_folder, observations_in, running

with running(snakemake) as job, atomic_folder(Path(snakemake.output[0])) as partial:
    draw_figures(job.scenario, observations_in(job.findings), job.findings, partial)
