import pandas as pd

from identiflow.study.calendar import last_days
from identiflow.workflow.job import running

with running(snakemake) as job:
    observations = job.frozen_observations
    if any(series.simulated for series in observations.series):
        from identiflow.analyses.ingest.simulate import with_simulated  # loads the engine

        observations = with_simulated(job.scenario, observations)

    tables = []
    for series in observations.series:
        table = pd.DataFrame({"observable": series.observable, "time": series.times, "value": series.values})
        site = job.scenario.series[series.observable].site
        if observations.timing(site).origin:
            table["date"] = last_days(series.times, observations, job.scenario.model.time_unit, site)
        tables.append(table if series.trials is None else table.assign(trials=series.trials))
    table = pd.concat(tables) if tables else pd.DataFrame(columns=["observable", "time", "value"])
    job.save(observations.to_json(), data=table)
