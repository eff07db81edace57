from identiflow.files import atomic
from identiflow.report.figures import draw_figures
from identiflow.workflow.job import observations_in, running

with running(snakemake) as job, atomic(snakemake.output[0]) as partial:
    draw_figures(job.scenario, observations_in(job.findings), job.findings, partial)
