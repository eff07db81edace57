from identiflow.analyses.calibration.coverage import calibrate
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    result = calibrate(job.scenario, problem_of(job.scenario, job.observations), job.findings)
    job.save(result.summary, calibration=result.table)
