from identiflow.analyses.predictions.forecasts import predict
from identiflow.study.problem import problem_of
from identiflow.workflow.job import running

with running(snakemake) as job:
    result = predict(job.scenario, problem_of(job.scenario, job.observations), job.findings)
    job.save(
        result.summary,
        predictions=result.bands,
        rt=result.rt,
        interventions=result.interventions,
        intervention_sets=result.sets,
        intervention_curves=result.curves,
    )
