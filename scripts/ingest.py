import pandas as pd

from identiflow.study.calendar import dates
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
            # A row stands at the midnight that ends its period; its date is the period's last day.
            ends = dates(series.times, observations, job.scenario.model.time_unit, site)
            table["date"] = (ends.round("D") - pd.Timedelta(days=1)).date
        tables.append(table if series.trials is None else table.assign(trials=series.trials))
    table = pd.concat(tables) if tables else pd.DataFrame(columns=["observable", "time", "value"])
    job.save(observations.to_json(), data=table)
